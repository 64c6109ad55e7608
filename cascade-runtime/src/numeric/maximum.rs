//! The maximum of a likelihood of many events under Gaussian priors, with its covariance.
//!
//! Each step is Newton's, with the summed squares of the events' own slopes as the curvature (Berndt, Hall, Hall and
//! Hausman, 1974). That is never negative, and needs no second derivatives.

use super::parallel;
use super::point::dot;
use nalgebra::{DMatrix, DVector};

/// The ascent ends when a step gains less than this in ln L, or after so many steps.
const SETTLED: f64 = 0.05;
const MAX_STEPS: usize = 60;

/// The lengths at which each step is tried in turn, for as long as they gain.
const LONGER: [f64; 2] = [2.0, 4.0];
const SHORTER: [f64; 6] = [0.5, 0.25, 0.1, 0.03, 0.01, 0.001];

/// That of the finite differences, in a prior's widths.
const NUDGE: f64 = 1e-5;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Guess {
    pub centre: f64,
    pub width: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Maximum {
    pub point: DVector<f64>,
    /// Turns normal deviates into a draw's distance from the point.
    pub spread: DMatrix<f64>,
}

/// `logs` gives each event's ln L at a point. The ascent starts at the priors' centres. None if ln L is no number there.
pub(crate) fn maximise(
    logs: &(dyn Fn(&[f64]) -> Vec<f64> + Sync),
    weights: &[f64],
    priors: &[Guess],
) -> Option<Maximum> {
    // In these coordinates the prior is a standard normal.
    let size = priors.len();
    let point =
        |pulls: &DVector<f64>| DVector::from_fn(size, |i, _| priors[i].centre + priors[i].width * pulls[i]);
    let trial = |pulls: DVector<f64>| {
        let logs = logs(point(&pulls).as_slice());
        let height = dot(&logs, weights) - 0.5 * pulls.norm_squared();
        // An overflow is no gain.
        Trial {
            height: if height.is_finite() { height } else { f64::NEG_INFINITY },
            logs: logs.into(),
            pulls,
        }
    };
    let (signed, mut best) = (DVector::from_column_slice(weights), trial(DVector::zeros(size)));
    let roots = signed.map(|weight| weight.abs().sqrt());
    for steps in 1.. {
        let slope = |axis: usize| {
            let nudged =
                trial(&best.pulls + DVector::from_fn(size, |i, _| if i == axis { NUDGE } else { 0.0 }));
            (nudged.logs - &best.logs) / NUDGE
        };
        let mut slopes = DMatrix::from_columns(&parallel::for_each_index(size, slope));
        let gradient = slopes.tr_mul(&signed) - &best.pulls;
        slopes.column_iter_mut().for_each(|mut column| column.component_mul_assign(&roots));
        let curvature = (slopes.tr_mul(&slopes) + DMatrix::identity(size, size)).cholesky()?;

        let (step, before) = (curvature.solve(&gradient), best.height);
        let start = best.pulls.clone();
        best = best.along(|length| trial(&start + &step * length));
        if best.height - before < SETTLED || steps == MAX_STEPS {
            let widths = DMatrix::from_diagonal(&DVector::from_fn(size, |i, _| priors[i].width));
            let spread = widths * curvature.unpack().try_inverse()?.transpose();
            return best.height.is_finite().then(|| Maximum { point: point(&best.pulls), spread });
        }
    }
    None
}

struct Trial {
    pulls: DVector<f64>,
    logs: DVector<f64>,
    height: f64,
}

impl Trial {
    /// The best that a step gives, or itself.
    fn along(self, at: impl Fn(f64) -> Self) -> Self {
        let whole = at(1.0);
        if whole.height > self.height {
            let mut best = whole;
            for longer in LONGER.into_iter().map(&at) {
                if longer.height <= best.height {
                    break;
                }
                best = longer;
            }
            return best;
        }
        SHORTER.into_iter().map(at).find(|shorter| shorter.height > self.height).unwrap_or(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::random::{normal, stream};
    use crate::numeric::statistics::{mean, variance};

    #[test]
    fn it_finds_a_gaussians_mean_and_width_with_their_errors() {
        let mut rng = stream(1, 0);
        let values = Vec::from_iter((0..5000).map(|_| 3.0 + 0.5 * normal(&mut rng)));
        let logs = |point: &[f64]| {
            values
                .iter()
                .map(|value| -0.5 * ((value - point[0]) / point[1].exp()).powi(2) - point[1])
                .collect()
        };
        let found = maximise(&logs, &[1.0; 5000], &[Guess { centre: 0.0, width: 5.0 }; 2]).unwrap();
        let (width, covariance) = (variance(&values).sqrt(), &found.spread * found.spread.transpose());
        assert!((found.point[0] - mean(&values)).abs() < 1e-3 && (found.point[1] - width.ln()).abs() < 2e-3);
        assert!((covariance[(0, 0)] * 5000.0 / (width * width) - 1.0).abs() < 0.1);
        assert!((covariance[(1, 1)] * 10_000.0 - 1.0).abs() < 0.2);
    }
}
