//! The number of the climb's points, for a fit without the missing momentum.

use super::{PILOTS, Settled};
use crate::inference::parameters::Parameters;
use crate::model::climb::quadrature::{Noise, Quadrature};
use crate::model::interface::Model;
use crate::model::mixture::shortcut::Shortcut;
use crate::numeric::memory::check_memory;
use crate::numeric::point::{squared_distance, thinned};
use crate::numeric::statistics::variance;
use crate::tasks::fit::search::fewest_points;
use rayon::prelude::*;

/// The climb starts with one point for so many effective draws, within these bounds.
const DRAWS_PER_POINT: usize = 16;
const FIRST_POINTS: [usize; 2] = [16, 128];

/// The median of N draws has this over √N as its error, in standard deviations, and the climb is made
/// as exact. More points cost time, so they only go on to the next, which adds 1.5% to the variance.
const MEDIAN_ERROR: f64 = 1.25;
const HARMLESS_NOISE: f64 = 0.12;

/// The climb takes at most so many points for each arrangement, and so many for the sample.
const MAX_POINTS: usize = 2048;
const MAX_POINTS_IN_ALL: usize = 1 << 21;

impl Settled<'_> {
    /// For so many effective draws.
    pub(super) fn refine_climb(&mut self, parameters: &Parameters, draws: usize) -> Noise {
        let (sample, pilot) = (self.mixture.sample, self.peak.centre());
        let first = (draws / DRAWS_PER_POINT).next_power_of_two().clamp(FIRST_POINTS[0], FIRST_POINTS[1]);
        let (mut points, mut tolerance) =
            (first.max(2 * fewest_points(sample)), MEDIAN_ERROR / (draws as f64).sqrt());
        if !sample.effects.smear() {
            self.mixture.remake_signal(&pilot, Quadrature { points, replica: 0, blur: 0.0 });
            return Noise::default();
        }
        let arrangements: usize = sample.sides.iter().map(|side| sample.len() * side.orders).sum();
        let bytes_per_point = size_of::<f64>() * 2 * sample.chains.first.climb_count;
        let fits_in = |points: usize| {
            points <= MAX_POINTS.min(MAX_POINTS_IN_ALL / arrangements)
                && check_memory(points * arrangements, bytes_per_point).is_ok()
        };
        loop {
            let noise = self.noise(points, parameters);
            if noise.of_masses <= tolerance || !fits_in(2 * points) {
                return noise;
            }
            tolerance = (2.0 * tolerance).min(HARMLESS_NOISE);
            points *= if noise.of_masses > 3.0 * tolerance && fits_in(4 * points) { 4 } else { 2 };
        }
    }

    /// A quicker form of the refined likelihood, with at most a quarter of its points.
    pub fn shortcut(&self, parameters: &Parameters) -> Option<Shortcut<'_>> {
        (!self.mixture.sample.effects.uses_missing()).then_some(())?;
        let doubled = (0..).map(|doublings| fewest_points(self.mixture.sample) << doublings);
        let choices: Vec<_> = doubled.take_while(|points| 4 * points <= self.points).collect();
        Shortcut::new(&self.mixture, &self.peak.points, &parameters.free, &choices)
    }

    /// Noise that moves the peak by ε standard deviations makes ln L vary by ε across it. Two
    /// replicas of the integral show that. The second is kept.
    fn noise(&mut self, points: usize, parameters: &Parameters) -> Noise {
        let (pilot, spectra) = (self.peak.centre(), thinned(&self.peak.points, PILOTS));
        self.points = points;
        let [first, second] = [1, 2].map(|replica| {
            self.mixture.remake_signal(&pilot, Quadrature { points, replica, blur: 0.0 });
            let logs: Vec<_> = spectra.par_iter().map(|masses| self.mixture.log_likelihood(masses)).collect();
            (logs, self.mixture.event_logs(&spectra[0]))
        });
        let differences = first.0.iter().zip(second.0).map(|(a, b)| a - b).filter(|it| it.is_finite());
        Noise {
            of_masses: (variance(&differences.collect::<Vec<_>>()) / (2 * parameters.free.len()) as f64)
                .sqrt(),
            of_log_evidence: (squared_distance(&first.1, &second.1) / 2.0).sqrt(),
        }
    }
}
