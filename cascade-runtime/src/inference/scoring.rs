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
pub(crate) const LONGEST_STEP: f64 = 12.0;
const MOST_WIDENING: f64 = 3.0;

/// Scoring has arrived when it moves by less than so many standard deviations, and takes at most so many steps.
const ARRIVED: f64 = 1.5;
const MAX_STEPS: usize = 15;

impl Peak {
    /// The peak that scoring reaches from here. `slopes` gives those across an outline. A step that leads downhill
    /// has gone too far, and is taken again at half its length.
    pub fn scored(
        self,
        parameters: &Parameters,
        mut slopes: impl FnMut(&[Point]) -> Option<Score>,
        mut rng: Random,
    ) -> Self {
        let mut peak = Self::around(self.points);
        let Some(mut best) = slopes(&peak.points) else { return peak };
        let mut longest = LONGEST_STEP;
        for _ in 0..MAX_STEPS {
            let Some((points, distance)) = best.step(parameters, longest, &mut rng) else { break };
            if distance < ARRIVED {
                return Self { points, height: best.height };
            }
            match slopes(&points).filter(|next| next.height > best.height) {
                Some(next) => {
                    peak = Self { points, height: next.height };
                    (best, longest) = (next, LONGEST_STEP.min(2.0 * longest));
                }
                None => longest = 0.5 * distance,
            }
        }
        peak
    }
}

/// The slopes of ln L at the centre of an outline, along the axes of its whitening.
pub(crate) struct Score {
    pub whitening: Whitening,
    /// ln of the posterior at the centre. Any other probe's would depend on the outline's width.
    height: f64,
    /// Those of the whole sample and of the prior.
    pub gradient: DVector<f64>,
    pub of_the_prior: DVector<f64>,
    /// The events' own beyond their mean, one event a row, and the sum of their squares.
    pub slopes: DMatrix<f64>,
    pub information: DMatrix<f64>,
}

impl Score {
    /// `total` is ln L at the centre. `logs` has each event's weighted part of ln L in a row, with a column for each probe.
    pub fn new(probes: Interpolation, parameters: &Parameters, total: f64, logs: &DMatrix<f64>) -> Self {
        let mut slopes = (logs * &probes.solution).remove_column(0);
        let priors = DVector::from_vec(probes.points.iter().map(|it| parameters.log_prior(it)).collect());
        let height = total + priors[0];
        let of_the_prior = probes.solution.tr_mul(&priors).remove_row(0);
        let (gradient, mean) = (slopes.row_sum_tr(), slopes.row_mean());
        slopes.row_iter_mut().for_each(|mut own| own -= &mean);
        Self {
            whitening: probes.whitening,
            height,
            gradient,
            of_the_prior,
            information: slopes.tr_mul(&slopes),
            slopes,
        }
    }

    /// The Gaussian outline that one step leads to, and that step's length in its standard deviations, up to the longest.
    pub fn step(&self, parameters: &Parameters, longest: f64, rng: &mut Random) -> Option<(Vec<Point>, f64)> {
        let whitening = &self.whitening;
        let factor = (&self.information + self.least_curvature(parameters)).cholesky()?.unpack();
        // From standard deviations of the new outline to those of the old one.
        let axes = factor.clone().try_inverse()?.transpose();
        let pull = axes.tr_mul(&(&self.gradient + &self.of_the_prior)).cap_magnitude(longest);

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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::inference::prior::Prior;
    use crate::numeric::point::column;
    use crate::numeric::random::stream;
    use crate::numeric::statistics::{mean, variance};

    /// Far from a logistic peak all events have the same slope, so each full step would overshoot it.
    #[test]
    fn scoring_reaches_a_peak_from_afar_and_outlines_it() {
        let quantile = |event: i32| (f64::from(event) + 0.5) / 300.0;
        let seen = Vec::from_iter((0..300).map(quantile).map(|it| 100.0 + (it / (1.0 - it)).ln()));
        let parameters =
            Parameters::new(&[("X", None), ("Y", Some(0.0))], Vec::new(), Prior::Flat, [0.0, 1000.0]);
        let slopes = |outline: &[Point]| {
            let probes =
                Interpolation::slopes(outline, &parameters.free, |point| parameters.contains(point))?;
            let log = |event: usize, probe: usize| {
                -2.0 * (0.5 * (seen[event] - probes.points[probe][0])).cosh().ln()
            };
            let logs = DMatrix::from_fn(seen.len(), probes.points.len(), log);
            Some(Score::new(probes, &parameters, logs.column(0).sum(), &logs))
        };
        for start in [60.0, 95.0, 130.0] {
            let outline = [start - 0.5, start, start + 0.5].map(|mass| Point::from_slice(&[mass, 0.0]));
            let reached = Peak::around(outline.to_vec()).scored(&parameters, slopes, stream(1, 0));
            // Each event has an information of a third, so the error is 0.1.
            let masses = column(&reached.points, 0);
            let (centre, width) = (mean(&masses), variance(&masses).sqrt());
            assert!(
                (centre - 100.0).abs() < 0.1 && (width - 0.1).abs() < 0.02,
                "{start}: {centre} ± {width}"
            );
        }
    }
}
