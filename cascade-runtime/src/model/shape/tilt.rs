//! The integral over t for one set of angular weights, by Laplace's method:
//!
//! ```text
//! ∫ dt prior(t) L(t) ≈ L(t̂) exp(−λ t̂² / 2) √(λ^n / det C),     ln L = Σ w ln (f + (1 − f) r s(t·f) / Z(t))
//! ```
//!
//! λ is the precision of the Gaussian prior, and n the number of features. The best t̂ is found at every point.
//! The curvature C hardly changes across a posterior, and is that at the pilot.

use super::simulated::{NEWTON_STEPS, SETTLED, Simulated, Slopes, prior_precision, squared_distances};
use nalgebra::{DMatrix, DVector};

/// The factor levels off at so many times that of a typical event. A plain exponential could raise the far tail of
/// the resolution, where no simulated event lies to count in Z, and so explain events beyond a wrong boundary for free.
const CEILING: f64 = 20.0;

/// The measured events.
pub(super) struct Measured {
    /// Whitened, and one event a column.
    features: DMatrix<f64>,
    weights: Vec<f64>,
    /// Those times the probability of being signal at the pilot, and the background's fraction there.
    signal_weights: DVector<f64>,
    fraction: f64,
    /// The mean of the signal's features, where t·f counts as zero.
    centre: DVector<f64>,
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

impl Measured {
    pub fn new(features: DMatrix<f64>, weights: Vec<f64>, signal_weights: &[f64], fraction: f64) -> Self {
        let signal_weights = DVector::from_column_slice(signal_weights);
        let centre = &features * &signal_weights / signal_weights.sum().max(f64::MIN_POSITIVE);
        Self { features, weights, signal_weights, fraction, centre }
    }
}

impl Tilt {
    /// From events that were simulated at the pilot, whose features are whitened too. The ceiling hardly matters there.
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
        let at_the_centre = t.dot(&measured.centre);
        let factors_of = |features: &DMatrix<f64>| features.tr_mul(&t).map(|log| factor(log - at_the_centre));
        let (factors, simulated_factors) = (factors_of(&measured.features), factors_of(features));
        let norm = untilted.dot(&simulated_factors);
        let ratios: Vec<_> =
            ratios.iter().zip(&factors).map(|(ratio, factor)| ratio * factor / norm).collect();

        let precision = prior_precision(t.len());
        let log_prior = -0.5 * precision * t.norm_squared();
        let (mut height, mut as_signal) = (log_prior, DVector::zeros(ratios.len()));
        for (event, (ratio, weight)) in ratios.iter().zip(&measured.weights).enumerate() {
            let density = measured.fraction + (1.0 - measured.fraction) * ratio;
            height += weight * density.ln();
            as_signal[event] = weight * (1.0 - measured.fraction / density);
        }

        let slope = |features: &DMatrix<f64>, weights: &DVector<f64>, factors: &DVector<f64>| {
            let pulls = weights.zip_map(factors, |weight, factor| weight * (1.0 - factor / CEILING));
            features * &pulls - &measured.centre * pulls.sum()
        };
        let expected = untilted.component_mul(&simulated_factors) * (as_signal.sum() / norm);
        let gradient = slope(&measured.features, &as_signal, &factors)
            - slope(features, &expected, &simulated_factors)
            - &t * precision;
        Self { t, ratios, log_prior, height, gradient }
    }
}

/// s, which is exp(t·f) well below its ceiling.
fn factor(log: f64) -> f64 {
    ((-log).exp() + CEILING.recip()).recip()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::random::{normal, stream};

    /// Two Gaussian features, of which the last measured event has the first this far out.
    fn trial(t: [f64; 2], outlier: f64) -> Trial {
        let mut rng = stream(1, 0);
        let [mut features, simulated] =
            [100, 2400].map(|events| DMatrix::from_fn(2, events, |_, _| normal(&mut rng)));
        features[(0, 99)] = outlier;
        let measured = Measured::new(features, vec![1.0; 100], &[1.0; 100], 0.1);
        let untilted = DVector::from_element(2400, 1.0 / 2400.0);
        Trial::new(DVector::from_row_slice(&t), &measured, (&simulated, &untilted), &[5.0; 100])
    }

    #[test]
    fn the_gradient_is_the_slope_of_the_height() {
        let height = |t| trial(t, 4.0).height;
        let slopes = [
            (height([0.8001, -0.5]) - height([0.7999, -0.5])) / 2e-4,
            (height([0.8, -0.4999]) - height([0.8, -0.5001])) / 2e-4,
        ];
        assert!((trial([0.8, -0.5], 4.0).gradient - DVector::from_row_slice(&slopes)).norm() < 1e-4);
    }

    /// With a plain exponential, the far one would gain 20 more in ln L.
    #[test]
    fn an_event_beyond_all_simulated_ones_gains_no_more_for_being_further_out() {
        let [near, far] = [10.0, 50.0].map(|outlier| trial([0.5, 0.0], outlier).height);
        assert!((far - near).abs() < 0.5, "{near} and {far}");
    }
}
