//! The climb in the laboratory: each point becomes four weighted momenta of the chain's parent.

use super::errors::Level;
use super::frame::{self, AREA, AZIMUTH, CROSS, HEIGHT, VECTORS};
use super::kernel::{Ascent, Summit};
use super::points::own_numbers;
use super::sphere::{Sphere, radius};
use crate::model::side::Side;
use crate::numeric::lanes::Packed;
use fearless_simd::f64x8;
use fearless_simd::prelude::*;

/// A single stage draws its parent's energy above the least one from c / (c + x)², with c this fraction of its mass.
const ENERGY_SCALE: f64 = 0.5;

/// Eight parents.
pub(crate) struct Parent<S: Simd> {
    /// E, px, py and pz.
    pub momentum: [f64x8<S>; 4],
    pub mass_squared: f64x8<S>,
}

/// Those of one arrangement. Their weights add up to its density without the volume factor.
pub(crate) struct Parents<S: Simd> {
    pub parents: Vec<Parent<S>>,
    /// For each eight, the weights of each component. An impossible point has zeros, and any momentum.
    pub weights: Vec<f64x8<S>>,
}

// All is inlined into the dispatcher, which is the function compiled for the chosen instruction set.
impl<S: Simd> Parents<S> {
    pub fn new() -> Self {
        Self { parents: Vec::new(), weights: Vec::new() }
    }

    /// Replaces them by those of points that have their frames.
    #[inline(always)]
    pub fn find(&mut self, simd: S, side: &Side, levels: &[Level], masses: &[f64], points: &[Packed]) {
        self.parents.clear();
        self.weights.clear();
        let mut ascent = Ascent::new(simd, side, levels, masses);
        for block in points.chunks_exact(own_numbers(side) + frame::size(levels)) {
            ascent.climb(block, self);
        }
    }

    /// A single stage leaves q a sphere. The parent's energy picks a circle on it.
    #[inline(always)]
    fn on_the_sphere(&mut self, ascent: &Ascent<S>) {
        let (lowest, own, area) = (&ascent.steps[0], ascent.gram(0, 0), in_frame(ascent, AREA));
        let products = [own, in_frame(ascent, CROSS), ascent.splat(1.0)];
        let sphere = Sphere::new(lowest, radius(lowest, own, ascent.poles[0]), products, area);
        let (scale, range) = (ENERGY_SCALE * ascent.poles[1].sqrt(), sphere.most() - sphere.least);
        let whole = range / (range + scale);
        let fraction = whole * in_frame(ascent, HEIGHT);
        let stretch = (-fraction + 1.0).recip();
        let energy = (fraction * stretch).mul_add(scale, sphere.least);
        self.on_the_circle(ascent, &sphere, energy, whole * stretch * stretch * (0.5 * scale) / area);
    }

    #[inline(always)]
    fn on_the_circle(&mut self, ascent: &Ascent<S>, sphere: &Sphere<S>, product: f64x8<S>, weight: f64x8<S>) {
        let (centre, rho) = (in_plane(ascent, sphere, product), sphere.rho(product));
        let (x, y) = (rho * in_frame(ascent, AZIMUTH), rho * in_frame(ascent, AZIMUTH + 1));
        let weight = rho.is_finite().select(weight * 0.25, ascent.splat(0.0));
        for across in [[x, y], [-y, x], [-x, -y], [y, -x]] {
            self.push(ascent, centre, across, weight);
        }
    }

    #[inline(always)]
    fn push(
        &mut self,
        ascent: &Ascent<S>,
        mut momentum: [f64x8<S>; 4],
        [x, y]: [f64x8<S>; 2],
        weight: f64x8<S>,
    ) {
        for (axis, component) in momentum.iter_mut().enumerate() {
            *component -= vector(ascent, 2, axis).mul_add(x, vector(ascent, 3, axis) * y);
        }
        self.parents.push(Parent { momentum, mass_squared: ascent.square(ascent.levels.len()) });
        for &component in &ascent.components {
            self.weights.push(component * weight);
        }
    }
}

impl<S: Simd> Summit<S> for Parents<S> {
    const LOCATES: bool = true;
    const AZIMUTHS: usize = 2;

    #[inline(always)]
    fn take(&mut self, ascent: &Ascent<S>, [x, y]: [f64x8<S>; 2]) {
        let (product, one) = (ascent.steps[1].product, ascent.splat(1.0));
        match ascent.levels.len() {
            1 => self.on_the_sphere(ascent),
            2 => self.on_the_circle(ascent, &ascent.sphere, product, one),
            _ => {
                let per_third = ascent.component(2, 2).recip();
                self.push(
                    ascent,
                    in_plane(ascent, &ascent.sphere, product),
                    [x * per_third, y * per_third],
                    one,
                );
            }
        }
    }
}

#[inline(always)]
fn in_frame<S: Simd>(ascent: &Ascent<S>, place: usize) -> f64x8<S> {
    ascent.block[own_numbers(ascent.side) + place].load(ascent.simd)
}

#[inline(always)]
fn vector<S: Simd>(ascent: &Ascent<S>, index: usize, axis: usize) -> f64x8<S> {
    in_frame(ascent, VECTORS + 4 * index + axis)
}

/// The parent but for the part of q across the plane, where V_1·Y_1 is `product`.
#[inline(always)]
fn in_plane<S: Simd>(ascent: &Ascent<S>, sphere: &Sphere<S>, product: f64x8<S>) -> [f64x8<S>; 4] {
    let mut momentum = [product; 4];
    for (axis, component) in momentum.iter_mut().enumerate() {
        *component = vector(ascent, 0, axis).mul_add(sphere.along_lowest, vector(ascent, 1, axis) * product);
        for level in 1..ascent.levels.len() {
            *component = vector(ascent, 3 + level, axis).mul_add(ascent.steps[level].scale, *component);
        }
    }
    momentum
}
