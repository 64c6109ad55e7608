//! Fits the mixture's quadratures to one peak: its nodes, its free shape and the climb's points.

mod climb;

use super::localise;
use super::options::FitOptions;
use super::search::{EVENTS_CLIMBED, fewest_points};
use crate::data::effects::Fraction;
use crate::inference::parameters::Parameters;
use crate::inference::peak::Peak;
use crate::inference::target::Target;
use crate::model::climb::quadrature::{Noise, Quadrature};
use crate::model::mixture::likelihood::Mixture;
use crate::model::mixture::signal::Signal;
use crate::model::mixture::verdicts::Verdicts;
use crate::model::nuisance::grid::{Grid, fitted_fraction, fitted_weights, fixed_fraction};
use crate::model::nuisance::nodes::{Nodes, Size};
use crate::model::sample::Sample;
use crate::model::shape::earlier::Earlier;
use crate::model::shape::free::Shape;
use crate::numeric::interpolation::Design;
use crate::numeric::point::thinned;
use crate::numeric::random::Purpose;
use crate::simulate::smooth::Templates;

/// Without a background, this fraction of strays still keeps one wild event from deciding the fit.
const STRAY_FRACTION: f64 = 1e-4;

/// Nodes and shape serve near the peak that they were made for, so they are remade until it stays put.
const MAX_PASSES: usize = 8;

/// So many times as many events halve a peak's width.
const GROWTH: usize = 4;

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

/// Points for the sum over the missing momentum are allotted for a noise of this over √N. It comes out at 0.8 of that.
const SUM_NOISE: f64 = 2.0;

/// A peak with the likelihood that was made for it.
pub(super) struct Settled<'a> {
    pub mixture: Mixture<'a>,
    pub peak: Peak,
    /// The climb's final points for each event and each order. Empty if it has none of its own.
    counts: Vec<usize>,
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

/// Of so many events.
fn rough_mixture<'a>(sample: &'a Sample<'a>, events: usize, peak: &Peak) -> Mixture<'a> {
    let size = Size { nodes: ROUGH.nodes, angular: ROUGH.nodes };
    let nodes =
        Nodes::new(grids(sample), sample.basis.shared, size, &mut Purpose::Nodes.stream(sample.seed, 1));
    let quadrature = Quadrature::even(fewest_points(sample), 0.0);
    Mixture::new(Signal::new(sample, sample.evenly_spaced(events), &peak.centre(), quadrature), nodes)
}

/// Follows a peak through ever more of a large sample, so that the climb on all of it starts close by.
fn narrowed(sample: &Sample, parameters: &Parameters, mut peak: Peak) -> Peak {
    let mut events = GROWTH * EVENTS_CLIMBED;
    while 2 * events <= sample.len() {
        let target = Target { model: &rough_mixture(sample, events, &peak), parameters };
        peak = peak.approach(&target, Purpose::Peaks.stream(sample.seed, events));
        events *= GROWTH;
    }
    peak
}

impl<'a> Settled<'a> {
    /// Climbs from a peak of the search, with rough quadratures.
    pub fn new(sample: &'a Sample<'a>, parameters: &Parameters, peak: Peak) -> Option<Self> {
        // With the missing momentum, each step makes the signal that it needs.
        let (events, peak) = match sample.effects.uses_missing() {
            true => (0, peak),
            false => (sample.len(), narrowed(sample, parameters, peak)),
        };
        let mut settled = Self { mixture: rough_mixture(sample, events, &peak), peak, counts: Vec::new() };
        if sample.effects.uses_missing() {
            settled.peak = localise::approach(&mut settled.mixture, parameters, settled.peak)?;
        }
        for pass in 0..MAX_PASSES {
            if sample.effects.uses_missing() {
                localise::sketch(&mut settled.mixture, parameters, &settled.peak)?;
            }
            let target = Target { model: &settled.mixture, parameters };
            let mut moved =
                settled.peak.climb(&target, Purpose::Peaks.stream(sample.seed, MAX_PASSES + pass));
            moved.height.is_finite().then_some(())?;
            if settled.mixture.signal.is_interpolated() {
                moved = moved.sharpened(&target, sample.seed);
            }
            let stays = (pass > 0 || !settled.has_focused_nodes())
                && moved.is_outlined_by(&settled.peak, &parameters.free);
            settled.move_to(moved, parameters);
            if stays || pass + 1 == MAX_PASSES || !settled.needs_focus() {
                break;
            }
            settled.focus(parameters, pass, &ROUGH)?;
        }
        Some(settled)
    }

    /// An interpolated signal needs many distinct points, and a peak that was held back at its edge looks narrower than it is.
    pub fn move_to(&mut self, moved: Peak, parameters: &Parameters) {
        let sample = self.mixture.sample;
        let mut rng = Purpose::Outlines.stream(sample.seed, MAX_PASSES);
        let redrawn = sample.effects.uses_missing().then(|| moved.redrawn(&self.peak, parameters, &mut rng));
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

    /// Moves to the peak of an interpolated signal if that lies near its edge, where drawing would be slow and in vain.
    pub fn has_strayed(&mut self, parameters: &Parameters, attempt: usize) -> bool {
        let sample = self.mixture.sample;
        if !self.mixture.signal.is_interpolated() {
            return false;
        }
        let target = Target { model: &self.mixture, parameters };
        let moved = self
            .peak
            .approach(&target, Purpose::Outlines.stream(sample.seed, attempt))
            .sharpened(&target, sample.seed);
        let has_strayed = !moved.is_outlined_by(&self.peak, &parameters.free);
        if has_strayed {
            self.move_to(moved, parameters);
        }
        has_strayed
    }
}
