//! Tanh-sinh quadrature on the unit interval, which copes with roots and logarithms at the ends.

use super::lanes::Lanes;
use super::vector::Vector;
use fearless_simd::prelude::*;
use std::f64::consts::PI;
use std::sync::LazyLock;

/// Five vectors of nodes, which give about eight digits.
const NODES: usize = 40;
const STEP: f64 = 0.135;

/// Each node as x, 1 − x and its weight.
static RULE: LazyLock<[[f64; NODES]; 3]> = LazyLock::new(|| {
    let t = |node: usize| (node as f64 - (NODES - 1) as f64 / 2.0) * STEP;
    let x = |t: f64| 1.0 / (1.0 + (-PI * t.sinh()).exp());
    [
        std::array::from_fn(|node| x(t(node))),
        std::array::from_fn(|node| x(-t(node))),
        std::array::from_fn(|node| STEP * PI * t(node).cosh() * x(t(node)) * x(-t(node))),
    ]
});

/// The integral of a bounded function, which gets both x and an accurate 1 − x.
pub(crate) fn integrate(function: impl Fn(f64, f64) -> f64) -> f64 {
    let [x, complement, weight] = &*RULE;
    (0..NODES).map(|node| weight[node] * function(x[node], complement[node])).sum()
}

/// The same for an integrand on vectors.
#[inline(always)]
pub(crate) fn integrate_vectors<S: Simd>(
    simd: S,
    function: impl Fn(Vector<f64, S>, Vector<f64, S>) -> Vector<f64, S>,
) -> f64 {
    let ([x, complement, weight], mut sum) = (&*RULE, Vector::<f64, S>::splat(simd, 0.0));
    for first in (0..NODES).step_by(Vector::<f64, S>::LANES) {
        let value = function(Vector::load(simd, &x[first..]), Vector::load(simd, &complement[first..]));
        sum = value.fused(Vector::load(simd, &weight[first..]), sum);
    }
    sum.0.reduce_sum()
}
