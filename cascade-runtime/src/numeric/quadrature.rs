//! Tanh-sinh quadrature on the unit interval, which copes with roots and logarithms at the ends.

use fearless_simd::{Level, dispatch};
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
#[inline(always)]
pub(crate) fn integrate(function: impl Fn(f64, f64) -> f64) -> f64 {
    let [x, complement, weight] = &*RULE;
    // Filling an array first lets the compiler vectorise the integrand.
    dispatch!(Level::new(), _simd => {
        let mut terms = [0.0; NODES];
        for (node, term) in terms.iter_mut().enumerate() {
            *term = weight[node] * function(x[node], complement[node]);
        }
        let sums = terms.as_chunks::<4>().0.iter().fold([0.0; 4], |sums, four| std::array::from_fn(|i| sums[i] + four[i]));
        sums.iter().sum()
    })
}
