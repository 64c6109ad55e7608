//! From a peak of the search, which sees a few blurred events, to that of the whole sample.

use super::search::EVENTS_SEARCHED;
use super::slopes::score;
use crate::inference::parameters::Parameters;
use crate::inference::peak::Peak;
use crate::inference::target::Target;
use crate::model::mixture::plan::{Plan, coarse_mixture};
use crate::model::sample::Sample;
use crate::numeric::point::{Point, centre};
use crate::numeric::random::Purpose;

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

/// For a cheap likelihood, which may have any shape. Four times the events halve the width, so each ascent starts close by.
fn by_draws(sample: &Sample, parameters: &Parameters, mut peak: Peak) -> Peak {
    let mut events = 4 * EVENTS_SEARCHED;
    while 2 * events <= sample.len() {
        let model = &coarse_mixture(sample, events, &peak.centre(), 0.0);
        peak = peak.approach(&Target { model, parameters }, Purpose::Peaks.stream(sample.seed, events));
        events *= 4;
    }
    let model = &coarse_mixture(sample, sample.len(), &peak.centre(), 0.0);
    peak.ascend(&Target { model, parameters }, Purpose::Outlines.stream(sample.seed, 0))
}

/// For a costly one, which is smooth. The cuts and the production enter here.
pub(crate) fn by_slopes(sample: &Sample, parameters: &Parameters, peak: Peak) -> Peak {
    let mut plan = Plan::rough(sample, &parameters.free, &peak.points);
    let slopes = |outline: &[Point]| {
        plan.move_to(outline);
        let mixture = plan.mixture(0, outline);
        let (score, verdicts) = score(&mixture, parameters, outline)?;
        let nodes = mixture.nodes;
        plan.learn(nodes, &verdicts);
        Some(score)
    };
    peak.scored(parameters, slopes, Purpose::Outlines.stream(sample.seed, 0))
}
