//! How far the masses would move with another simulation of the same size.
//!
//! Another response changes each event's ln L by δ. With g the events' own slopes, the peak then moves by
//! −(Σ g gᵀ)⁻¹ Σ g δ in the mean, since the covariance of two slopes is minus the mixed curvature. So each response
//! costs the likelihood at one point, and no fit.

use crate::error::Error;
use crate::inference::peak::Peak;
use crate::model::mixture::plan::Plan;
use crate::model::mixture::verdicts::Verdicts;
use crate::model::sample::Sample;
use crate::numeric::point::{Point, centre};
use crate::numeric::random::Purpose;
use crate::tasks::fit::imperfect::slopes::score;
use crate::tasks::fit::problem::Problem;
use crate::tasks::fit::result::Fit;
use nalgebra::DVector;

/// So many responses give the error to a fifth of itself, and a usual total to 3%.
const RESPONSES: usize = 16;

/// The masses' shifts for each of some responses. None if the likelihood has no slopes at the result.
pub(crate) fn shifts(problem: &Problem, fit: &Fit) -> Result<Option<Vec<Vec<f64>>>, Error> {
    let (effects, parameters) =
        (&problem.options.effects, &problem.parameters.widened(fit.max_mass / problem.parameters.max_mass()));
    let Some(response) = &effects.response else { return Ok(None) };
    let (sample, outline) = (problem.sample()?, fit.cloud(Peak::POINTS));
    let plan = Plan::rough(&sample, &parameters.free, &outline);
    let Some((score, _)) = score(&plan.mixture(0, &outline), parameters, &outline) else { return Ok(None) };
    let Some(covariance) = score.information.clone().try_inverse() else { return Ok(None) };

    let central = logs(&plan, &outline);
    let shifts_of = |number: usize| {
        problem.options.progress.report("response", number, RESPONSES);
        let varied =
            effects.with_response(response.varied(&mut Purpose::Responses.stream(sample.seed, number)));
        let other = Sample::new(
            problem.chains,
            problem.events,
            &problem.weights,
            &varied,
            &problem.angles,
            sample.seed,
        )?;
        let mut plan = plan.clone();
        plan.sample = &other;
        let step = -&covariance * score.slopes.tr_mul(&(logs(&plan, &outline) - &central));
        Ok(score.whitening.displacement(step.as_slice())[..parameters.masses].to_vec())
    };
    let all = (0..RESPONSES).map(shifts_of).collect::<Result<Vec<_>, Error>>()?;
    Ok(all.iter().flatten().all(|shift| shift.is_finite()).then_some(all))
}

/// Each event's weighted ln L at the centre.
fn logs(plan: &Plan, outline: &[Point]) -> DVector<f64> {
    let logs = Verdicts::new(&plan.mixture(0, outline), &[centre(outline)]).event_logs;
    DVector::from_fn(logs.nrows(), |event, _| logs[(event, 0)] * plan.sample.weight(event))
}
