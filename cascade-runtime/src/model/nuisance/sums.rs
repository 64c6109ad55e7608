//! Σ ln of each event's density, for eight nodes at a time.

use crate::numeric::elementary::ln;
use crate::numeric::lanes::{Packed, WIDTH};
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8};

/// So many densities share a logarithm. Each is kept within this factor of the background's, so
/// that their product stays in range.
const RUN: usize = 4;
const LARGEST_RATIO: f64 = 1e70;

/// An event's density over the background's is a_0 + Σ a_c r_c, where `ratios` has the r of each
/// event and `factors` the a of each node. `weights` are empty if all events count alike.
pub(crate) fn sums_of_logs(
    level: Level,
    factors: &[f64],
    components: usize,
    ratios: &[f64],
    weights: &[f64],
) -> Vec<f64> {
    let (mut sums, mut packed) = (Vec::new(), vec![Packed::default(); components + 1]);
    for nodes in factors.chunks(WIDTH * (components + 1)) {
        for (lane, node) in nodes.chunks(components + 1).enumerate() {
            packed.iter_mut().zip(node).for_each(|(vector, &factor)| vector.0[lane] = factor);
        }
        sums.extend(dispatch!(level, simd => sum(simd, &packed, ratios, weights)));
    }
    sums.truncate(factors.len() / (components + 1));
    sums
}

// These are inlined into the dispatcher, which is the function compiled for the chosen instruction set.
#[inline(always)]
fn sum<S: Simd>(simd: S, factors: &[Packed], ratios: &[f64], weights: &[f64]) -> [f64; WIDTH] {
    let (components, mut sum) = (factors.len() - 1, f64x8::splat(simd, 0.0));
    if weights.is_empty() {
        for run in ratios.chunks(RUN * components) {
            let mut product = f64x8::splat(simd, 1.0);
            for event in run.chunks(components) {
                product *= density(simd, factors, event);
            }
            sum += ln(product);
        }
    }
    for (event, &weight) in ratios.chunks(components).zip(weights) {
        sum = ln(density(simd, factors, event)).mul_add(weight, sum);
    }
    sum.to_array()
}

#[inline(always)]
fn density<S: Simd>(simd: S, factors: &[Packed], ratios: &[f64]) -> f64x8<S> {
    let mut density = factors[0].load(simd);
    for (factor, &ratio) in factors[1..].iter().zip(ratios) {
        density = factor.load(simd).mul_add(ratio, density);
    }
    density.max(LARGEST_RATIO.recip()).min(LARGEST_RATIO)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::nuisance::grid::fitted_fraction;
    use crate::numeric::point::dot;
    use crate::numeric::random::stream;
    use crate::numeric::statistics::log_sum;
    use rand::RngExt;
    use statrs::function::beta::ln_beta;

    #[test]
    fn the_sums_equal_plain_ones_at_every_level() {
        let mut rng = stream(1, 0);
        let [factors, ratios, weights] =
            [11 * 4, 23 * 3, 23].map(|count| Vec::from_iter((0..count).map(|_| rng.random::<f64>())));
        for (name, level) in crate::numeric::lanes::levels() {
            for weights in [&[][..], &weights] {
                for (node, fast) in factors.chunks(4).zip(sums_of_logs(level, &factors, 3, &ratios, weights))
                {
                    let logs = ratios.chunks(3).map(|event| (node[0] + dot(&node[1..], event)).ln());
                    let plain: f64 =
                        logs.zip(weights.iter().chain([1.0].iter().cycle())).map(|(a, b)| a * b).sum();
                    assert!((fast - plain).abs() < 1e-6, "{name}");
                }
            }
        }
    }

    #[test]
    fn the_fraction_is_integrated_out_as_the_beta_function_says() {
        // 60 events that only background explains, and 240 that signal explains 1e40 times better.
        let ratios: Vec<_> = (0..300).map(|event| if event % 5 == 0 { 0.0 } else { 1e40 }).collect();
        let grid = fitted_fraction(300);
        let factors: Vec<_> = grid.iter().flat_map(|it| [it.reported[0], 1.0 - it.reported[0]]).collect();
        let sums = sums_of_logs(Level::new(), &factors, 1, &ratios, &[]);
        let found = log_sum(&Vec::from_iter(sums.iter().zip(&grid).map(|(sum, it)| sum + it.prior.ln())));
        assert!((found - 240.0 * 1e40_f64.ln() - ln_beta(61.0, 241.0)).abs() < 1e-3);
    }
}
