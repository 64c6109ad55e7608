//! Fisher scoring: Newton's method with the spread of the events' own slopes as the curvature.
//!
//! That needs only first derivatives and is never negative, so it serves a likelihood that is costly and rough.

use super::parameters::Parameters;
use super::peak::Peak;
use crate::numeric::interpolation::Interpolation;
use crate::numeric::point::{Point, centre};
use crate::numeric::random::{Random, normal};
use crate::numeric::whitening::Whitening;
use nalgebra::{DMatrix, DVector};

/// A step goes at most so many standard deviations, and widens the outline by at most the next factor.
const LONGEST_STEP: f64 = 12.0;
const MOST_WIDENING: f64 = 3.0;

/// The slopes of ln L at the centre of an outline, along the axes of its whitening.
pub(crate) struct Score {
    pub whitening: Whitening,
    /// Those of the whole sample and of the prior.
    pub gradient: DVector<f64>,
    pub of_the_prior: DVector<f64>,
    /// The events' own beyond their mean, one event a row, and the sum of their squares.
    pub slopes: DMatrix<f64>,
    pub information: DMatrix<f64>,
}

impl Score {
    /// `logs_at` gives each event's weighted ln L in a row, with a column for each point.
    pub fn new(
        outline: &[Point],
        parameters: &Parameters,
        logs_at: impl FnOnce(&[Point]) -> DMatrix<f64>,
    ) -> Option<Self> {
        let probes = Interpolation::slopes(outline, &parameters.free, |point| parameters.contains(point))?;
        let mut slopes = (logs_at(&probes.points) * &probes.solution).remove_column(0);
        let priors = DVector::from_vec(probes.points.iter().map(|it| parameters.log_prior(it)).collect());
        let of_the_prior = probes.solution.tr_mul(&priors).remove_row(0);
        let (gradient, mean) = (slopes.row_sum_tr(), slopes.row_mean());
        slopes.row_iter_mut().for_each(|mut own| own -= &mean);
        Some(Self {
            whitening: probes.whitening,
            gradient,
            of_the_prior,
            information: slopes.tr_mul(&slopes),
            slopes,
        })
    }

    /// The Gaussian outline that one step leads to, and that step's length in its standard deviations.
    pub fn step(&self, parameters: &Parameters, rng: &mut Random) -> Option<(Vec<Point>, f64)> {
        let whitening = &self.whitening;
        let factor = (&self.information + self.least_curvature(parameters)).cholesky()?.unpack();
        // From standard deviations of the new outline to those of the old one.
        let axes = factor.clone().try_inverse()?.transpose();
        let pull = axes.tr_mul(&(&self.gradient + &self.of_the_prior)).cap_magnitude(LONGEST_STEP);

        // The step is shortened until the prior leaves a tenth of the draws.
        let outline = [1.0, 0.5, 0.25, 0.1, 0.0].into_iter().find_map(|length| {
            let draw = |_| whitening.point((&axes * pull.map(|pull| length * pull + normal(rng))).as_slice());
            let possible = (0..10 * Peak::POINTS).map(draw).filter(|point| parameters.contains(point));
            Some(Vec::from_iter(possible.take(Peak::POINTS))).filter(|points| points.len() == Peak::POINTS)
        })?;
        let moved = factor.tr_mul(&DVector::from_column_slice(&whitening.coordinates(&centre(&outline))));
        Some((outline, moved.norm()))
    }

    /// Where the data say nothing, an outline spreads over a parameter's natural step at most.
    fn least_curvature(&self, parameters: &Parameters) -> DMatrix<f64> {
        let (centre, size) = (self.whitening.centre(), parameters.free.len());
        let in_natural_steps = DMatrix::from_fn(size, size, |parameter, axis| {
            let index = parameters.free[parameter];
            (self.whitening.along(axis, 1.0)[index] - centre[index]) / parameters.natural_step(index, centre)
        });
        DMatrix::identity(size, size) / MOST_WIDENING.powi(2) + in_natural_steps.tr_mul(&in_natural_steps)
    }
}
