//! The climb's frame in the laboratory, from which each point's q and its parent follow.
//!
//! Y_1 = (V_0·Y_1) W_0 + (V_1·Y_1) W_1 − X e_x − Y e_y, where the W are dual to V_0 and V_1, and the e are unit
//! vectors across their plane. For a single stage, the time axis of an observer who moves along the beams with
//! V_0 stands in for V_1.

use super::errors::Level;
use crate::kinematics::momentum::{Momentum, total};
use nalgebra::Vector4;
use std::f64::consts::FRAC_PI_2;

/// The places in a frame: cos and sin of the first azimuth, and for a single stage a uniform number, V_0·V_1 and their area.
pub(super) const AZIMUTH: usize = 0;
pub(super) const HEIGHT: usize = 2;
pub(super) const CROSS: usize = 3;
pub(super) const AREA: usize = 4;
/// Then come W_0, W_1, e_x, e_y, V_1, V_2, …, each as E, px, py and pz.
pub(super) const VECTORS: usize = 5;

type Four = Vector4<f64>;

pub(super) fn size(levels: &[Level]) -> usize {
    VECTORS + 4 * (3 + levels.len())
}

/// Draws what the mass shells leave free.
pub(super) fn draw(levels: &[Level], uniform: &mut impl FnMut() -> f64, frame: &mut [f64]) {
    if levels.len() < 3 {
        // The other azimuths are a quarter turn apart.
        (frame[AZIMUTH + 1], frame[AZIMUTH]) = (FRAC_PI_2 * uniform()).sin_cos();
    }
    if levels.len() < 2 {
        frame[HEIGHT] = uniform();
    }
}

fn minkowski(a: &Four, b: &Four) -> f64 {
    a[0] * b[0] - a[1] * b[1] - a[2] * b[2] - a[3] * b[3]
}

/// For these true visibles.
pub(super) fn fill(levels: &[Level], visibles: &[Momentum], frame: &mut [f64]) {
    let sum = |level: usize| levels.get(level).map(|level| total(&visibles[level.visibles.clone()]));
    let four = |momentum: Momentum| Four::from(momentum.components());
    let lowest = total(&visibles[levels[0].visibles.clone()]);
    let second = sum(1).unwrap_or_else(|| Momentum::from_rapidity(1.0, [0.0; 2], lowest.rapidity()));
    let (cross, [own, square]) = (lowest.dot(&second), [lowest, second].map(|it| it.mass * it.mass));
    let (area_squared, [lowest, second]) = (cross * cross - own * square, [lowest, second].map(four));
    let duals =
        [(second * cross - lowest * square) / area_squared, (lowest * cross - second * own) / area_squared];

    // e_x points along V_2, and e_y towards V_3. Where there is none, the laboratory's clearest axis serves.
    let axis = |level: usize, earlier: Four| {
        let beyond = |vector: Four| {
            let across =
                vector - duals[0] * minkowski(&vector, &lowest) - duals[1] * minkowski(&vector, &second);
            let rest = across + earlier * minkowski(&across, &earlier);
            (rest, -minkowski(&rest, &rest))
        };
        let clearest = || (1..4).map(|axis| beyond(Four::ith(axis, 1.0))).max_by(|a, b| a.1.total_cmp(&b.1));
        let (rest, length_squared) = sum(level).map(four).map(beyond).or_else(clearest).unwrap_or_default();
        rest / length_squared.sqrt()
    };
    let x = axis(2, Four::zeros());
    let vectors = duals.into_iter().chain([x, axis(3, x)]).chain((1..levels.len()).filter_map(sum).map(four));

    (frame[CROSS], frame[AREA]) = (cross, area_squared.sqrt());
    frame[VECTORS..]
        .chunks_mut(4)
        .zip(vectors)
        .for_each(|(place, vector)| place.copy_from_slice(vector.as_slice()));
}
