//! How heavy the tail of importance weights is (Vehtari et al. 2024, arXiv:1507.02646).

use crate::numeric::sorting::Sort;
use crate::numeric::statistics::{mean, probabilities};

/// Above this shape the weights' mean converges too slowly to be of use.
pub(super) const LARGEST_K: f64 = 0.7;

/// The shape k of a generalised Pareto distribution through the largest weights. They have a finite variance
/// below 1/2, and an upper end below 0. None if those weights are too few or all equal.
pub(super) fn pareto_k(weights: &[f64]) -> Option<f64> {
    let count = (weights.len() / 5).min(3 * weights.len().isqrt());
    (count >= 5).then_some(())?;
    let mut sorted = weights.to_vec();
    sorted.sort_rising(|weight| *weight);
    let (bulk, tail) = sorted.split_at(sorted.len() - count);
    let excesses: Vec<_> = tail.iter().map(|weight| weight - bulk[bulk.len() - 1]).collect();

    // Zhang and Stephens 2009 (Technometrics 51, 316): the posterior mean of θ = −k / σ, on a grid.
    let k_at = |theta: f64| mean(&Vec::from_iter(excesses.iter().map(|excess| (-theta * excess).ln_1p())));
    let (steps, quartile, largest) = (30 + count.isqrt(), excesses[count / 4], excesses[count - 1]);
    let theta_at =
        |step| 1.0 / largest + (1.0 - (steps as f64 / (step as f64 + 0.5)).sqrt()) / (3.0 * quartile);
    let thetas: Vec<_> = (0..steps).map(theta_at).collect();
    let log_likelihood = |&theta: &f64| {
        let k = k_at(theta);
        count as f64 * ((-theta / k).ln() - k - 1.0)
    };
    let posterior = probabilities(&thetas.iter().map(log_likelihood).collect::<Vec<_>>());
    let k = k_at(thetas.iter().zip(posterior).map(|(theta, probability)| theta * probability).sum());
    Some(k).filter(|k| k.is_finite())
}

#[cfg(test)]
mod tests {
    use super::pareto_k;
    use crate::numeric::random::stream;
    use rand::RngExt;

    /// The tolerance is four standard errors.
    #[test]
    fn the_shape_of_a_known_tail_is_found() {
        let mut rng = stream(1, 0);
        for k in [-0.5, 0.3, 1.0] {
            let weights: Vec<_> = (0..200_000).map(|_| (rng.random::<f64>().powf(-k) - 1.0) / k).collect();
            let found = pareto_k(&weights).unwrap();
            assert!((found - k).abs() < 0.22, "{found} for {k}");
        }
        assert_eq!([pareto_k(&[1.0; 1000]), pareto_k(&[1.0, 2.0])], [None; 2]);
    }
}
