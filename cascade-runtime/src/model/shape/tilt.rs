//! The best factor exp(t·f) for one set of angular weights, at the centre of the posterior.

use super::simulated::{Simulated, Slopes, prior_precision, squared_distances};
use nalgebra::{DMatrix, DVector};

/// The measured events, in whitened features.
pub(super) struct Measured {
    /// One event a column.
    pub features: DMatrix<f64>,
    /// Σ w f and Σ w, with the events' weights as signal.
    pub sum: DVector<f64>,
    pub count: f64,
    /// Less than the count, since an event that may be background tells less of the signal's shape.
    pub information: f64,
}

pub(super) struct Tilt {
    pub coefficients: Vec<f64>,
    pub t: DVector<f64>,
    covariance: DMatrix<f64>,
    /// Makes the curvature of ln L in t the unit matrix.
    scaling: DMatrix<f64>,
    /// The prior at t times the volume that the data leave it, less what t gains from the simulation's noise.
    pub log_occam_factor: f64,
}

/// Newton's step in t at another spectrum, and what the quadratic says that it gains.
pub(super) struct Step {
    pub change: DVector<f64>,
    pub gain: f64,
    expected: f64,
}

impl Tilt {
    /// The simulated features are whitened too.
    pub fn new(
        measured: &Measured,
        simulated: &Simulated,
        coefficients: &[f64],
        start: DVector<f64>,
    ) -> Option<Self> {
        let weights = simulated.weights(coefficients);
        let Slopes { t, weights, moments } =
            Slopes::fit(&simulated.features, &weights, &measured.sum, measured.count, start);
        let (size, precision) = (t.len(), prior_precision(t.len()));
        let curvature =
            &moments.covariance * measured.information + DMatrix::identity(size, size) * precision;
        let scaling = curvature.cholesky()?.unpack().try_inverse()?;
        let log_volume = scaling.diagonal().map(|it| (it * precision.sqrt()).ln()).sum();

        // The simulated mean has the variance Σ w² (f − ⟨f⟩)², which t fits as if it were the data's.
        let distances = squared_distances(&(&scaling * &simulated.features), &(&scaling * &moments.mean));
        let variance: f64 =
            weights.iter().zip(distances).map(|(weight, squared)| weight * weight * squared).sum();
        let log_occam_factor =
            log_volume - 0.5 * precision * t.norm_squared() - 0.5 * measured.count.powi(2) * variance;
        Some(Self {
            coefficients: coefficients.to_vec(),
            t,
            covariance: moments.covariance,
            scaling,
            log_occam_factor,
        })
    }

    /// The gradient of ln L in t, in units of the curvature. `excess` is Σ w (f − ⟨f⟩).
    pub fn pull(&self, excess: DVector<f64>) -> DVector<f64> {
        &self.scaling * (excess - &self.t * prior_precision(self.t.len()))
    }

    /// Where the features have these means.
    pub fn step(&self, measured: &Measured, means: &DVector<f64>) -> Step {
        let pull = self.pull(&measured.sum - means * measured.count);
        let change = self.scaling.tr_mul(&pull);
        // ln Z rises by δ·⟨f⟩ + δᵀΣδ / 2 to second order.
        let expected = change.dot(means) + 0.5 * change.dot(&(&self.covariance * &change));
        Step { change, gain: 0.5 * pull.norm_squared(), expected }
    }
}

impl Step {
    /// By how much the quadratic overstates the gain, if the step really changes ln Z by this.
    pub fn overstatement(&self, measured: &Measured, change_of_log_norm: f64) -> f64 {
        measured.count * (change_of_log_norm - self.expected)
    }
}
