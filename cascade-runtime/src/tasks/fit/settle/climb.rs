//! The number of the climb's points, for a fit without the missing momentum.

use super::Settled;
use crate::inference::importance;
use crate::inference::parameters::Parameters;
use crate::inference::peak::Peak;
use crate::inference::target::Target;
use crate::model::climb::points::own_numbers;
use crate::model::climb::quadrature::{Noise, Quadrature};
use crate::model::mixture::roughness::Roughness;
use crate::model::mixture::shortcut::Shortcut;
use crate::model::sample::Sample;
use crate::numeric::interpolation::distinct;
use crate::numeric::memory::check_memory;
use crate::numeric::point::thinned;
use crate::numeric::random::Purpose;
use crate::tasks::fit::search::fewest_points;

/// While it is cheap, the climb moves a mass by this over √N standard deviations, which is half the error of the
/// median of N draws. Beyond that it only goes on to the next, which adds 1.5% to the variance.
const WANTED_NOISE: f64 = 0.6;
const HARMLESS_NOISE: f64 = 0.12;

/// Cheap is one point an event for so many effective draws, within these bounds.
const DRAWS_PER_POINT: usize = 8;
const CHEAP_POINTS: [usize; 2] = [32, 256];

/// The most points for one arrangement, and the most numbers for all.
const MAX_POINTS: usize = 8192;
const MAX_NUMBERS: usize = 1 << 26;

/// The noise is judged at so many spectra, at first from so many replicas and then from two.
const SPECTRA: usize = 12;
const FIRST_REPLICAS: usize = 4;

/// The points are allotted at most so often, and aim this far below the noise that they may leave.
const MAX_ROUNDS: usize = 5;
const HEADROOM: f64 = 0.8;

/// An outline keeps about one in so many draws, if the proposal fits poorly.
const DRAWS_PER_SPECTRUM: usize = 4;

impl Settled<'_> {
    /// For so many effective draws.
    pub(super) fn refine_climb(&mut self, parameters: &Parameters, draws: usize) -> Noise {
        let (sample, fewest) = (self.mixture.sample, fewest_points(self.mixture.sample));
        if !sample.effects.smear() {
            self.mixture.remake_signal(&self.peak.centre(), Quadrature::even(fewest, 0.0));
            return Noise::default();
        }
        self.fill_outline(parameters);
        let (spectra, dimensions) = (thinned(&self.peak.points, SPECTRA), parameters.free.len());
        let cheap = (sample.len() * (draws / DRAWS_PER_POINT).clamp(CHEAP_POINTS[0], CHEAP_POINTS[1])) as f64;
        let (wanted, most) = (WANTED_NOISE / (draws as f64).sqrt(), most_points(sample));

        self.counts = vec![2 * fewest; sample.len() * sample.orders()];
        let mut replicas = 1..1 + FIRST_REPLICAS;
        let mut roughness =
            Roughness::measure(&mut self.mixture, &self.counts, replicas.clone(), &spectra, dimensions);
        for _ in 0..MAX_ROUNDS {
            let points =
                roughness.points_for(wanted).min(cheap).max(roughness.points_for(HEADROOM * HARMLESS_NOISE));
            self.counts = roughness.allot(points.min(most), fewest..=MAX_POINTS);
            replicas = replicas.end..replicas.end + 2;
            roughness =
                Roughness::measure(&mut self.mixture, &self.counts, replicas.clone(), &spectra, dimensions)
                    .with(&roughness);
            if roughness.noise.of_masses <= HARMLESS_NOISE || points >= most {
                break;
            }
        }
        roughness.noise
    }

    /// Gives it enough distinct points for a shortcut, while the likelihood is still cheap.
    fn fill_outline(&mut self, parameters: &Parameters) {
        let fewest = Shortcut::fewest_spectra(parameters.free.len());
        if distinct(&self.peak.points, parameters.free[0]).len() < fewest {
            let (target, count) = (Target { model: &self.mixture, parameters }, DRAWS_PER_SPECTRUM * fewest);
            let mut rng = Purpose::Outlines.stream(self.mixture.sample.seed, 0);
            if let Some(points) = importance::outline(&target, &self.peak.points, count, &mut rng) {
                self.peak.points = points;
            }
        }
    }

    /// A quicker form of the refined likelihood.
    pub fn shortcut(&self, parameters: &Parameters) -> Option<Shortcut<'_>> {
        self.counts.first()?;
        let (sample, free) = (self.mixture.sample, &parameters.free);
        let across = |peak: &Peak| {
            Shortcut::new(&self.mixture, &peak.points, free, &self.counts, fewest_points(sample))
        };
        let first = across(&self.peak)?;
        if !first.is_a_polynomial() {
            return Some(first);
        }
        // The outline comes from the fewest points, which misplace the peak of a very large sample.
        let moved = self.peak.clone().sharpened(&Target { model: &first, parameters }, sample.seed);
        if moved.is_outlined_by(&self.peak, free) { Some(first) } else { across(&moved).or(Some(first)) }
    }
}

/// That fit into memory, even in double precision.
fn most_points(sample: &Sample) -> f64 {
    let numbers: usize = sample.sides.iter().map(own_numbers).sum();
    let mut halved = (0..10).map(|halvings| (MAX_NUMBERS >> halvings) / numbers);
    halved.find(|&points| check_memory(points, 2 * numbers * size_of::<f64>()).is_ok()).unwrap_or(0) as f64
}
