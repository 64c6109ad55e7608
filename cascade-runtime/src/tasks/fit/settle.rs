//! Fits the mixture's quadratures to one peak: its nodes, its free shape and the climb's points.

use super::search::fewest_points;
use crate::data::effects::Fraction;
use crate::inference::parameters::Parameters;
use crate::inference::peak::Peak;
use crate::inference::target::Target;
use crate::model::climb::integral::Quadrature;
use crate::model::interface::Model;
use crate::model::mixture::likelihood::Mixture;
use crate::model::mixture::shortcut::Shortcut;
use crate::model::mixture::verdicts::Verdicts;
use crate::model::nuisance::grid::{Grid, fitted_fraction, fitted_weights, fixed_fraction};
use crate::model::nuisance::nodes::{Nodes, Size};
use crate::model::sample::Sample;
use crate::model::shape::earlier::Earlier;
use crate::model::shape::free::Shape;
use crate::numeric::interpolation::Design;
use crate::numeric::memory::check_memory;
use crate::numeric::point::{squared_distance, thinned};
use crate::numeric::random::Purpose;
use crate::numeric::statistics::variance;
use rayon::prelude::*;

/// Without a background, this fraction of strays still keeps one wild event from deciding the fit.
const STRAY_FRACTION: f64 = 1e-4;

/// Nodes and shape serve near the peak that they were made for, so they are remade until it stays put.
const MAX_PASSES: usize = 8;

/// So many spectra of a peak stand for it.
const PILOTS: usize = 24;

/// The sizes of the quadratures.
struct Effort {
    nodes: usize,
    /// With a free shape each set of angular weights costs a fit of its own, but their posterior is wide.
    tilts: usize,
    /// For the shape's normalisation, for each measured event.
    simulated: usize,
    /// With few spectra for each term, an interpolation strays in the tails and can make a false peak there.
    design: Design,
}

/// While the peak moves, and at the end. The last simulation moves a result by about a tenth of its error.
const ROUGH: Effort = Effort { nodes: 512, tilts: 10, simulated: 8, design: Design::quadratic(2.0) };
const FINE: Effort = Effort { nodes: 1024, tilts: 24, simulated: 24, design: Design::quadratic(4.0) };
const SIMULATED: [usize; 2] = [2048, 65_536];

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

/// A peak with the likelihood that was made for it.
pub(super) struct Settled<'a> {
    pub mixture: Mixture<'a>,
    pub peak: Peak,
    /// Those of the climb, for each arrangement.
    points: usize,
}

/// What the finite number of points does to a result.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Noise {
    /// In units of their errors.
    pub of_masses: f64,
    pub of_log_evidence: f64,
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
        let nodes = Nodes::new(
            grids(sample),
            Size { nodes: ROUGH.nodes, angular: ROUGH.nodes },
            &mut Purpose::Nodes.stream(sample.seed, 1),
        );
        let quadrature = Quadrature { points: fewest_points(sample), replica: 0, blur: 0.0 };
        let mut settled = Self {
            mixture: Mixture::new(sample, sample.len(), &peak.centre(), quadrature, nodes),
            peak,
            points: quadrature.points,
        };
        for pass in 0..MAX_PASSES {
            let target = Target { model: &settled.mixture, parameters };
            let moved = settled.peak.climb(&target, Purpose::Peaks.stream(sample.seed, MAX_PASSES + pass));
            moved.height.is_finite().then_some(())?;
            let stays = pass > 0 && moved.is_outlined_by(&settled.peak);
            settled.peak = moved;
            if stays || pass + 1 == MAX_PASSES || !settled.needs_focus() {
                break;
            }
            settled.focus(parameters, pass, &ROUGH)?;
        }
        Some(settled)
    }

    pub fn needs_focus(&self) -> bool {
        self.mixture.sample.effects.has_free_shape() || !self.mixture.sample.basis.fitted.is_empty()
    }

    /// Remakes the nodes and the shape for the peak.
    fn focus(&mut self, parameters: &Parameters, pass: usize, effort: &Effort) -> Option<()> {
        let (mixture, sample) = (&self.mixture, self.mixture.sample);
        let verdicts = Verdicts::new(mixture, &thinned(&self.peak.points, PILOTS));
        let mut rng = Purpose::Nodes.stream(sample.seed, 2 + pass);
        let angular = if sample.effects.has_free_shape() { effort.tilts } else { effort.nodes };
        let nodes = mixture.nodes.focused(&verdicts.nodes, Size { nodes: effort.nodes, angular }, &mut rng);
        if sample.effects.has_free_shape() {
            let earlier = Earlier {
                cloud: &self.peak.points,
                free: &parameters.free,
                events: &verdicts.likeliest_arrangements(mixture),
                weights: &Vec::from_iter(
                    (0..sample.len()).map(|it| sample.weight(it) * verdicts.signal_probabilities[it]),
                ),
            };
            let count =
                (effort.simulated * sample.len()).next_power_of_two().clamp(SIMULATED[0], SIMULATED[1]);
            self.mixture.shape = Some(Shape::new(sample, &earlier, &nodes.nodes, count, effort.design)?);
        }
        self.mixture.nodes = nodes;
        Some(())
    }

    /// Makes the final quadratures, for so many effective draws.
    pub fn refine(&mut self, parameters: &Parameters, draws: usize) -> Option<Noise> {
        if self.needs_focus() {
            self.focus(parameters, MAX_PASSES, &FINE)?;
        }
        let (sample, pilot) = (self.mixture.sample, self.peak.centre());
        let first = (draws / DRAWS_PER_POINT).next_power_of_two().clamp(FIRST_POINTS[0], FIRST_POINTS[1]);
        let (mut points, mut tolerance) =
            (first.max(2 * fewest_points(sample)), MEDIAN_ERROR / (draws as f64).sqrt());
        if !sample.effects.smear() {
            self.mixture.remake_signal(&pilot, Quadrature { points, replica: 0, blur: 0.0 });
            return Some(Noise::default());
        }
        let arrangements = sample.len() * sample.orders();
        let bytes_per_point = size_of::<f64>() * 2 * sample.formulas.climb_count;
        let fits_in = |points: usize| {
            points <= MAX_POINTS.min(MAX_POINTS_IN_ALL / arrangements)
                && check_memory(points * arrangements, bytes_per_point).is_ok()
        };
        loop {
            let noise = self.noise(points, parameters);
            if noise.of_masses <= tolerance || !fits_in(2 * points) {
                return Some(noise);
            }
            tolerance = (2.0 * tolerance).min(HARMLESS_NOISE);
            points *= if noise.of_masses > 3.0 * tolerance && fits_in(4 * points) { 4 } else { 2 };
        }
    }

    /// A quicker form of the refined likelihood, with at most a quarter of its points.
    pub fn shortcut(&self, parameters: &Parameters) -> Option<Shortcut<'_>> {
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
