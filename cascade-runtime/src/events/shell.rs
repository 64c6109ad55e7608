//! Tells the visibles' real masses from the rounding noise in E² − p².

use crate::{Momentum, Rounding};

/// A soft particle inherits the arithmetic errors of the harder ones that it came from.
const INHERITED_NOISE: f64 = 1e-10;

pub(super) fn settle_masses(momenta: &mut [Momentum], visibles: usize, rounding: Rounding) {
    for visible in 0..visibles {
        let column = momenta.iter().skip(visible).step_by(visibles);
        let common = common_mass(column, rounding);
        for momentum in momenta.iter_mut().skip(visible).step_by(visibles) {
            *momentum = Momentum::on_shell(common.unwrap_or(momentum.mass), momentum.p);
        }
    }
}

/// The one mass that all the momenta share within their rounding, if there is one.
fn common_mass<'a>(column: impl Iterator<Item = &'a Momentum> + Clone, rounding: Rounding) -> Option<f64> {
    let first = column.clone().next()?.mass;
    if column.clone().all(|momentum| momentum.mass == first) {
        return Some(first);
    }
    let squares: Vec<_> = column.map(|momentum| (momentum.square(), noise(momentum, rounding))).collect();
    let weight: f64 = squares.iter().map(|(_, noise)| noise.powi(-2)).sum();
    let mean = squares.iter().map(|(square, noise)| square / noise.powi(2)).sum::<f64>() / weight;
    let pulls = squares.iter().map(|(square, noise)| (square - mean) / noise);
    if pulls.clone().any(|pull| pull.abs() > 1.0) {
        return None;
    }
    let scatter = pulls.map(|pull| pull * pull).sum::<f64>() / squares.len() as f64;
    let significant = mean > 4.0 * (scatter / weight).sqrt();
    Some(if significant { mean.sqrt() } else { 0.0 })
}

/// Twice the most that rounding can move E² − p².
fn noise(momentum: &Momentum, rounding: Rounding) -> f64 {
    let shifts = momentum.components().into_iter().zip(rounding.steps(momentum));
    shifts.map(|(value, step)| 2.0 * value.abs() * step).sum::<f64>()
        + INHERITED_NOISE * momentum.energy.powi(2)
}
