//! Fits the mixture's quadratures to one peak: its nodes, its free shape and the climb's points.

use super::localise;
use super::options::FitOptions;
use super::search::fewest_points;
use crate::data::effects::Fraction;
use crate::inference::parameters::Parameters;
use crate::inference::peak::Peak;
use crate::inference::target::Target;
use crate::model::climb::quadrature::{Noise, Quadrature};
use crate::model::interface::Model;
use crate::model::mixture::likelihood::Mixture;
use crate::model::mixture::shortcut::Shortcut;
use crate::model::mixture::signal::Signal;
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
use crate::simulate::smooth::Templates;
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

/// With the missing momentum it takes so many times as many, since cuts keep only a part of them.
const WITH_MISSING: usize = 4;

/// The climb starts with one point for so many effective draws, within these bounds.
const DRAWS_PER_POINT: usize = 16;
const FIRST_POINTS: [usize; 2] = [16, 128];

/// The median of N draws has this over √N as its error, in standard deviations, and the climb is made
/// as exact. More points cost time, so they only go on to the next, which adds 1.5% to the variance.
const MEDIAN_ERROR: f64 = 1.25;
const HARMLESS_NOISE: f64 = 0.12;

/// Points for the sum over the missing momentum are allotted for a noise of this over √N. It comes out at 0.6 of that.
const SUM_NOISE: f64 = 2.5;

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

fn grids(sample: &Sample) -> Vec<Grid> {
    let fraction = match sample.effects.background {
        Some(Fraction::Fitted) => fitted_fraction(sample.len()),
        Some(Fraction::Fixed(fraction)) if fraction > 0.0 => fixed_fraction(fraction),
        _ => fixed_fraction(STRAY_FRACTION),
    };
    let mut rng = Purpose::Nodes.stream(sample.seed, 0);
    let spins = sample.basis.spins().map(|spin| fitted_weights(spin, sample.len(), &mut rng));
    [fraction].into_iter().chain(spins).collect()
}

impl<'a> Settled<'a> {
    /// Climbs from a peak of the search, with rough quadratures.
    pub fn new(sample: &'a Sample<'a>, parameters: &Parameters, peak: Peak) -> Option<Self> {
        let nodes = Nodes::new(
            grids(sample),
            sample.basis.shared,
            Size { nodes: ROUGH.nodes, angular: ROUGH.nodes },
            &mut Purpose::Nodes.stream(sample.seed, 1),
        );
        let quadrature = Quadrature { points: fewest_points(sample), replica: 0, blur: 0.0 };
        // With the missing momentum, each climb makes the signal that it needs.
        let events = if sample.effects.uses_missing() { Vec::new() } else { (0..sample.len()).collect() };
        let mixture = Mixture::new(Signal::new(sample, events, &peak.centre(), quadrature), nodes);
        let mut settled = Self { mixture, peak, points: quadrature.points };
        if sample.effects.uses_missing() {
            settled.peak = localise::approach(&mut settled.mixture, parameters, settled.peak)?;
            if !settled.has_focused_nodes() {
                return Some(settled);
            }
        }
        for pass in 0..MAX_PASSES {
            if sample.effects.uses_missing() {
                localise::sketch(&mut settled.mixture, parameters, &settled.peak)?;
            }
            let target = Target { model: &settled.mixture, parameters };
            let moved = settled.peak.climb(&target, Purpose::Peaks.stream(sample.seed, MAX_PASSES + pass));
            moved.height.is_finite().then_some(())?;
            let stays = pass > 0 && moved.is_outlined_by(&settled.peak, &parameters.free);
            settled.move_to(moved, parameters);
            if stays || pass + 1 == MAX_PASSES || !settled.has_focused_nodes() {
                break;
            }
            settled.focus(parameters, pass, &ROUGH)?;
        }
        Some(settled)
    }

    /// An interpolated signal needs many distinct points, and a peak that was held back at its edge looks narrower than it is.
    pub fn move_to(&mut self, moved: Peak, parameters: &Parameters) {
        let mut rng = Purpose::Outlines.stream(self.mixture.sample.seed, MAX_PASSES);
        let redrawn = self
            .mixture
            .sample
            .effects
            .uses_missing()
            .then(|| moved.redrawn(&self.peak, parameters, &mut rng));
        self.peak = redrawn.flatten().unwrap_or(moved);
    }

    /// Whether its likelihood serves only near the peak.
    pub fn needs_focus(&self) -> bool {
        self.has_focused_nodes() || self.mixture.signal.is_interpolated()
    }

    fn has_focused_nodes(&self) -> bool {
        self.mixture.sample.effects.has_free_shape() || self.mixture.sample.basis.components() > 1
    }

    /// Remakes the nodes and the shape for the peak.
    fn focus(&mut self, parameters: &Parameters, pass: usize, effort: &Effort) -> Option<()> {
        if !self.has_focused_nodes() {
            return Some(());
        }
        let (mixture, sample) = (&self.mixture, self.mixture.sample);
        let verdicts = Verdicts::new(mixture, &thinned(&self.peak.points, PILOTS));
        let mut rng = Purpose::Nodes.stream(sample.seed, 2 + pass);
        let angular = if sample.effects.has_free_shape() { effort.tilts } else { effort.nodes };
        let nodes = mixture.nodes.focused(&verdicts.nodes, Size { nodes: effort.nodes, angular }, &mut rng);
        if sample.effects.has_free_shape() {
            let earlier = Earlier {
                chains: sample.chains,
                cloud: &self.peak.points,
                free: &parameters.free,
                measured: Templates {
                    events: &verdicts.typical_arrangements(sample),
                    summed_pts: &sample.summed_pts,
                },
                weights: &Vec::from_iter(
                    (0..sample.len()).map(|it| sample.weight(it) * verdicts.signal_probabilities[it]),
                ),
            };
            let count =
                (effort.simulated * sample.len()).next_power_of_two().clamp(SIMULATED[0], SIMULATED[1]);
            let count = if sample.effects.uses_missing() { WITH_MISSING * count } else { count };
            self.mixture.shape = Some(Shape::new(sample, &earlier, &nodes.nodes, count, effort.design)?);
        }
        self.mixture.nodes = nodes;
        Some(())
    }

    /// Makes the final quadratures.
    pub fn refine(&mut self, parameters: &Parameters, options: &FitOptions) -> Option<Noise> {
        if self.mixture.sample.effects.uses_missing() {
            let tolerance = SUM_NOISE / (options.draws as f64).sqrt();
            let noise = localise::refine(
                &mut self.mixture,
                parameters,
                &self.peak,
                (tolerance, options.point_factor),
            )?;
            return self.focus(parameters, MAX_PASSES, &FINE).and(Some(noise));
        }
        self.focus(parameters, MAX_PASSES, &FINE)?;
        Some(self.refine_climb(parameters, options.draws))
    }

    /// For so many effective draws.
    fn refine_climb(&mut self, parameters: &Parameters, draws: usize) -> Noise {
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

    /// Moves to the peak of an interpolated signal if that lies near its edge, where drawing would be slow and in vain.
    pub fn has_strayed(&mut self, parameters: &Parameters, attempt: usize) -> bool {
        let sample = self.mixture.sample;
        if !self.mixture.signal.is_interpolated() {
            return false;
        }
        let target = Target { model: &self.mixture, parameters };
        let moved = self.peak.approach(&target, Purpose::Outlines.stream(sample.seed, attempt));
        let has_strayed = !moved.is_outlined_by(&self.peak, &parameters.free);
        if has_strayed {
            self.move_to(moved, parameters);
        }
        has_strayed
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
