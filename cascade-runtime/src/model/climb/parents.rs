//! The climb in the laboratory: each point becomes four weighted momenta of the chain's parent.
//!
//! With fewer than three stages q is left a circle, around which the parent's energy is A (1 − β cos φ). Two
//! visibles that are nearly collinear have β near 1, and only a sliver of the circle gives a parent that a collider
//! could make. So φ is drawn in proportion to one over that energy, from an even angle ψ:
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
use super::unfolding;
use crate::model::side::Side;
use crate::numeric::lanes::Lanes;
use crate::numeric::tile::{Column, Rows, Tile, for_rows};
use crate::numeric::vector::Vector;
use fearless_simd::Simd;

/// A single stage draws its parent's energy above the least one from c / (c + x)², with c this fraction of its mass.
const ENERGY_SCALE: f64 = 0.5;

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
    pub fn find(&mut self, tile: Tile, point: &[Column<f32>]) -> &mut [Parent] {
        let mut found = 0;
        let mut summit = |climber: &Climber<f32>| {
            let count = if climber.ascent.steps.len() < 3 { PARENTS_PER_POINT } else { 1 };
            let (top, parents) = (Top { climber, point }, &mut self.parents[found..found + count]);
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
}

/// What the mass shells of one or two stages leave q.
struct Circle<S: Simd> {
    /// V_1·Y_1 and ρ.
    product: Vector<f32, S>,
    rho: Vector<f32, S>,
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
        let Circle { product, rho, fraction } = match steps.get(1) {
            Some(second) => Circle {
                product: rows.get(&second.product),
                rho: rows.get(&ascent.rho),
                fraction: rows.all(1.0),
            },
            None => self.circle_on_the_sphere(rows, &frame, own, along),
        };
        let vectors = frame.vectors;
        let mut in_plane = [product; 4];
        for (axis, component) in in_plane.iter_mut().enumerate() {
            *component = rows.get(&vectors[0][axis]).fused(along, rows.get(&vectors[1][axis]) * product);
            for (vector, step) in vectors[4..].iter().zip(&steps[1..]) {
                *component = rows.get(&vector[axis]).fused(rows.get(&step.scale), *component);
            }
        }
        let fraction = (fraction * 0.25).where_finite().where_positive(rho);
        let (mut cos, mut sin) = (rows.get(frame.azimuth[0]), rows.get(frame.azimuth[1]));
        let fastest = rows.all(1.0 - 1e-6);
        let beta = (rho * rows.get(&vectors[2][0]) / in_plane[0]).where_finite().min(fastest).max(-fastest);
        let root = ((-beta + 1.0) * (beta + 1.0)).root();
        let seen = self.seen(rows);
        for parent in parents {
            let (x, y, fraction) = if steps.len() < 3 {
                let stretch = beta.fused(cos, rows.all(1.0)).inverse();
                (rho * (cos + beta) * stretch, rho * sin * root * stretch, fraction * root * stretch)
            } else {
                (rows.get(&ascent.x), rows.get(&ascent.y), rows.all(1.0))
            };
            for (axis, column) in parent.momentum.iter_mut().enumerate() {
                let across = rows.get(&vectors[2][axis]).fused(x, rows.get(&vectors[3][axis]) * y);
                rows.set(column, in_plane[axis] - across);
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
            (cos, sin) = (-sin, cos);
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

    /// A single stage leaves q a sphere. The parent's energy, which stands in for V_1·Y_1, picks a circle on it.
    #[inline(always)]
    fn circle_on_the_sphere<S: Simd>(
        &self,
        rows: Rows<f32, S>,
        frame: &Frame<Column<f32>>,
        own: Vector<f32, S>,
        along: Vector<f32, S>,
    ) -> Circle<S> {
        let (ascent, area) = (&self.climber.ascent, rows.get(frame.area));
        let (product, square) = (rows.get(&ascent.steps[0].product), rows.get(&ascent.steps[0].square));
        let radius = (product * product - own * ascent.invisible_square).root();
        let far = along.fused(rows.get(frame.cross), radius * area);
        let least = (square * area * area + along * along) / far;

        let (scale, range) = (ENERGY_SCALE * ascent.poles[0].square.sqrt(), radius * area * 2.0 / own);
        let whole = range / (range + scale);
        let height = whole * rows.get(frame.height);
        let stretch = (-height + 1.0).inverse();
        let excess = height * stretch * scale;
        Circle {
            product: least + excess,
            rho: (excess * (own * (range - excess))).root() / area,
            fraction: stretch * stretch * scale / (range + scale),
        }
    }
}
