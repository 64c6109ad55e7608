//! The points of some events, ready to be summed at any spectrum.

use super::errors::{Level, levels};
use super::kernel::{Ascent, Summit};
use super::points::{own_numbers, points};
use super::quadrature::Quadrature;
use crate::model::side::Side;
use crate::numeric::lanes::Packed;
use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f64x8};
use rayon::prelude::*;

pub(crate) struct Climb<'a> {
    side: &'a Side<'a>,
    levels: Vec<Level>,
    arrangements: Vec<Vec<Packed>>,
    pub(super) instructions: fearless_simd::Level,
}

impl<'a> Climb<'a> {
    /// The pilot's masses are in multiples of the unit, as are all below.
    pub fn new(side: &'a Side<'a>, events: &[usize], pilot: &[f64], quadrature: Quadrature) -> Self {
        let levels = levels(side, pilot, quadrature.blur);
        let points_of = |arrangement| points(side, &levels, arrangement, quadrature, false);
        let arrangements = side.arrangements(events).into_par_iter().map(points_of).collect();
        Self { side, levels, arrangements, instructions: fearless_simd::Level::new() }
    }

    /// The components of each arrangement's density, without the volume factor.
    pub fn densities(&self, masses: &[f64]) -> Vec<f64> {
        let mut densities = vec![0.0; self.arrangements.len() * self.side.basis.components()];
        dispatch!(self.instructions, simd => self.integrate(simd, masses, &mut densities));
        densities
    }

    #[inline(always)]
    fn integrate<S: Simd>(&self, simd: S, masses: &[f64], densities: &mut [f64]) {
        let (zero, components) = (f64x8::splat(simd, 0.0), self.side.basis.components());
        let (mut ascent, mut sums) =
            (Ascent::new(simd, self.side, &self.levels, masses), Sums(vec![zero; components]));
        for (points, densities) in self.arrangements.iter().zip(densities.chunks_mut(components)) {
            for block in points.chunks_exact(own_numbers(self.side)) {
                ascent.climb(block, &mut sums);
            }
            for (density, sum) in densities.iter_mut().zip(&mut sums.0) {
                *density = std::mem::replace(sum, zero).reduce_sum();
            }
        }
    }
}

/// Those of each component.
struct Sums<S: Simd>(Vec<f64x8<S>>);

impl<S: Simd> Summit<S> for Sums<S> {
    const LOCATES: bool = false;
    const AZIMUTHS: usize = 4;

    #[inline(always)]
    fn take(&mut self, ascent: &Ascent<S>, _: [f64x8<S>; 2]) {
        for (sum, component) in self.0.iter_mut().zip(&ascent.components) {
            *sum += *component;
        }
    }
}
