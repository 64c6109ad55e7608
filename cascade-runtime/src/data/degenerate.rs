//! Events whose momenta are linearly dependent, so that no finite density exists at them.

use crate::kinematics::derived::Derived;
use crate::kinematics::momentum::{Momentum, mass_squared};
use nalgebra::Matrix4;

/// A squared length below this fraction of s is lost in the arithmetic.
const VANISHING: f64 = 1e-13;

/// Whether the event is degenerate for this chain, or without one, for any chain.
pub fn is_degenerate(chain: Option<&Derived>, event: &[Momentum]) -> bool {
    match chain {
        Some(chain) => are_dependent(event, chain.emissions().map(|emitted| emitted.start)),
        None => {
            // Each bit says that a stage starts at the next visible. The longest chains imply the shorter ones.
            let cuts = event.len().clamp(1, 12) - 1;
            let mut chains = (0..1_u32 << cuts).filter(|starts| starts.count_ones() as usize == cuts.min(3));
            chains
                .any(|starts| are_dependent(event, (0..=cuts).filter(|&at| (2 * starts + 1) >> at & 1 == 1)))
        }
    }
}

/// Gram–Schmidt on the first four Q_i, the sums of the visibles from each of `starts` on.
fn are_dependent(event: &[Momentum], starts: impl Iterator<Item = usize>) -> bool {
    let sums: Vec<_> = starts.take(4).map(|start| &event[start..]).collect();
    let dot = |a: &[Momentum], b: &[Momentum]| a.iter().flat_map(|p| b.iter().map(|q| p.dot(q))).sum::<f64>();
    let mut gram = Matrix4::from_fn(|i, j| sums.get(i).zip(sums.get(j)).map_or(0.0, |(a, b)| dot(a, b)));
    let s = mass_squared(event);
    for axis in 0..sums.len() {
        let square = gram[(axis, axis)];
        if square.abs() <= VANISHING * s {
            return true;
        }
        gram -= gram.column(axis) * gram.row(axis) / square;
    }
    false
}
