//! Mixes signal and background. Each event enters as the ratio of its two densities.

use crate::effects::Share;
use crate::numeric::random::Random;
use rand::RngExt;
use std::f64::consts::FRAC_PI_2;

/// The grid ends where the likelihood has fallen by this much.
const NEGLIGIBLE: f64 = 12.0;

/// Σ ln, with one logarithm for many factors.
#[inline]
fn sum_of_logs(ratios: &[f64], factor: impl Fn(f64) -> f64) -> f64 {
    let of_run = |run: &[f64]| {
        let (quads, rest) = run.as_chunks::<4>();
        let products = quads
            .iter()
            .fold([1.0; 4], |products, quad| std::array::from_fn(|i| products[i] * factor(quad[i])));
        let product: f64 = products.into_iter().chain(rest.iter().map(|&ratio| factor(ratio))).product();
        if product.is_normal() { product.ln() } else { run.iter().map(|&ratio| factor(ratio).ln()).sum() }
    };
    ratios.chunks(64).map(of_run).sum()
}

fn at_share(ratios: &[f64], share: f64) -> f64 {
    sum_of_logs(ratios, |ratio| share + (1.0 - share) * ratio)
}

/// The posterior of the share f = sin²φ, on an even grid in φ. In φ its width is never below 1 / 2√N.
struct Grid {
    step: f64,
    /// Each φ, with the logarithm of its weight.
    nodes: Vec<(f64, f64)>,
}

impl Grid {
    fn new(ratios: &[f64]) -> Self {
        let count = (2.4 * (ratios.len() as f64).sqrt()) as usize + 8;
        let step = FRAC_PI_2 / count as f64;
        let node = |index: usize| {
            let angle = step * (index as f64 + 0.5);
            let (sin, cos) = angle.sin_cos();
            (angle, at_share(ratios, sin * sin) + (2.0 * sin * cos * step).ln())
        };
        // The likelihood is concave in the share, so the peak is found by walking from a guess.
        let guess = ratios.iter().filter(|&&ratio| ratio < 0.3).count() as f64 / ratios.len() as f64;
        let start = ((guess.sqrt().asin() / step) as usize).min(count - 1);
        let (mut nodes, mut best) = (Vec::with_capacity(16), f64::NEG_INFINITY);
        let mut walk = |indices: &mut dyn Iterator<Item = usize>| {
            let mut last = f64::NEG_INFINITY;
            for (angle, height) in indices.map(node) {
                nodes.push((angle, height));
                best = best.max(height);
                if height < best - NEGLIGIBLE && height < std::mem::replace(&mut last, height) {
                    break;
                }
                last = height;
            }
        };
        walk(&mut (start..count));
        walk(&mut (0..start).rev());
        Self { step, nodes }
    }

    fn log_integral(&self) -> f64 {
        let best = self.nodes.iter().map(|node| node.1).fold(f64::NEG_INFINITY, f64::max);
        best + self.nodes.iter().map(|node| (node.1 - best).exp()).sum::<f64>().ln()
    }
}

impl Share {
    /// ln L over that of pure background. A fitted share is integrated out.
    pub(super) fn log_likelihood(self, ratios: &[f64]) -> f64 {
        match self {
            Self::Fixed(share) => at_share(ratios, share),
            Self::Fitted => Grid::new(ratios).log_integral(),
        }
    }

    /// A draw from the share's posterior at one spectrum.
    pub(super) fn draw(self, ratios: &[f64], rng: &mut Random) -> f64 {
        let Self::Fixed(share) = self else {
            let grid = Grid::new(ratios);
            let (total, mut left) = (grid.log_integral(), rng.random::<f64>());
            let chosen = grid.nodes.iter().find(|node| {
                left -= (node.1 - total).exp();
                left < 0.0
            });
            return (chosen.unwrap_or(&grid.nodes[0]).0 + grid.step * (rng.random::<f64>() - 0.5))
                .sin()
                .powi(2);
        };
        share
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_share_is_integrated_out_as_the_beta_function_says() {
        // 60 events that only background explains, and 240 that signal explains 1e40 times better.
        let ratios: Vec<_> = (0..300).map(|event| if event % 5 == 0 { 0.0 } else { 1e40 }).collect();
        let log_factorial = |n: u32| (1..=n).map(|it| f64::from(it).ln()).sum::<f64>();
        let expected = 240.0 * 1e40_f64.ln() + log_factorial(60) + log_factorial(240) - log_factorial(301);
        assert!((Share::Fitted.log_likelihood(&ratios) - expected).abs() < 1e-3);
    }
}
