//! Tells the visibles' real masses from the rounding noise in E² − p².

use super::rounding::Rounding;
use crate::kinematics::momentum::Momentum;

/// A soft particle inherits the arithmetic errors of the harder ones that it came from.
const INHERITED_NOISE: f64 = 1e-10;

/// Puts the momenta on shell. Gives the visibles whose common mass could not be averaged out of
/// their rounding, because their energy is the same in all events, as in the parent's rest frame.
pub(super) fn settle_masses(momenta: &mut [Momentum], visibles: usize, rounding: Rounding) -> Vec<usize> {
    let mut uncertain = Vec::new();
    for visible in 0..visibles {
        let common = common_mass(momenta.iter().skip(visible).step_by(visibles), rounding);
        for momentum in momenta.iter_mut().skip(visible).step_by(visibles) {
            *momentum = Momentum::on_shell(common.map_or(momentum.mass, |(mass, _)| mass), momentum.p);
        }
        uncertain.extend(
            common.filter(|&(_, one_energy)| one_energy && rounding != Rounding::NONE).map(|_| visible),
        );
    }
    uncertain
}

/// The one mass that all the momenta share within their rounding, if there is one, and whether they share their energy too.
fn common_mass<'a>(
    column: impl Iterator<Item = &'a Momentum> + Clone,
    rounding: Rounding,
) -> Option<(f64, bool)> {
    let first = column.clone().next()?;
    if column.clone().all(|momentum| momentum.mass == first.mass) {
        return Some((first.mass, false));
    }
    let squares: Vec<_> =
        column.clone().map(|momentum| (momentum.square(), noise(momentum, rounding))).collect();
    let weight: f64 = squares.iter().map(|(_, noise)| noise.powi(-2)).sum();
    let mean = squares.iter().map(|(square, noise)| square / noise.powi(2)).sum::<f64>() / weight;
    let pulls = squares.iter().map(|(square, noise)| (square - mean) / noise);
    if pulls.clone().any(|pull| pull.abs() > 1.0) {
        return None;
    }
    let scatter = pulls.map(|pull| pull * pull).sum::<f64>() / squares.len() as f64;
    let step = rounding.steps(first)[0];
    let one_energy = column.clone().all(|momentum| (momentum.energy - first.energy).abs() <= step);
    let error = 4.0 * (scatter / weight).sqrt() + if one_energy { first.energy * step } else { 0.0 };
    Some((roundest_root(mean, error), one_energy))
}

/// The mass with the fewest digits whose square lies within the error. Generators use round masses.
fn roundest_root(square: f64, error: f64) -> f64 {
    let root = square.max(0.0).sqrt();
    let mut rounded = (0..12).filter_map(|decimals| format!("{root:.decimals$e}").parse::<f64>().ok());
    if square <= error {
        0.0
    } else {
        rounded.find(|mass| (mass * mass - square).abs() <= error).unwrap_or(root)
    }
}
/// Twice the most that rounding can move E² − p².
fn noise(momentum: &Momentum, rounding: Rounding) -> f64 {
    let shifts = momentum.components().into_iter().zip(rounding.steps(momentum));
    shifts.map(|(value, step)| 2.0 * value.abs() * step).sum::<f64>()
        + INHERITED_NOISE * momentum.energy.powi(2)
}
