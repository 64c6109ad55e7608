//! The decay angle of each intermediate particle, which shows its spin.
//!
//! It lies between A, the visibles of the stage above, and B, those of the particle's own stage, in
//! the particle's frame. A·B is measured, and the masses give A·X and B·X, so q is not needed.

use super::kinematics::Kinematics;
use crate::algebra::{Expressions, NodeId, Symbol, Term};

/// What the angle of one particle X follows from.
pub(super) struct Vertex<'g> {
    /// X².
    pub square: Term<'g>,
    /// The fall of the squared mass in the stage above, and in its own.
    pub gaps: [Term<'g>; 2],
    /// A², A·B and B².
    pub products: [Term<'g>; 3],
}

impl<'g> Vertex<'g> {
    pub fn cosine(self, graph: &'g Expressions, heavy: usize) -> Term<'g> {
        let ([above, across, own], four_squares) = (self.products, graph.number(4) * self.square);
        // 2 A·X and 2 B·X, which are 2M times the two energies.
        let energy_above = (self.gaps[0] - above).called('a', heavy);
        let own_energy = (self.gaps[1] + own).called('b', heavy);
        let momenta_squared =
            (energy_above.squared() - four_squares * above) * (own_energy.squared() - four_squares * own);
        let aligned = energy_above * own_energy - four_squares * across;
        aligned / momenta_squared.called('h', heavy).sqrt()
    }
}

/// cos θ of X_1 … X_(k−1).
pub(super) fn derive(kinematics: Kinematics) -> Vec<NodeId> {
    let graph = kinematics.graph;
    let square = |heavy| graph.symbol(Symbol::MassSquared(heavy));
    let product = |(i, j)| graph.symbol(Symbol::StageProduct(i, j));
    let cosine = |heavy: usize| {
        let products = [(heavy - 1, heavy - 1), (heavy - 1, heavy), (heavy, heavy)].map(product);
        let gaps = [heavy - 1, heavy].map(|stage| square(stage) - square(stage + 1));
        Vertex { square: square(heavy), gaps, products }.cosine(graph, heavy).id
    };
    (1..kinematics.decay.stages()).map(cosine).collect()
}
