//! Summaries of samples.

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
    let spreads = variance(a).sqrt() * variance(b).sqrt();
    if spreads > 0.0 { (covariance(a, b) / spreads).clamp(-1.0, 1.0) } else { 0.0 }
}

/// The values below which the given shares of a non-empty sample lie.
pub(crate) fn quantiles<const N: usize>(values: &[f64], shares: [f64; N]) -> [f64; N] {
    let mut sorted = values.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    shares.map(|share| {
        let place = share * (sorted.len() - 1) as f64;
        let (below, above) = (sorted[place.floor() as usize], sorted[place.ceil() as usize]);
        below + place.fract() * (above - below)
    })
}
