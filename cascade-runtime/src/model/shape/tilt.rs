//! The integral over t for one set of angular weights, by Laplace's method:
//!
//! ```text
//! ∫ dt prior(t) L(t) ≈ L(t̂) exp(−λ t̂² / 2) √(λ^n / det C),     ln L = Σ w ln (f + (1 − f) r exp(t·f) / Z(t))
//! ```
//!
//! λ is the precision of the Gaussian prior, and n the number of features. The best t̂ is found at every point.
//! The curvature C hardly changes across a posterior, and is that at the pilot.

use super::simulated::{NEWTON_STEPS, SETTLED, Simulated, Slopes, prior_precision, squared_distances};
use nalgebra::{DMatrix, DVector};

/// The measured events.
pub(super) struct Measured {
    /// Whitened, and one event a column.
    pub features: DMatrix<f64>,
    pub weights: Vec<f64>,
    /// Those times the probability of being signal at the pilot, and the background's fraction there.
    pub signal_weights: DVector<f64>,
    pub fraction: f64,
}

pub(super) struct Tilt {
    pub coefficients: Vec<f64>,
    /// The indices of the nodes that have these coefficients.
    nodes: Vec<usize>,
    /// The best at the pilot.
    pub t: DVector<f64>,
    /// C⁻¹.
    covariance: DMatrix<f64>,
    /// ln of the root above, less what t gains from the simulation's noise.
    log_volume: f64,
}

/// One tilt at its best t for one point.
pub(crate) struct Tilted<'a> {
    pub nodes: &'a [usize],
    /// Each event's signal over the background, with the shape.
    pub ratios: Vec<f64>,
    /// ln of what the integral has beside L.
    pub log_factor: f64,
}

/// ln of the prior times L at one t, with its gradient.
struct Trial {
    t: DVector<f64>,
    ratios: Vec<f64>,
    log_prior: f64,
    height: f64,
    gradient: DVector<f64>,
}

impl Tilt {
    /// From events that were simulated at the pilot, whose features are whitened too.
    pub fn new(
        measured: &Measured,
        simulated: &Simulated,
        coefficients: &[f64],
        nodes: Vec<usize>,
        start: DVector<f64>,
    ) -> Option<Self> {
        let (sum, count) = (&measured.features * &measured.signal_weights, measured.signal_weights.sum());
        let Slopes { t, weights, moments } =
            Slopes::fit(&simulated.features, &simulated.weights(coefficients), &sum, count, start);

        // An event that is signal with the probability p tells p² of what a certain one does about the shape.
        let informations =
            measured.signal_weights.iter().zip(&measured.weights).map(|(own, all)| own * own / all);
        let information: f64 = informations.filter(|it| it.is_finite()).sum();
        let (size, precision) = (t.len(), prior_precision(t.len()));
        let curvature = &moments.covariance * information + DMatrix::identity(size, size) * precision;
        let scaling = curvature.cholesky()?.unpack().try_inverse()?;
        let log_root = scaling.diagonal().map(|it| (it * precision.sqrt()).ln()).sum();

        // The simulated mean has the variance Σ w² (f − ⟨f⟩)², which t fits as if it were the data's.
        let distances = squared_distances(&(&scaling * &simulated.features), &(&scaling * &moments.mean));
        let variance: f64 =
            weights.iter().zip(distances).map(|(weight, squared)| weight * weight * squared).sum();
        let log_volume = log_root - 0.5 * count * count * variance;
        Some(Self {
            coefficients: coefficients.to_vec(),
            nodes,
            t,
            covariance: scaling.tr_mul(&scaling),
            log_volume,
        })
    }

    /// Climbs from the pilot's t by Newton's method. A step that does not gain is halved.
    pub fn fit(&self, measured: &Measured, simulated: &Simulated, ratios: &[f64]) -> Tilted<'_> {
        let untilted = simulated.weights(&self.coefficients);
        let try_out = |t: DVector<f64>| Trial::new(t, measured, (&simulated.features, &untilted), ratios);
        let (mut best, mut length, mut still_to_gain) = (try_out(self.t.clone()), 1.0, 0.0);
        for _ in 0..NEWTON_STEPS {
            let step = &self.covariance * &best.gradient * length;
            let gain = 0.5 * step.dot(&best.gradient);
            if gain < SETTLED {
                still_to_gain = gain;
                break;
            }
            let next = try_out(&best.t + step);
            if next.height > best.height { best = next } else { length *= 0.5 }
        }
        Tilted {
            nodes: &self.nodes,
            ratios: best.ratios,
            log_factor: best.log_prior + still_to_gain + self.log_volume,
        }
    }
}

impl Trial {
    /// `simulated` are features, and their weights at t = 0.
    fn new(
        t: DVector<f64>,
        measured: &Measured,
        simulated: (&DMatrix<f64>, &DVector<f64>),
        ratios: &[f64],
    ) -> Self {
        let (features, untilted) = simulated;
        let weights = features.tr_mul(&t).zip_map(untilted, |log, weight| weight * log.exp());
        let norm = weights.sum();
        let mean = features * weights / norm;

        let (logs, precision) = (measured.features.tr_mul(&t), prior_precision(t.len()));
        let ratios: Vec<_> = ratios.iter().zip(&logs).map(|(ratio, log)| ratio * log.exp() / norm).collect();
        let log_prior = -0.5 * precision * t.norm_squared();
        let (mut height, mut as_signal) = (log_prior, DVector::zeros(ratios.len()));
        for (event, (ratio, weight)) in ratios.iter().zip(&measured.weights).enumerate() {
            let density = measured.fraction + (1.0 - measured.fraction) * ratio;
            height += weight * density.ln();
            as_signal[event] = weight * (1.0 - measured.fraction / density);
        }
        let gradient = &measured.features * &as_signal - mean * as_signal.sum() - &t * precision;
        Self { t, ratios, log_prior, height, gradient }
    }
}
