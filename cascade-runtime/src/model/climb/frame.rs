//! The climb's frame in the laboratory, from which each point's q and its parent follow.
//!
//! Y_1 = (V_0·Y_1) W_0 + (V_1·Y_1) W_1 − X e_x − Y e_y, where the W are dual to V_0 and V_1, and the e are unit
//! vectors across their plane. For a single stage, the time axis of an observer who moves along the beams with
//! V_0 stands in for V_1.

use super::errors::Level;
use crate::kinematics::momentum::{Momentum, total};
use nalgebra::Vector4;
use std::f64::consts::FRAC_PI_2;

/// The numbers of one point's frame, or the columns of a tile's.
pub(super) struct Frame<'a, T> {
    /// For two stages, cos and sin of the first azimuth. For one, two uniform numbers.
    pub drawn: [&'a T; DRAWN],
    /// For a single stage: V_0·V_1 and their area.
    pub cross: &'a T,
    pub area: &'a T,
    /// W_0, W_1, e_x, e_y, V_1, V_2, …, each as E, px, py and pz.
    pub vectors: &'a [[T; 4]],
}

/// So many numbers come before the vectors.
const SCALARS: usize = 4;

/// So many of those are drawn, and the rest follow from the visibles.
pub(super) const DRAWN: usize = 2;

type Four = Vector4<f64>;

impl<'a, T> Frame<'a, T> {
    #[inline(always)]
    pub fn new(numbers: &'a [T]) -> Self {
        let [first, second, cross, area] = &numbers.as_chunks::<SCALARS>().0[0];
        Self { drawn: [first, second], cross, area, vectors: numbers[SCALARS..].as_chunks().0 }
    }
}

pub(super) fn size(levels: &[Level]) -> usize {
    SCALARS + 4 * (3 + levels.len())
}

/// Draws what the mass shells leave free.
pub(super) fn draw(levels: &[Level], uniform: &mut impl FnMut() -> f64, frame: &mut [f64]) {
    let [first, second, ..] = &mut frame.as_chunks_mut::<SCALARS>().0[0];
    match levels.len() {
        1 => (*first, *second) = (uniform(), uniform()),
        // The other azimuths are a quarter turn apart.
        2 => (*second, *first) = (FRAC_PI_2 * uniform()).sin_cos(),
        _ => {}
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

    // A time axis that lies within rounding of the plane gives no direction.
    let least = if levels.len() > 2 { f64::NEG_INFINITY } else { 1e-6 };
    // e_x points along V_2, for two stages along the laboratory's time axis, and for one along the beams. e_y points
    // towards V_3. Where there is no such direction, the laboratory's clearest axis serves.
    let axis = |towards: Option<Four>, earlier: Four| {
        let beyond = |vector: Four| {
            let across =
                vector - duals[0] * minkowski(&vector, &lowest) - duals[1] * minkowski(&vector, &second);
            let rest = across + earlier * minkowski(&across, &earlier);
            (rest, -minkowski(&rest, &rest))
        };
        let clearest = || (1..4).map(|axis| beyond(Four::ith(axis, 1.0))).max_by(|a, b| a.1.total_cmp(&b.1));
        let (rest, length_squared) =
            towards.map(beyond).filter(|it| it.1 > least).or_else(clearest).unwrap_or_default();
        rest / length_squared.sqrt()
    };
    let (time, beams) = (Four::ith(0, 1.0), Four::ith(3, 1.0));
    let x = axis(Some(sum(2).map_or(if levels.len() > 1 { time } else { beams }, four)), Four::zeros());
    let vectors = duals
        .into_iter()
        .chain([x, axis(sum(3).map(four), x)])
        .chain((1..levels.len()).filter_map(sum).map(four));

    let [.., stored_cross, area] = &mut frame.as_chunks_mut::<SCALARS>().0[0];
    (*stored_cross, *area) = (cross, area_squared.sqrt());
    frame[SCALARS..]
        .chunks_mut(4)
        .zip(vectors)
        .for_each(|(place, vector)| place.copy_from_slice(vector.as_slice()));
}
