//! The climb in the laboratory: each point becomes four weighted momenta of the chain's parent.
//!
//! One stage leaves q a [sphere](super::sphere). Two leave it a circle, around which the parent's energy is
//! A (1 − β cos φ). Two visibles that are nearly collinear have β near 1, and only a sliver of the circle gives a
//! parent that a collider could make. So φ is drawn in proportion to one over that energy, from an even angle ψ:
//!
//! ```text
//! cos φ = (cos ψ + β) / (1 + β cos ψ),     dφ / dψ = √(1 − β²) / (1 + β cos ψ)
//! ```
//!
//! No energy there is taken to be better than half a percent, so single precision does.

use super::climber::Climber;
use super::errors::Level;
use super::frame::Frame;
use super::points::{drawn, own_numbers};
use super::sphere::{Aim, Sphere};
use super::unfolding;
use crate::data::recoil::TrueSum;
use crate::model::side::Side;
use crate::numeric::lanes::Lanes;
use crate::numeric::tile::{Column, Rows, Tile, for_rows};
use crate::numeric::vector::Vector;
use fearless_simd::Simd;

pub(crate) const PARENTS_PER_POINT: usize = 4;

/// One for each point of a tile.
#[derive(Clone)]
pub(crate) struct Parent {
    /// E, px, py and pz.
    pub momentum: [Column<f32>; 4],
    pub mass_squared: Column<f32>,
    /// With a response, what its chain puts into the missing momentum.
    pub missing: [Column<f32>; 2],
    /// If they are wanted, E, px, py and pz of each heavy particle, from the parent down.
    pub heavies: Vec<Column<f32>>,
    /// Those of each component. An impossible point has zeros, and any momentum.
    pub weights: Vec<Column<f32>>,
}

// Once a parent is weighed, its columns hold its coordinates and the sum of its weights.
impl Parent {
    /// So many coordinates come before those of any heavy particles.
    pub const COORDINATES: usize = 5;

    #[inline(always)]
    pub fn coordinate(&self, axis: usize) -> &Column<f32> {
        match axis {
            ..3 => &self.momentum[axis],
            3..Self::COORDINATES => &self.missing[axis - 3],
            _ => &self.heavies[axis - Self::COORDINATES],
        }
    }

    #[inline(always)]
    pub fn total(&self) -> &Column<f32> {
        &self.momentum[3]
    }

    #[inline(always)]
    pub fn keep_where_positive<S: Simd>(&mut self, rows: Rows<f32, S>, test: Vector<f32, S>) {
        let total = rows.get(self.total()).where_positive(test);
        rows.set(&mut self.momentum[3], total);
    }
}

pub(crate) struct Parents<'a> {
    climber: Climber<'a, f32>,
    parents: Vec<Parent>,
}

impl<'a> Parents<'a> {
    pub fn new(side: &'a Side<'a>, levels: &'a [Level], with_heavies: bool) -> Self {
        let heavies = vec![Column::default(); if with_heavies { 4 * (levels.len() + 1) } else { 0 }];
        let weights = vec![Column::default(); side.basis.components()];
        let (momentum, mass_squared, missing) = Default::default();
        let parent = Parent { momentum, mass_squared, missing, heavies, weights };
        Self {
            climber: Climber::new(side, levels, side.chain.climb_single),
            parents: vec![parent; PARENTS_PER_POINT],
        }
    }

    pub fn set_masses(&mut self, masses: &[f64]) {
        self.climber.set_masses(masses);
    }

    /// Those of points that have their frames. Their weights add up to the density without the volume factor.
    /// `measured` is what is known of the parent's pT, in multiples of the unit.
    pub fn find(&mut self, tile: Tile, point: &[Column<f32>], measured: Option<TrueSum>) -> &mut [Parent] {
        let mut found = 0;
        let mut summit = |climber: &Climber<f32>| {
            let count = if climber.ascent.steps.len() < 3 { PARENTS_PER_POINT } else { 1 };
            let aim = Aim::new(measured, climber.ascent.poles[0].square.sqrt());
            let (top, parents) = (Top { climber, point, aim }, &mut self.parents[found..found + count]);
            for_rows!(rows in tile => top.locate(rows, parents));
            found += count;
        };
        self.climber.climb(tile, point, Some(&mut summit));
        &mut self.parents[..found]
    }
}

/// Points that have reached the top.
struct Top<'t, 'a> {
    climber: &'t Climber<'a, f32>,
    point: &'t [Column<f32>],
    aim: Aim,
}

/// Where one parent lies, in the [frame](super::frame) of its point.
#[derive(Clone, Copy)]
struct Located<S: Simd> {
    /// V_1·Y_1, X and Y.
    product: Vector<f32, S>,
    x: Vector<f32, S>,
    y: Vector<f32, S>,
    /// The part of a point's weight that it stands for.
    fraction: Vector<f32, S>,
}

// All is inlined into the dispatcher, which is the function compiled for the chosen instruction set.
impl Top<'_, '_> {
    #[inline(always)]
    fn locate<S: Simd>(&self, rows: Rows<f32, S>, parents: &mut [Parent]) {
        let (ascent, steps) = (&self.climber.ascent, &self.climber.ascent.steps);
        let frame = Frame::new(&self.point[own_numbers(self.climber.side)..]);
        let own = rows.get(drawn(self.climber.side, self.point, 0).own);
        let along = rows.get(&steps[0].scale).fused(own, rows.get(&steps[0].product));
        // The parent's momentum, but for what V_1·Y_1, X and Y add.
        let mut base = [along; 4];
        for (axis, component) in base.iter_mut().enumerate() {
            *component = rows.get(&frame.vectors[0][axis]) * along;
            for (vector, step) in frame.vectors[4..].iter().zip(&steps[1..]) {
                *component = rows.get(&vector[axis]).fused(rows.get(&step.scale), *component);
            }
        }
        let all = match steps.len() {
            1 => self.on_the_sphere(rows, &frame, own, along),
            2 => self.on_the_circle(rows, &frame, base[0]),
            _ => {
                let (x, y) = (rows.get(&ascent.x), rows.get(&ascent.y));
                [Located { product: rows.get(&steps[1].product), x, y, fraction: rows.all(1.0) };
                    PARENTS_PER_POINT]
            }
        };
        let (vectors, seen) = (frame.vectors, self.seen(rows));
        for (parent, Located { product, x, y, fraction }) in parents.iter_mut().zip(all) {
            for (axis, column) in parent.momentum.iter_mut().enumerate() {
                let across = rows.get(&vectors[2][axis]).fused(x, rows.get(&vectors[3][axis]) * y);
                rows.set(column, rows.get(&vectors[1][axis]).fused(product, base[axis]) - across);
            }
            if let Some([seen_x, seen_y]) = seen {
                rows.set(&mut parent.missing[0], rows.get(&parent.momentum[1]) - seen_x);
                rows.set(&mut parent.missing[1], rows.get(&parent.momentum[2]) - seen_y);
            }
            rows.set(&mut parent.mass_squared, rows.get(&steps[steps.len() - 1].square));
            for (weight, component) in parent.weights.iter_mut().zip(&self.climber.components) {
                rows.set(weight, rows.get(component) * fraction);
            }
            if !parent.heavies.is_empty() {
                self.descend(rows, &frame, own, parent);
            }
        }
    }

    /// Each heavy particle is the one above it, less the true visibles of that one's decay.
    #[inline(always)]
    fn descend<S: Simd>(
        &self,
        rows: Rows<f32, S>,
        frame: &Frame<Column<f32>>,
        own: Vector<f32, S>,
        parent: &mut Parent,
    ) {
        let steps = &self.climber.ascent.steps;
        for axis in 0..4 {
            let mut heavy = rows.get(&parent.momentum[axis]);
            rows.set(&mut parent.heavies[axis], heavy);
            for (level, step) in steps.iter().enumerate().rev() {
                let along = |vector: usize| &frame.vectors[vector][axis];
                let visibles = match level {
                    // V_0 = V_0² W_0 + (V_0·V_1) W_1.
                    0 => rows.get(along(0)).fused(own, rows.get(along(1)) * rows.get(frame.cross)),
                    _ => rows.get(along(3 + level)),
                };
                heavy = heavy - visibles * rows.get(&step.scale);
                rows.set(&mut parent.heavies[4 * (steps.len() - level) + axis], heavy);
            }
        }
    }

    /// With a response, the part of the parent's pT that is [not missing](super::unfolding::Unfolding::fill).
    #[inline(always)]
    fn seen<S: Simd>(&self, rows: Rows<f32, S>) -> Option<[Vector<f32, S>; 2]> {
        let numbers = &self.point[self.point.len() - unfolding::size(self.climber.side)..];
        let ([x, y], of_levels) = numbers.as_chunks().0.split_first()?;
        let mut seen = [rows.get(x), rows.get(y)];
        for ([x, y], step) in of_levels.iter().zip(&self.climber.ascent.steps) {
            let scale = rows.get(&step.scale);
            seen = [rows.get(x).fused(scale, seen[0]), rows.get(y).fused(scale, seen[1])];
        }
        Some(seen)
    }

    /// Four azimuths that are a quarter turn of ψ apart. `base` is the parent's energy without V_1·Y_1.
    #[inline(always)]
    fn on_the_circle<S: Simd>(
        &self,
        rows: Rows<f32, S>,
        frame: &Frame<Column<f32>>,
        base: Vector<f32, S>,
    ) -> [Located<S>; PARENTS_PER_POINT] {
        let ascent = &self.climber.ascent;
        let (product, rho) = (rows.get(&ascent.steps[1].product), rows.get(&ascent.rho));
        let (energy, fastest) = (rows.get(&frame.vectors[1][0]).fused(product, base), rows.all(1.0 - 1e-6));
        let beta = (rho * rows.get(&frame.vectors[2][0]) / energy).where_finite().min(fastest).max(-fastest);
        let root = ((-beta + 1.0) * (beta + 1.0)).root();

        let (mut cos, mut sin) = (rows.get(frame.drawn[0]), rows.get(frame.drawn[1]));
        let fraction = rows.all(0.25).where_positive(rho) * root;
        let mut all = [Located { product, x: rho, y: rho * root, fraction }; PARENTS_PER_POINT];
        for Located { x, y, fraction, .. } in &mut all {
            let stretch = beta.fused(cos, rows.all(1.0)).inverse();
            (*x, *y, *fraction) = (*x * (cos + beta) * stretch, *y * sin * stretch, *fraction * stretch);
            (cos, sin) = (-sin, cos);
        }
        all
    }

    /// Two on each side of the visibles' rapidity. The parent's energy stands in for V_1·Y_1.
    #[inline(always)]
    fn on_the_sphere<S: Simd>(
        &self,
        rows: Rows<f32, S>,
        frame: &Frame<Column<f32>>,
        own: Vector<f32, S>,
        along: Vector<f32, S>,
    ) -> [Located<S>; PARENTS_PER_POINT] {
        let (ascent, [aim_x, aim_y]) = (&self.climber.ascent, self.aim.centre);
        let (product, energy, momentum) =
            (rows.get(&ascent.steps[0].product), rows.get(frame.cross), rows.get(frame.area));
        // Across the beams, W_1 is V_0 μ / v².
        let [dual, across] = [&frame.vectors[1], &frame.vectors[3]];
        let centre = [
            (rows.get(&dual[1]) * aim_x + rows.get(&dual[2]) * aim_y) * momentum / energy,
            rows.get(&across[1]) * aim_x + rows.get(&across[2]) * aim_y,
        ];
        let radius = (product * product - own * ascent.invisible_square).root();
        let square = rows.get(&ascent.steps[0].square);
        let sphere = Sphere { own, along, square, energy, momentum, radius, centre, width: self.aim.width };

        let (mut for_x, mut for_y) = (rows.get(frame.drawn[0]), rows.get(frame.drawn[1]));
        let mut all = [Located { product, x: own, y: own, fraction: own }; PARENTS_PER_POINT];
        for (side, both) in [1.0, -1.0].into_iter().zip(all.as_chunks_mut::<2>().0) {
            for (half, located) in [0.0, 0.5].into_iter().zip(both) {
                let place = sphere.place([for_x, for_y * 0.5 + half]);
                let fraction = (place.weight * 0.25).where_finite().where_positive(place.z);
                *located = Located { product: place.energy, x: place.z * side, y: -place.y, fraction };
            }
            (for_x, for_y) = (-for_x + 1.0, -for_y + 1.0);
        }
        all
    }
}
