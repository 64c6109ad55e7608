//! Whether perfect data could look like these. A hard boundary gives a confident answer either way.

use super::{Fit, Problem, Warning};
use crate::likelihood::cones::Cones;
use crate::numeric::random::stream;
use crate::numeric::statistics::mean;
use crate::posterior::{Peak, Point, Prior, Target};
use crate::sample::sample;
use crate::{Events, Likelihood, Momentum, Spectrum};
use std::f64::consts::FRAC_1_SQRT_2;

/// At most so many events are compared with as many simulated ones.
const EVENTS_COMPARED: usize = 2000;

/// Where the visibles' masses vary, the simulation takes them from so many events.
const MASS_SETS: usize = 50;

const POOR_FIT: f64 = 2e-4;

/// In perfect data, leaving out the few tightest events lets the others gain a few units of ln L.
const SUSPECTS: usize = 4;
const SUSPICIOUS_GAIN: f64 = 22.0;

impl Problem<'_> {
    pub(super) fn check_goodness(
        &self,
        fit: &mut Fit,
        likelihood: &Likelihood,
        prior: &Prior,
        draws: &[Point],
    ) {
        fit.goodness_of_fit = self.p_value(likelihood, &draws[draws.len() / 2][..self.names.len()]);
        if let Some(events) = self.strays(likelihood, prior, draws) {
            fit.warnings.push(Warning::RestsOnStrays { events });
        } else if let Some(p_value) = fit.goodness_of_fit.filter(|&p_value| p_value < POOR_FIT) {
            fit.warnings.push(Warning::PoorFit { p_value });
        }
    }

    /// Compares the events' clearances with simulated ones, at ranks from the boundary to the middle.
    fn p_value(&self, likelihood: &Likelihood, masses: &[f64]) -> Option<f64> {
        let sets = if self.events.visible_masses().iter().all(Option::is_some) { 1 } else { MASS_SETS };
        let (mut rng, mut momenta) = (stream(self.options.seed, u64::MAX - 4), Vec::new());
        for set in 0..sets {
            let visibles: Vec<_> =
                self.events[set * self.events.len() / sets].iter().map(Momentum::mass).collect();
            let spectrum = Spectrum::new(masses).and_then(|it| it.with_visible_masses(&visibles)).ok()?;
            momenta.extend(
                sample(self.chain, &spectrum, EVENTS_COMPARED / sets, &mut rng).ok()?.iter().flatten(),
            );
        }
        let simulated =
            Cones::new(self.chain, &Events::exact(self.chain.visibles(), momenta), likelihood.unit).ok()?;
        let mut observed = likelihood
            .cones
            .subset((0..self.events.len()).step_by(self.events.len().div_ceil(EVENTS_COMPARED)));
        observed.widths.clear();
        let [observed, simulated] = [observed, simulated].map(|cones| {
            let mut clearances = cones.clearances(&likelihood.scaled(masses));
            clearances.sort_by(f64::total_cmp);
            clearances
        });

        // A share's error is even in the arcsine of its root.
        let angle = |count: usize, of: usize| ((count as f64 + 0.5) / (of as f64 + 1.0)).sqrt().asin();
        let error = 0.5 * (1.0 / observed.len() as f64 + 1.0 / simulated.len() as f64).sqrt();
        let ranks = std::iter::successors(Some(6), |rank| Some(rank * 2))
            .take_while(|&rank| 4 * rank < 3 * observed.len());
        let pull = |rank: usize| {
            angle(simulated.partition_point(|&it| it < observed[rank]), simulated.len())
                - angle(rank, observed.len())
        };
        let pulls: Vec<_> = ranks.map(|rank| (pull(rank) / error).abs()).collect();
        let worst = pulls.iter().copied().reduce(f64::max)?;
        Some((pulls.len() as f64 * libm::erfc(worst * FRAC_1_SQRT_2)).min(1.0))
    }

    /// The numbers of the events to blame, if the fit would be much better without the tightest few.
    fn strays(&self, likelihood: &Likelihood, prior: &Prior, draws: &[Point]) -> Option<Vec<usize>> {
        (5 * SUSPECTS..=EVENTS_COMPARED).contains(&self.events.len()).then_some(())?;
        let peak = Peak::around(draws.iter().step_by(draws.len().div_ceil(40)).copied().collect());
        let tightest = by_tightness(likelihood, &peak);
        let climb_without = |suspects: usize| {
            let others = likelihood.subset(tightest[suspects..].iter().copied());
            let (log_likelihood, clearances) =
                (&|masses: &[f64]| others.varying(masses), &|masses: &[f64]| others.clearances(masses));
            let target = Target { log_likelihood, clearances: Some(clearances), prior };
            let before = mean(&peak.points.iter().map(|point| target.log_density(point)).collect::<Vec<_>>());
            let after = peak.climb(&target, stream(self.options.seed, u64::MAX - 5));
            (after.height - before, after)
        };
        (climb_without(SUSPECTS).0 > SUSPICIOUS_GAIN).then(|| {
            // A stray squeezes good events against the boundary too. Once all are let go, it lies farthest out.
            let outermost = by_tightness(likelihood, &climb_without(3 * SUSPECTS).1);
            let mut numbers: Vec<_> = outermost[..SUSPECTS].iter().map(|index| index + 1).collect();
            numbers.sort_unstable();
            numbers
        })
    }
}

/// The events in order of their largest clearance over the peak, as a multiple of its range there.
fn by_tightness(likelihood: &Likelihood, peak: &Peak) -> Vec<usize> {
    let mut ranges = vec![[f64::INFINITY, f64::NEG_INFINITY]; likelihood.cones.len()];
    for point in &peak.points {
        for ([low, high], clearance) in ranges.iter_mut().zip(likelihood.clearances(point)) {
            (*low, *high) = (low.min(clearance), high.max(clearance));
        }
    }
    let room = |&event: &usize| ranges[event][1] / (ranges[event][1] - ranges[event][0]);
    let mut events: Vec<_> = (0..ranges.len()).collect();
    events.sort_by(|a, b| room(a).total_cmp(&room(b)));
    events
}
