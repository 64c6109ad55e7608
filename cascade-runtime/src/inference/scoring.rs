//! Fisher scoring: Newton's method with the spread of the events' own slopes as the curvature.
//!
//! That needs only first derivatives and is never negative, so it serves a likelihood that is costly and rough.

use super::parameters::Parameters;
use crate::numeric::interpolation::Interpolation;
use crate::numeric::point::{Point, centre};
use crate::numeric::random::{Random, normal};
use nalgebra::{DMatrix, DVector};

/// A step goes at most so many standard deviations, and widens the outline by at most the next factor.
const LONGEST_STEP: f64 = 12.0;
const MOST_WIDENING: f64 = 3.0;

/// Where the data say nothing, an outline spreads over this fraction of a parameter's natural step.
const WIDEST: f64 = 0.5;

/// The events give the curvature 1 for each parameter that they determine.
const LEAST_CURVATURE: f64 = 0.3;

/// An outline has so many points. If the prior leaves fewer than one in so many draws, the step is halved.
const POINTS: usize = 400;
const DRAWS_PER_POINT: usize = 10;
const MAX_HALVINGS: i32 = 10;

/// The Gaussian outline that one step leads to, and that step's length in its standard deviations.
/// `logs` has each event's ln L in a row, and each point of the [slopes](Interpolation::slopes) across the last outline in a column.
pub(crate) fn step(
    probes: &Interpolation,
    logs: &DMatrix<f64>,
    parameters: &Parameters,
    rng: &mut Random,
) -> Option<(Vec<Point>, f64)> {
    let (whitening, size) = (&probes.whitening, parameters.free.len());
    let mut slopes = (logs * &probes.solution).remove_column(0);
    let priors =
        DVector::from_iterator(probes.points.len(), probes.points.iter().map(|it| parameters.log_prior(it)));
    let gradient = slopes.row_sum_tr() + probes.solution.tr_mul(&priors).remove_row(0);
    let mean = slopes.row_mean();
    slopes.row_iter_mut().for_each(|mut own| own -= &mean);

    let in_natural_steps = DMatrix::from_fn(size, size, |parameter, axis| {
        let (index, centre) = (parameters.free[parameter], whitening.centre());
        (whitening.along(axis, 1.0)[index] - centre[index])
            / (WIDEST * parameters.natural_step(index, centre))
    });
    let least =
        DMatrix::identity(size, size) / MOST_WIDENING.powi(2) + in_natural_steps.tr_mul(&in_natural_steps);
    let factor = (slopes.tr_mul(&slopes) + least).cholesky()?.unpack();
    // From standard deviations of the new outline to those of the old one.
    let axes = factor.clone().try_inverse()?.transpose();
    let pull = axes.tr_mul(&gradient).cap_magnitude(LONGEST_STEP);

    let outline = (0..MAX_HALVINGS).find_map(|halvings| {
        let draw = |_| {
            let deviates = pull.map(|pull| pull * 0.5_f64.powi(halvings) + normal(rng));
            whitening.point((&axes * deviates).as_slice())
        };
        let possible = (0..POINTS * DRAWS_PER_POINT).map(draw).filter(|point| parameters.contains(point));
        Some(Vec::from_iter(possible.take(POINTS))).filter(|points| points.len() == POINTS)
    })?;
    let moved = factor.tr_mul(&DVector::from_column_slice(&whitening.coordinates(&centre(&outline))));
    Some((outline, moved.norm()))
}

/// The root of the slopes' variance over the curvature, which is 1 under a right model. The peak scatters by that times
/// the posterior's width (Huber 1967). `logs` is as for a step, with one more column for the outline's centre.
pub(crate) fn scatter(logs: &DMatrix<f64>) -> f64 {
    let (middle, mut variance, mut curvature) = (logs.column(logs.ncols() - 1).sum(), 0.0, 0.0);
    for axis in 0..logs.ncols() / 2 {
        let (up, down) = (logs.column(2 * axis), logs.column(2 * axis + 1));
        variance += ((up - down) / 2.0).variance() * logs.nrows() as f64;
        curvature += 2.0 * middle - up.sum() - down.sum();
    }
    // A prior that holds the posterior leaves no curvature to judge by.
    if curvature > LEAST_CURVATURE && variance.is_finite() { (variance / curvature).sqrt() } else { 1.0 }
}
