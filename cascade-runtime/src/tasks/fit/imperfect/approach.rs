//! From a peak of the search, which sees a few blurred events, to that of the whole sample.

use super::search::EVENTS_CLIMBED;
use crate::inference::parameters::Parameters;
use crate::inference::peak::Peak;
use crate::inference::scoring::Score;
use crate::inference::target::Target;
use crate::model::mixture::plan::{Plan, coarse_mixture};
use crate::model::mixture::verdicts::Verdicts;
use crate::model::sample::Sample;
use crate::numeric::point::{Point, centre};
use crate::numeric::random::Purpose;

/// Scoring has arrived when it moves by less than so many standard deviations, and takes at most so many steps.
const ARRIVED: f64 = 1.5;
const MAX_STEPS: usize = 15;

/// None if the likelihood vanishes there.
pub(super) fn approach(sample: &Sample, parameters: &Parameters, peak: Peak) -> Option<Peak> {
    let reached = match sample.effects.are_in_the_laboratory() {
        true => {
            let peak = by_slopes(sample, parameters, peak);
            Peak { points: widened(sample, parameters, peak.points), ..peak }
        }
        false => by_draws(sample, parameters, peak),
    };
    reached.height.is_finite().then_some(reached)
}

/// An outline from rough slopes, made as wide as the posterior.
pub(super) fn widened(sample: &Sample, parameters: &Parameters, outline: Vec<Point>) -> Vec<Point> {
    stretched(parameters, outline, &parameters.free, sample.precision.widening)
}

/// Along some parameters, by a factor. A point that would leave the prior stays where it is.
pub(super) fn stretched(
    parameters: &Parameters,
    outline: Vec<Point>,
    along: &[usize],
    factor: f64,
) -> Vec<Point> {
    let (centre, growth) = (centre(&outline), factor - 1.0);
    let moved = |point: Point| {
        let mut wider = point.clone();
        for &index in along {
            wider[index] += growth * (point[index] - centre[index]);
        }
        if parameters.contains(&wider) { wider } else { point }
    };
    outline.into_iter().map(moved).collect()
}

/// For a cheap likelihood, which may have any shape. Four times the events halve the width, so each climb starts close by.
fn by_draws(sample: &Sample, parameters: &Parameters, mut peak: Peak) -> Peak {
    let mut events = 4 * EVENTS_CLIMBED;
    while 2 * events <= sample.len() {
        let model = &coarse_mixture(sample, events, &peak.centre(), 0.0);
        peak = peak.approach(&Target { model, parameters }, Purpose::Peaks.stream(sample.seed, events));
        events *= 4;
    }
    let model = &coarse_mixture(sample, sample.len(), &peak.centre(), 0.0);
    peak.climb(&Target { model, parameters }, Purpose::Outlines.stream(sample.seed, 0))
}

/// For a costly one, which is smooth. The cuts and the production enter here.
pub(crate) fn by_slopes(sample: &Sample, parameters: &Parameters, peak: Peak) -> Peak {
    let (mut peak, mut rng) = (Peak::around(peak.points), Purpose::Outlines.stream(sample.seed, 0));
    for _ in 0..MAX_STEPS {
        let plan = Plan::rough(sample, &parameters.free, &peak.points);
        let Some((score, height)) = score(&plan, parameters, &peak.points) else { break };
        let Some((points, distance)) = score.step(parameters, &mut rng) else { break };
        peak = Peak { points, height };
        if distance < ARRIVED {
            break;
        }
    }
    peak
}

/// With the mean ln L across the outline.
pub(crate) fn score(plan: &Plan, parameters: &Parameters, outline: &[Point]) -> Option<(Score, f64)> {
    let mut height = f64::NEG_INFINITY;
    let score = Score::new(outline, parameters, |probes| {
        let Verdicts { mut event_logs, log_likelihoods, .. } =
            Verdicts::new(&plan.mixture(0, outline), probes);
        event_logs.row_iter_mut().zip(plan.sample.weights).for_each(|(mut own, weight)| own *= *weight);
        height = log_likelihoods.iter().sum::<f64>() / probes.len() as f64;
        event_logs
    })?;
    height.is_finite().then_some((score, height))
}
