//! The points of some events, ready to be summed at any spectrum.

use super::errors::{Level, levels};
use super::kernel::integrate;
use super::points::points;
use crate::model::sample::Sample;
use crate::numeric::lanes::Packed;
use crate::numeric::random::{Purpose, Quasirandom};
use fearless_simd::dispatch;
use rayon::prelude::*;

/// How finely the integral is done.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Quadrature {
    /// For each arrangement. A power of two, from eight up.
    pub points: usize,
    /// Each replica of the same integral has other points.
    pub replica: usize,
    /// A least relative error for all energies, which widens the peaks for a search.
    pub blur: f64,
}

pub(crate) struct Climb<'a> {
    sample: &'a Sample<'a>,
    levels: Vec<Level>,
    arrangements: Vec<Vec<Packed>>,
    pub(super) instructions: fearless_simd::Level,
}

impl<'a> Climb<'a> {
    /// The pilot's masses are in multiples of the unit, as are all below.
    pub fn new(sample: &'a Sample<'a>, events: &[usize], pilot: &[f64], quadrature: Quadrature) -> Self {
        let levels = levels(sample, pilot, quadrature.blur);
        let points_of = |(event, order): (usize, usize)| {
            let number = (quadrature.replica * sample.len() + event) * sample.orders() + order;
            let sequence = Quasirandom::new(&mut Purpose::Climb.stream(sample.seed, number));
            points(sample, &levels, sample.arranged(event, order), quadrature.points, sequence)
        };
        let arrangements = sample.arrangements.of(events).into_par_iter().map(points_of).collect();
        Self { sample, levels, arrangements, instructions: fearless_simd::Level::new() }
    }

    /// The components of each arrangement's density, without the volume factor.
    pub fn densities(&self, masses: &[f64]) -> Vec<f64> {
        let mut densities = vec![0.0; self.arrangements.len() * self.sample.basis.components()];
        dispatch!(self.instructions, simd => {
            integrate(simd, self.sample, &self.levels, masses, &self.arrangements, &mut densities)
        });
        densities
    }
}
