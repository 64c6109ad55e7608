//! Fits the mixture's quadratures to one peak: its nodes, its free shape and the climb's points.

use super::search::fewest_points;
use crate::data::effects::Fraction;
use crate::inference::parameters::Parameters;
use crate::inference::peak::Peak;
use crate::inference::target::Target;
use crate::model::climb::integral::Quadrature;
use crate::model::interface::Model;
use crate::model::mixture::likelihood::Mixture;
use crate::model::mixture::verdicts::Verdicts;
use crate::model::nuisance::grid::{Grid, fitted_fraction, fitted_weights, fixed_fraction};
use crate::model::nuisance::nodes::Nodes;
use crate::model::sample::Sample;
use crate::model::shape::tilt::{Earlier, Shape};
use crate::numeric::memory::check_memory;
use crate::numeric::point::thinned;
use crate::numeric::random::Purpose;
use crate::numeric::statistics::variance;
use rayon::prelude::*;

/// Without a background, this fraction of strays still keeps one wild event from deciding the fit.
const STRAY_FRACTION: f64 = 1e-4;

/// Nodes and shape serve near the peak that they were made for, so they are remade until it stays put.
const MAX_PASSES: usize = 8;

/// So many spectra of a peak stand for it.
const PILOTS: usize = 24;

/// The nodes, and the simulated events for each measured one, while the peak moves and at the end.
/// The latter moves a result by about a tenth of its error.
const NODES: [usize; 2] = [512, 1024];
const SIMULATED_PER_EVENT: [usize; 2] = [8, 32];
const SIMULATED: [usize; 2] = [2048, 65_536];

/// The climb takes at most so many points for each arrangement, and so many for the sample.
const MAX_POINTS: usize = 2048;
const MAX_POINTS_IN_ALL: usize = 1 << 21;

/// A peak with the likelihood that was made for it.
pub(super) struct Settled<'a> {
    pub mixture: Mixture<'a>,
    pub peak: Peak,
}

fn grids(sample: &Sample) -> Vec<Grid> {
    let fraction = match sample.effects.background {
        Some(Fraction::Fitted) => fitted_fraction(sample.len()),
        Some(Fraction::Fixed(fraction)) if fraction > 0.0 => fixed_fraction(fraction),
        _ => fixed_fraction(STRAY_FRACTION),
    };
    let mut rng = Purpose::Nodes.stream(sample.seed, 0);
    let spins = sample.basis.fitted.iter().map(|&(_, spin)| fitted_weights(spin, sample.len(), &mut rng));
    [fraction].into_iter().chain(spins).collect()
}

impl<'a> Settled<'a> {
    /// Climbs from a peak of the search, with rough quadratures.
    pub fn new(sample: &'a Sample<'a>, parameters: &Parameters, peak: Peak) -> Option<Self> {
        let nodes = Nodes::new(grids(sample), NODES[0], &mut Purpose::Nodes.stream(sample.seed, 1));
        let quadrature = Quadrature { points: 2 * fewest_points(sample), replica: 0, blur: 0.0 };
        let mut settled =
            Self { mixture: Mixture::new(sample, sample.len(), &peak.centre(), quadrature, nodes), peak };
        for pass in 0..MAX_PASSES {
            let target = Target { model: &settled.mixture, parameters };
            let moved = settled.peak.climb(&target, Purpose::Peaks.stream(sample.seed, MAX_PASSES + pass));
            moved.height.is_finite().then_some(())?;
            let stays = pass > 0 && moved.is_outlined_by(&settled.peak);
            settled.peak = moved;
            if stays || pass + 1 == MAX_PASSES || !settled.needs_focus() {
                break;
            }
            settled.focus(parameters, pass, 0)?;
        }
        Some(settled)
    }

    fn needs_focus(&self) -> bool {
        self.mixture.sample.effects.has_free_shape() || !self.mixture.sample.basis.fitted.is_empty()
    }

    /// Remakes the nodes and the shape for the peak. `fineness` picks the rough or the final sizes.
    fn focus(&mut self, parameters: &Parameters, pass: usize, fineness: usize) -> Option<()> {
        let (mixture, sample) = (&self.mixture, self.mixture.sample);
        let verdicts = Verdicts::new(mixture, &thinned(&self.peak.points, PILOTS));
        let mut rng = Purpose::Nodes.stream(sample.seed, 2 + pass);
        let nodes = mixture.nodes.focused(&verdicts.nodes, NODES[fineness], &mut rng);
        if sample.effects.has_free_shape() {
            let earlier = Earlier {
                cloud: &self.peak.points,
                free: &parameters.free,
                events: &verdicts.likeliest_arrangements(mixture),
                signal_probabilities: &verdicts.signal_probabilities,
                coefficients: &mixture.nodes.mean_coefficients(&verdicts.nodes),
            };
            let count = (SIMULATED_PER_EVENT[fineness] * sample.len())
                .next_power_of_two()
                .clamp(SIMULATED[0], SIMULATED[1]);
            self.mixture.shape = Some(Shape::new(sample, &earlier, &nodes.nodes, count)?);
        }
        self.mixture.nodes = nodes;
        Some(())
    }

    /// Makes the final quadratures. The climb gets more points until its noise moves a mass by less than
    /// `tolerance` of its error, or it can have no more. Gives that noise.
    pub fn refine(&mut self, parameters: &Parameters, tolerance: f64) -> Option<f64> {
        if self.needs_focus() {
            self.focus(parameters, MAX_PASSES, 1)?;
        }
        let (sample, pilot) = (self.mixture.sample, self.peak.centre());
        let mut points = 4 * fewest_points(sample);
        if !sample.effects.smear() {
            self.mixture.remake_signal(&pilot, Quadrature { points, replica: 0, blur: 0.0 });
            return Some(0.0);
        }
        let arrangements = sample.len() * sample.orders();
        let bytes_per_point = size_of::<f64>() * 2 * sample.formulas.climb_count;
        let fits_in = |points: usize| {
            points <= MAX_POINTS.min(MAX_POINTS_IN_ALL / arrangements)
                && check_memory(points * arrangements, bytes_per_point).is_ok()
        };
        loop {
            let noise = self.noise(points) / (parameters.free.len() as f64).sqrt();
            if noise <= tolerance || !fits_in(2 * points) {
                return Some(noise);
            }
            points *= if noise > 3.0 * tolerance && fits_in(4 * points) { 4 } else { 2 };
        }
    }

    /// Noise that moves the peak by ε standard deviations makes ln L vary by ε across it. Two
    /// replicas of the integral show that. The second is kept.
    fn noise(&mut self, points: usize) -> f64 {
        let (pilot, spectra) = (self.peak.centre(), thinned(&self.peak.points, PILOTS));
        let [first, second] = [1, 2].map(|replica| {
            self.mixture.remake_signal(&pilot, Quadrature { points, replica, blur: 0.0 });
            spectra.par_iter().map(|masses| self.mixture.log_likelihood(masses)).collect::<Vec<_>>()
        });
        let differences: Vec<_> =
            first.iter().zip(second).map(|(a, b)| a - b).filter(|it| it.is_finite()).collect();
        (variance(&differences) / 2.0).sqrt()
    }
}
