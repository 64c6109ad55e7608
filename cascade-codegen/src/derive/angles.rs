//! The decay angle of each intermediate particle, which shows its spin.
//!
//! It lies between A, the visibles of the stage above, and B, those of the particle's own stage, in
//! the particle's frame. A·B is measured, and the masses give A·X and B·X, so q is not needed.

use super::kinematics::Kinematics;
use crate::algebra::{NodeId, Symbol};

/// cos θ of X_1 … X_(k−1).
pub(super) fn derive(kinematics: Kinematics) -> Vec<NodeId> {
    let graph = kinematics.graph;
    let square = |heavy| graph.symbol(Symbol::MassSquared(heavy));
    let product = |i, j| graph.symbol(Symbol::StageProduct(i, j));
    let cosine = |heavy: usize| {
        let (above, own) = (product(heavy - 1, heavy - 1), product(heavy, heavy));
        let four_squares = graph.number(4) * square(heavy);
        // 2 A·X and 2 B·X, which are 2M times the two energies.
        let energy_above = (square(heavy - 1) - square(heavy) - above).called('a', heavy);
        let own_energy = (square(heavy) - square(heavy + 1) + own).called('b', heavy);
        let momenta_squared =
            (energy_above.squared() - four_squares * above) * (own_energy.squared() - four_squares * own);
        let aligned = energy_above * own_energy - four_squares * product(heavy - 1, heavy);
        (aligned / momenta_squared.called('h', heavy).sqrt()).id
    };
    (1..kinematics.decay.stages()).map(cosine).collect()
}
