//! The closure test, which needs no fit.
//!
//! If a density is that of its generator, the mean slope of ln L over generated events is zero at the true
//! parameters. Otherwise the inverse of the information times that slope is the bias of a fit.

use super::approach::widened;
use super::slopes::score;
use crate::error::Error;
use crate::inference::parameters::Parameters;
use crate::inference::peak::Peak;
use crate::inference::scoring::LONGEST_STEP;
use crate::inference::target::Target;
use crate::model::mixture::plan::{Plan, coarse_mixture};
use crate::model::sample::Sample;
use crate::numeric::point::{Point, centre, shift};
use crate::numeric::random::Purpose;
use crate::tasks::fit::problem::Problem;
use crate::tasks::fit::unknowns;

/// What the slope of one sample says of each mass, in GeV.
pub struct Closure {
    /// How far the peak lies from the truth. Its mean over samples is the bias.
    pub shifts: Vec<f64>,
    /// The statistical error of that.
    pub errors: Vec<f64>,
    outline: Vec<Point>,
}

pub(crate) fn closure(
    problem: &Problem,
    sample: &Sample,
    truth: &[f64],
    like: Option<&Closure>,
) -> Result<Closure, Error> {
    let failed = || Error::invalid("masses", "the likelihood has no slope there");
    let parameters = &problem.parameters;
    let outline = like
        .map(|it| it.outline.clone())
        .or_else(|| outline_at(sample, parameters, truth))
        .ok_or_else(failed)?;
    let plan = Plan::fine(sample, &parameters.free, &outline, problem.options.draws, 1.0);
    let (score, _) = score(&plan.mixture(0, &outline), parameters, &outline).ok_or_else(failed)?;

    let covariance = score.information.try_inverse().ok_or_else(failed)?;
    let shifts = score.whitening.displacement((&covariance * score.gradient).as_slice());
    let root = covariance.cholesky().ok_or_else(failed)?.unpack();
    let axes: Vec<_> = root.column_iter().map(|axis| score.whitening.displacement(axis.as_slice())).collect();
    let error = |mass: usize| axes.iter().map(|axis| axis[mass].powi(2)).sum::<f64>().sqrt();
    Ok(Closure {
        shifts: shifts[..truth.len()].to_vec(),
        errors: (0..truth.len()).map(error).collect(),
        outline,
    })
}

/// As wide as the posterior, and centred on the true masses. The production, which has no true value, is fitted.
fn outline_at(sample: &Sample, parameters: &Parameters, truth: &[f64]) -> Option<Vec<Point>> {
    let mut rng = Purpose::Outlines.stream(sample.seed, 0);
    let held = unknowns::held(sample, parameters);
    let start: Point =
        truth.iter().copied().chain(held.all[truth.len()..].iter().filter_map(|it| it.fixed)).collect();
    let target = Target { model: &coarse_mixture(sample, 1, &start, 0.0), parameters };
    let mut outline = Peak::near(&target, start, 0.005, &mut rng).points;
    for _ in 0..10 {
        let plan = Plan::rough(sample, &parameters.free, &outline);
        let (score, _) = score(&plan.mixture(0, &outline), parameters, &outline)?;
        let before = centre(&outline);
        (outline, _) = score.step(parameters, LONGEST_STEP, &mut rng)?;
        let mut back: Point = centre(&outline).iter().zip(truth).map(|(mass, truth)| truth - mass).collect();
        back.resize(before.len(), 0.0);
        outline.iter_mut().for_each(|point| shift(point, 1.0, &back));
        // The production may move by a few hundredths, over which ln L is a quadratic.
        if centre(&outline).iter().zip(&before).all(|(now, before)| (now - before).abs() < 0.08) {
            break;
        }
    }
    outline.retain(|point| parameters.contains(point));
    Some(widened(sample, parameters, outline))
}
