//! Where the likelihood spends its points near one peak: on which events, and on which nuisance parameters.
//!
//! A plan makes any number of likelihoods. Each has other integration points, nodes and simulated events, so two
//! of them differ by their numerical errors alone.

use super::likelihood::Mixture;
use super::verdicts::Verdicts;
use crate::data::effects::Fraction;
use crate::kinematics::momentum::Momentum;
use crate::kinematics::spectrum::straightening;
use crate::model::density::allotment::{Demand, allot};
use crate::model::density::{Densities, Integration};
use crate::model::missing::efficiency::Efficiency;
use crate::model::nuisance::nodes::{Nodes, Size};
use crate::model::sample::Sample;
use crate::model::shape::free::{Pilot, Shape};
use crate::numeric::frame::{Frame, most_central};
use crate::numeric::point::{Point, thinned};
use crate::numeric::random::Purpose;
use crate::simulate::smooth::Templates;

/// Without a background, this fraction of strays still keeps one wild event from deciding the fit.
const STRAY_FRACTION: f64 = 1e-4;

/// On the way to the peak it is this, so that the events which a rough sum misses cannot steer it.
const STRAYS_ON_THE_WAY: f64 = 0.01;

/// So many points of an outline stand for it.
const PROBES: usize = 8;

/// A plan holds for draws within this fraction of what one event resolves, or within two standard deviations of its outline.
const PLANNED_REACH: f64 = 0.25;

/// The nodes close in on the angular weights' posterior in so many passes.
const FOCUSINGS: usize = 3;

/// What an effort of 1 buys. Each of these moves a mass by under a tenth of its error.
struct Sizes {
    nodes: f64,
    /// With a free shape each set of angular weights costs a fit of its own, but their posterior is wide.
    tilts: f64,
    /// Simulated events for each measured one.
    for_the_shape: f64,
    /// The same for those that pass the cuts for the efficiency, times the square of the noise that they may leave.
    passing: f64,
}

const SIZES: Sizes = Sizes { nodes: 1024.0, tilts: 24.0, for_the_shape: 24.0, passing: 1.3 };

/// The effort that does on the way to the peak.
const ROUGH: f64 = 0.25;

/// The noise of rough slopes counts as information, and makes an outline too narrow to plan for. So a small sample
/// gets the points of so many events, though at most the next number of times its own.
const FEWEST_ON_THE_WAY: usize = 500;
const MOST_GAIN_ON_THE_WAY: usize = 8;

#[derive(Clone)]
pub(crate) struct Plan<'a> {
    pub sample: &'a Sample<'a>,
    free: &'a [usize],
    integration: Integration,
    nodes: Nodes,
    /// What the latest verdicts say: each event in a typical order, its weight as signal, and the mean coefficients.
    arranged: Vec<Vec<Momentum>>,
    signal_weights: Vec<f64>,
    coefficients: Vec<f64>,
    pub effort: f64,
    /// What the integrals may move a mass by at an effort of 1.
    noise: f64,
    /// That of the outline for which the events have got their points, if they have.
    allotted_in: Option<Frame>,
}

/// Those of an event in the mean, however smooth its integral seems.
fn least_points(sample: &Sample, draws: usize) -> usize {
    match sample.effects.are_in_the_laboratory() {
        // With fewer, two replicas too often both miss the points that meet the missing momentum.
        true => 8 * sample.chains.visibles(),
        // The climb alone is so cheap that its noise may as well fall with that of the draws.
        false => (draws / 20).clamp(16, 128),
    }
}

fn least_fraction(sample: &Sample) -> f64 {
    match sample.effects.background {
        Some(Fraction::Fixed(fraction)) if fraction > 0.0 => fraction,
        _ => STRAY_FRACTION,
    }
}

fn pilot<'a>(sample: &Sample, free: &[usize], outline: &'a [Point]) -> &'a Point {
    most_central(outline, free, straightening(sample.chains.masses()))
}

/// A quick likelihood of at most so many events, which holds anywhere. It knows neither cuts nor shape.
///
/// `blur` is a least relative error for all energies. With one, a fifth of the events or more count as background.
pub(crate) fn coarse_mixture<'a>(
    sample: &'a Sample<'a>,
    events: usize,
    pilot: &[f64],
    blur: f64,
) -> Mixture<'a> {
    let events = sample.for_a_search(events);
    let (fraction, nodes) = match blur > 0.0 {
        true => (Some(least_fraction(sample).max(0.2)), SIZES.nodes as usize / 8),
        false => {
            ((!sample.effects.fits_background()).then(|| least_fraction(sample)), SIZES.nodes as usize / 2)
        }
    };
    let nodes = Nodes::over_the_prior(sample, events.len(), fraction, Size { nodes, angular: nodes });
    let integration = Integration::coarse(sample, &events, pilot, blur);
    Mixture::new(Densities::new(sample, events, integration).kept(), nodes)
}

impl<'a> Plan<'a> {
    /// For the way to the peak.
    pub fn rough(sample: &'a Sample<'a>, free: &'a [usize], outline: &[Point]) -> Self {
        let mut plan = Self::focused(sample, free, outline, least_fraction(sample).max(STRAYS_ON_THE_WAY));
        let more = (FEWEST_ON_THE_WAY / sample.len()).clamp(1, MOST_GAIN_ON_THE_WAY);
        plan.integration.counts.iter_mut().for_each(|count| *count <<= more.ilog2());
        plan
    }

    /// For a result of so many effective draws. The time grows about as the effort.
    pub fn fine(
        sample: &'a Sample<'a>,
        free: &'a [usize],
        outline: &[Point],
        draws: usize,
        effort: f64,
    ) -> Self {
        let mut plan = Self {
            effort,
            noise: sample.precision.pooling_gain * sample.precision.noise(draws),
            ..Self::focused(sample, free, outline, least_fraction(sample))
        };
        if sample.has_integrals() {
            let signal = 1.0 - plan.integration.floor;
            let demand = Demand {
                probes: &thinned(outline, PROBES),
                masses: plan.free_masses().len().max(1),
                coefficients: &Vec::from_iter(plan.coefficients.iter().map(|it| signal * it)),
                noise: plan.noise / effort.sqrt(),
                points: [least_points(sample, draws), sample.precision.mean_points]
                    .map(|it| effort * it as f64),
            };
            plan.integration.counts = allot(sample, &plan.integration, &demand);
            plan.allotted_in = Frame::new(outline, plan.free_masses(), straightening(sample.chains.masses()));
        }
        plan
    }

    fn focused(sample: &'a Sample<'a>, free: &'a [usize], outline: &[Point], fraction: f64) -> Self {
        let pilot = pilot(sample, free, outline);
        let mut integration =
            Integration { floor: fraction, ..Integration::coarse(sample, &sample.all_events(), pilot, 0.0) };
        // A lone chain in the laboratory has no partner to multiply its points with.
        let is_lone = sample.effects.are_in_the_laboratory() && !sample.chains.is_pair();
        integration.counts.iter_mut().for_each(|count| *count *= if is_lone { 8 } else { 2 });

        let fixed = (!sample.effects.fits_background()).then_some(fraction);
        let nodes = (ROUGH * SIZES.nodes) as usize;
        let mut plan = Self {
            sample,
            free,
            integration,
            nodes: Nodes::over_the_prior(sample, sample.len(), fixed, Size { nodes, angular: nodes }),
            arranged: (0..sample.len()).map(|event| sample.arrangements.arranged(event, 0)).collect(),
            signal_weights: Vec::new(),
            coefficients: sample.basis.even(),
            effort: ROUGH,
            noise: 0.2,
            allotted_in: None,
        };
        let has_unknowns = fixed.is_none() || sample.effects.has_free_shape();
        let passes = if sample.basis.components() > 1 { FOCUSINGS } else { usize::from(has_unknowns) };
        (0..passes).for_each(|pass| plan.focus(outline, pass));
        plan
    }

    pub fn free_masses(&self) -> &[usize] {
        &self.free[..self.free.partition_point(|&index| index < self.sample.chains.masses())]
    }

    /// Each event has the points that it needs across the outline. Elsewhere it may have so few that a check misses
    /// the same part of its integral as the draws did.
    pub fn holds_for(&self, draws: &[Point]) -> bool {
        let farthest = (PLANNED_REACH * (self.sample.len() as f64).sqrt()).max(2.0);
        self.allotted_in.as_ref().is_none_or(|frame| frame.reach_of(draws) < farthest)
    }

    /// Learns from one likelihood where the next should look.
    fn focus(&mut self, outline: &[Point], pass: usize) {
        let mixture = self.mixture(pass, outline);
        let (verdicts, nodes) = (Verdicts::new(&mixture, &thinned(outline, PROBES)), mixture.nodes);
        if verdicts.log_likelihoods.iter().all(|log| log.is_finite()) {
            self.learn(nodes, &verdicts);
        }
    }

    /// From the verdicts of a likelihood with these nodes.
    pub fn learn(&mut self, nodes: Nodes, verdicts: &Verdicts) {
        let as_signal = |(event, probability): (usize, &f64)| self.sample.weight(event) * probability;
        self.signal_weights = verdicts.signal_probabilities.iter().enumerate().map(as_signal).collect();
        self.arranged = verdicts.typical(self.sample).into_iter().map(|it| it.visibles).collect();
        self.integration.floor = nodes.mean_fraction(&verdicts.nodes);
        self.coefficients = nodes.mean_coefficients(&verdicts.nodes);
        self.nodes = nodes.focused(&verdicts.nodes);
    }

    /// Follows an outline on its way to the peak.
    pub fn move_to(&mut self, outline: &[Point]) {
        self.integration.pilot = pilot(self.sample, self.free, outline).clone();
    }

    /// The likelihood with this number, for points near an outline. A free shape enters once the plan knows which events are signal.
    pub fn mixture(&self, number: usize, outline: &[Point]) -> Mixture<'_> {
        let (sample, pilot) = (self.sample, &self.integration.pilot);
        let has_shape = sample.effects.has_free_shape() && !self.signal_weights.is_empty();
        let nodes = (self.effort * SIZES.nodes) as usize;
        let angular = if has_shape { (self.effort.sqrt() * SIZES.tilts) as usize } else { nodes };
        let nodes =
            self.nodes.redrawn(Size { nodes, angular }, &mut Purpose::Nodes.stream(sample.seed, 1 + number));
        let mut mixture = Mixture::new(self.densities(number), nodes);

        let templates =
            Templates { events: &self.arranged, summed_pts: &sample.summed_pts, recoil: sample.recoil };
        let events = self.effort * sample.len() as f64;
        if sample.effects.have_modelled_cuts() {
            let passing = SIZES.passing * events / self.noise.powi(2);
            mixture.efficiency =
                Some(Efficiency::new(sample, templates, (outline, self.free), passing, number));
        }
        if has_shape {
            let pilot = Pilot {
                point: pilot,
                templates,
                signal_weights: &self.signal_weights,
                fraction: self.integration.floor,
            };
            let count = (SIZES.for_the_shape * events) as usize;
            mixture.shape = Some(Shape::new(sample, &pilot, &mixture.nodes.nodes, count, number));
        }
        mixture
    }

    /// The part of that likelihood that simulates nothing, at the mean of the nuisance parameters.
    pub fn plain_mixture(&self, number: usize) -> Mixture<'a> {
        Mixture::new(
            self.densities(number).kept(),
            self.nodes.only(self.integration.floor, &self.coefficients),
        )
    }

    fn densities(&self, number: usize) -> Densities<'a> {
        let sample = self.sample;
        // The allotment has taken the first few replicas.
        let first = 2 * (4 + number);
        let replicas = first..first + if sample.has_integrals() && self.effort > ROUGH { 2 } else { 1 };
        let densities =
            Densities::new(sample, sample.all_events(), Integration { replicas, ..self.integration.clone() });
        // A boundary needs its events at hand, and a few points cost less to keep than to draw again.
        if sample.is_all_smeared() && densities.points() > 1 << 16 { densities } else { densities.kept() }
    }
}
