//! Whether perfect data could lie like these at the boundary, which gives a confident answer either way.

use super::problem::Problem;
use super::result::Fit;
use super::warning::Warning;
use crate::inference::parameters::Parameters;
use crate::inference::peak::Peak;
use crate::inference::target::Target;
use crate::kinematics::cones::Cones;
use crate::kinematics::momentum::Momentum;
use crate::kinematics::spectrum::Spectrum;
use crate::model::exact::likelihood::Likelihood;
use crate::model::interface::Model;
use crate::numeric::point::{Point, thinned};
use crate::numeric::random::Purpose;
use crate::numeric::sorting::Sort;
use crate::numeric::statistics::{chi_squared_tail, effective_count, mean};
use crate::simulate::sampler::sample;

/// At most so many events are compared with as many simulated ones.
const EVENTS_COMPARED: usize = 2000;

/// Where the visibles' masses vary, the simulation takes them from so many events.
const MASS_SETS: usize = 50;

/// The comparison starts at this rank from the boundary, since the fit itself places the nearest events.
const FIRST_RANK: usize = 6;

/// A right model falls below this p-value once in 5,000 fits.
const REJECTED: f64 = 2e-4;

/// In perfect data, leaving out the few tightest events lets the others gain a few units of ln L.
const SUSPECTS: usize = 4;
const SUSPICIOUS_GAIN: f64 = 22.0;

pub(super) fn check_boundary(
    problem: &Problem,
    fit: &mut Fit,
    likelihood: &Likelihood,
    parameters: &Parameters,
    draws: &[Point],
) {
    fit.goodness_of_fit = p_value(problem, likelihood, &draws[draws.len() / 2]);
    if let Some(events) = strays(problem, likelihood, parameters, draws) {
        fit.warnings.push(Warning::RestsOnStrays { events });
    } else if let Some(p_value) = fit.goodness_of_fit.filter(|&p_value| p_value < REJECTED) {
        fit.warnings.push(Warning::PoorFit { p_value });
    }
}

/// In rising order.
fn simulated_margins(problem: &Problem, likelihood: &Likelihood, masses: &[f64]) -> Option<Vec<f64>> {
    let Problem { chain, events, .. } = *problem;
    let sets = if events.visible_masses().iter().all(Option::is_some) { 1 } else { MASS_SETS };
    let (mut rng, mut margins) = (Purpose::Goodness.stream(problem.options.seed, 0), Vec::new());
    for set in 0..sets {
        let visibles: Vec<_> = events[set * events.len() / sets].iter().map(Momentum::mass).collect();
        let spectrum = Spectrum::new(masses).and_then(|it| it.with_visible_masses(&visibles)).ok()?;
        let simulated = sample(chain, &spectrum, EVENTS_COMPARED / sets, &mut rng).ok()?;
        margins.extend(
            Cones::new(chain, simulated.iter(), likelihood.unit).ok()?.margins(&likelihood.scaled(masses)),
        );
    }
    margins.sort_stably_by(f64::total_cmp);
    Some(margins)
}

/// Compares the events' margins with simulated ones, at ranks from the boundary to the middle.
fn p_value(problem: &Problem, likelihood: &Likelihood, masses: &[f64]) -> Option<f64> {
    let simulated = simulated_margins(problem, likelihood, masses)?;
    let (cones, parameters) = (likelihood.cones(), likelihood.cones().parameters(&likelihood.scaled(masses)));
    let weight = |event: usize| problem.events.weights().map_or(1.0, |weights| weights[event]);
    let some = (0..cones.len()).step_by(cones.len().div_ceil(EVENTS_COMPARED));
    let mut observed: Vec<_> = some.map(|event| (cones.margin(event, &parameters), weight(event))).collect();
    observed.sort_rising(|it| it.0);
    let weights: Vec<_> = observed.iter().map(|(_, weight)| *weight).collect();
    let (events, total) = (effective_count(&weights), weights.iter().sum::<f64>());

    // A fraction's error is even in the arcsine of its root.
    let angle = |count: f64, of: f64| ((count + 0.5) / (of + 1.0)).clamp(0.0, 1.0).sqrt().asin();
    let error = 0.5 * (1.0 / events + 1.0 / simulated.len() as f64).sqrt();
    let pull = |rank: usize| {
        let expected = simulated.partition_point(|&margin| margin < observed[rank].0);
        let found = weights[..rank].iter().sum::<f64>() / total * events;
        ((angle(expected as f64, simulated.len() as f64) - angle(found, events)) / error).abs()
    };
    let ranks =
        (0..).map(|doublings| FIRST_RANK << doublings).take_while(|&rank| 4 * rank < 3 * observed.len());
    let pulls: Vec<_> = ranks.map(pull).collect();
    let worst = pulls.iter().copied().reduce(f64::max)?;
    Some((pulls.len() as f64 * chi_squared_tail(worst * worst, 1.0)).min(1.0))
}

/// The numbers of the events to blame, if the fit would be much better without the tightest few.
fn strays(
    problem: &Problem,
    likelihood: &Likelihood,
    parameters: &Parameters,
    draws: &[Point],
) -> Option<Vec<usize>> {
    (5 * SUSPECTS..=EVENTS_COMPARED).contains(&problem.events.len()).then_some(())?;
    let peak = Peak::around(thinned(draws, 40));
    let tightest = by_tightness(likelihood, &peak);
    let ascend_without = |suspects: usize| {
        let target = Target { model: &likelihood.subset(&tightest[suspects..]), parameters };
        let before = mean(&peak.points.iter().map(|point| target.log_density(point)).collect::<Vec<_>>());
        let after = peak.ascend(&target, Purpose::Strays.stream(problem.options.seed, 0));
        (after.height - before, after)
    };
    (ascend_without(SUSPECTS).0 > SUSPICIOUS_GAIN).then(|| {
        // A stray squeezes good events against the boundary too. Once all are let go, it lies farthest out.
        let outermost = by_tightness(likelihood, &ascend_without(3 * SUSPECTS).1);
        let mut numbers: Vec<_> = outermost[..SUSPECTS].iter().map(|index| index + 1).collect();
        numbers.sort_unstable();
        numbers
    })
}

/// The events in order of their largest margin over the peak, as a multiple of its range there.
fn by_tightness(likelihood: &Likelihood, peak: &Peak) -> Vec<usize> {
    let mut ranges = vec![[f64::INFINITY, f64::NEG_INFINITY]; likelihood.cones().len()];
    for point in &peak.points {
        for ([low, high], margin) in ranges.iter_mut().zip(likelihood.margins(point)) {
            (*low, *high) = (low.min(margin), high.max(margin));
        }
    }
    let room = |&event: &usize| ranges[event][1] / (ranges[event][1] - ranges[event][0]);
    let mut events: Vec<_> = (0..ranges.len()).collect();
    events.sort_rising(room);
    events
}
