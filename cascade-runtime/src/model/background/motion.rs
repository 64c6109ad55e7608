//! Coordinates for the motion of each chain's visibles in the laboratory, given the parents' summed pT.

use super::coordinates::TINY;
use crate::kinematics::chains::Chains;
use crate::kinematics::momentum::{Momentum, Transverse, missing_pt, total};
use std::f64::consts::{PI, TAU};

/// Each chain's rapidity and ln of the missing pT. For a pair also ln of half the difference of the two pT, and
/// its angle to the missing one. They come with ln of the volume in Π d³Q / (2E s) of a unit volume in them.
pub(super) fn coordinates(chains: Chains, event: &[Momentum], summed_pt: Transverse) -> (Vec<f64>, f64) {
    let (mut coordinates, mut volume, mut sums) = (Vec::new(), 0.0, Vec::new());
    for own in chains.branches().map(|branch| &event[branch.visibles()]) {
        let sum = total(own);
        coordinates.push(sum.rapidity().clamp(TINY.ln(), -TINY.ln()));
        // d³Q / 2E is d²Q_T dy / 2, and a lone visible has no s to integrate over.
        let s = if own.len() > 1 { sum.mass.powi(2).max(TINY) } else { 1.0 };
        volume -= (2.0 * s).ln();
        sums.push(sum);
    }
    let difference = sums.get(1).map(|second| [0, 1].map(|axis| 0.5 * (sums[0].p[axis] - second.p[axis])));
    let missing = missing_pt(summed_pt, event);
    if let Some([px, py]) = difference {
        let angle = (px * missing[1] - py * missing[0]).atan2(px * missing[0] + py * missing[1]);
        let turn = (angle.abs() / PI).clamp(TINY, 1.0 - TINY);
        coordinates.push((turn / (1.0 - turn)).ln());
        volume += (turn * (1.0 - turn)).ln();
    }
    for [px, py] in [missing].into_iter().chain(difference) {
        let size = px.hypot(py).max(TINY);
        coordinates.push(size.ln());
        volume += (TAU * size * size).ln();
    }
    (coordinates, volume)
}
