//! Summaries of samples.

use statrs::function::gamma::gamma_ur;

pub(crate) fn mean(values: &[f64]) -> f64 {
    // Measuring from the first value keeps the digits of a narrow, far-off sample.
    let first = values.first().copied().unwrap_or(0.0);
    first + values.iter().map(|value| value - first).sum::<f64>() / values.len().max(1) as f64
}

pub(crate) fn covariance(a: &[f64], b: &[f64]) -> f64 {
    let (mean_a, mean_b) = (mean(a), mean(b));
    let products = a.iter().zip(b).map(|(a, b)| (a - mean_a) * (b - mean_b));
    products.sum::<f64>() / (a.len().max(2) - 1) as f64
}

pub(crate) fn variance(values: &[f64]) -> f64 {
    covariance(values, values)
}

/// Zero if either sample is constant.
pub(crate) fn correlation(a: &[f64], b: &[f64]) -> f64 {
    let (mean_a, mean_b) = (mean(a), mean(b));
    let offsets = a.iter().zip(b).map(|(a, b)| (a - mean_a, b - mean_b));
    let [aa, ab, bb] = offsets.fold([0.0; 3], |[aa, ab, bb], (a, b)| [aa + a * a, ab + a * b, bb + b * b]);
    let spreads = aa.sqrt() * bb.sqrt();
    if spreads > 0.0 { (ab / spreads).clamp(-1.0, 1.0) } else { 0.0 }
}

/// The values below which the given fractions of a non-empty sample lie.
pub(crate) fn quantiles<const N: usize>(values: &[f64], fractions: [f64; N]) -> [f64; N] {
    // Values before `split` are the smallest, so rising fractions have ever fewer to look at.
    let (mut values, mut split) = (values.to_vec(), 0);
    fractions.map(|fraction| {
        let rank = fraction * (values.len() - 1) as f64;
        let first = if rank as usize >= split { split } else { 0 };
        split = rank as usize;
        between_ranks(&mut values[first..], split - first, rank.fract())
    })
}

/// A fraction of the way from the value of this rank to the next.
fn between_ranks(values: &mut [f64], rank: usize, fraction: f64) -> f64 {
    let (_, &mut below, higher) = values.select_nth_unstable_by(rank, f64::total_cmp);
    if fraction == 0.0 {
        return below;
    }
    below + fraction * (higher.iter().copied().fold(f64::INFINITY, f64::min) - below)
}

/// The number of equal weights that would do as well: (Σw)² / Σw².
pub(crate) fn effective_count(weights: &[f64]) -> f64 {
    weights.iter().sum::<f64>().powi(2) / weights.iter().map(|weight| weight * weight).sum::<f64>()
}

/// ln Σ exp.
pub(crate) fn log_sum(logs: &[f64]) -> f64 {
    let largest = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    if !largest.is_finite() {
        return f64::NEG_INFINITY;
    }
    largest + logs.iter().map(|log| (log - largest).exp()).sum::<f64>().ln()
}

/// The probabilities that are proportional to exp of these, or zeros if all are −∞.
pub(crate) fn probabilities(logs: &[f64]) -> Vec<f64> {
    let total = log_sum(logs);
    logs.iter().map(|log| if total.is_finite() { (log - total).exp() } else { 0.0 }).collect()
}

/// The probability that χ² with so many degrees of freedom exceeds a value.
pub(crate) fn chi_squared_tail(value: f64, freedom: f64) -> f64 {
    if value > 0.0 && value.is_finite() { gamma_ur(freedom / 2.0, value / 2.0) } else { 1.0 }
}

#[cfg(test)]
mod tests {
    use super::quantiles;

    #[test]
    fn quantiles_come_in_any_order() {
        let values = Vec::from_iter((0..101).map(|index| f64::from(index * 37 % 101)));
        assert_eq!(
            quantiles(&values, [0.125, 0.125, 0.5, 1.0, 0.0, 0.375]),
            [12.5, 12.5, 50.0, 100.0, 0.0, 37.5]
        );
    }
}
