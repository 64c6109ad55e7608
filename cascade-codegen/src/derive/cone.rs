//! The allowed region as a cone, split into what depends on the event and on the spectrum.
//!
//! Gram–Schmidt on Q_0, Q_1, … gives an orthonormal basis. Scaled by 2√s, with s = Q_0², the
//! components of q in it are T = δ_0 − s and further rows that are affine in δ_i = M_i² − m².
//! Spacetime has room for four, so the rows of a fifth and later stages must vanish.

use super::kinematics::Kinematics;
use crate::algebra::{Differential, NodeId, Symbol, Term};

pub(super) const DIMENSIONS: usize = 4;

pub(crate) struct Cone {
    /// From the event: s, then for each row r ≥ 1 the factors of δ_0 … δ_r and a constant.
    pub coefficients: Vec<NodeId>,
    /// Their derivatives along a change of the invariants.
    pub changes: Vec<NodeId>,
    /// From the spectrum: (M_0 − m)², (M_0 + m)², then the δ_i that the rows need.
    pub parameters: Vec<NodeId>,
    /// 4sρ², from coefficients and parameters.
    pub clearance: NodeId,
}

impl Cone {
    pub(super) fn derive(kinematics: Kinematics) -> Self {
        let stages = kinematics.decay.stages();
        let (parent, invisible) = (kinematics.mass(0), kinematics.mass(stages));
        let mut parameters = vec![(parent - invisible).squared().id, (parent + invisible).squared().id];
        if stages > 1 {
            // The factored form stays accurate for a compressed spectrum.
            let delta = |i| ((kinematics.mass(i) - invisible) * (kinematics.mass(i) + invisible)).id;
            parameters.extend((0..stages.min(DIMENSIONS)).map(delta));
        }
        let coefficients: Vec<_> = coefficients(kinematics).iter().map(|term| term.id).collect();
        let mut differential = Differential::new(kinematics.graph, |symbol| match symbol {
            Symbol::Invariant(visibles) => Some(Symbol::Change(visibles)),
            _ => None,
        });
        Self {
            changes: coefficients.iter().map(|&id| differential.of(id).id).collect(),
            coefficients,
            parameters,
            clearance: clearance(kinematics).id,
        }
    }
}

fn coefficients(kinematics: Kinematics) -> Vec<Term> {
    let Kinematics { decay, graph } = kinematics;
    let (cuts, end) = (kinematics.stage_cuts(), decay.visibles());
    let square = |i: usize| kinematics.invariant(cuts[i]..end);
    let gram = |i: usize, j: usize| {
        let between = kinematics.invariant(cuts[i]..cuts[j]);
        ((square(i) + square(j) - between) / graph.number(2)).called('g', format!("{i}{j}"))
    };

    let mut coefficients = vec![square(0)];
    // Each orthogonal vector so far, as a mix of the Q_i, with its squared length.
    let mut basis = vec![(vec![graph.number(1)], square(0))];
    for row in 1..decay.stages() {
        let mut mix = vec![graph.number(0); row];
        mix.push(graph.number(1));
        let mut length = square(row);
        for (axis, (earlier, earlier_length)) in basis.iter().enumerate() {
            let overlaps = earlier.iter().enumerate().map(|(i, &weight)| weight * gram(i, row));
            let overlap = graph.sum(overlaps).called('o', format!("{axis}{row}"));
            let projection = (overlap / *earlier_length).called('l', format!("{axis}{row}"));
            for (weight, &earlier) in mix.iter_mut().zip(earlier) {
                *weight = *weight - projection * earlier;
            }
            length = length - projection * overlap;
        }
        let mix: Vec<_> = (0..=row).map(|i| mix[i].called('w', format!("{row}{i}"))).collect();
        let mut scale = graph.number(1);
        if row < DIMENSIONS {
            let spacelike = (-length).called('d', row);
            scale = (square(0) / spacelike).called('r', row).sqrt().called('n', row);
            basis.push((mix.clone(), -spacelike));
        }
        // 2 q·Q_i = δ_i − Q_i².
        let constant = -graph.sum(mix.iter().enumerate().map(|(i, &weight)| weight * square(i)));
        coefficients.extend(mix.into_iter().chain([constant]).map(|weight| weight * scale));
    }
    coefficients
}

/// T² − 4sm² factorises as (s − (M_0 − m)²)(s − (M_0 + m)²), so T needs no coefficient but s.
fn clearance(kinematics: Kinematics) -> Term {
    let graph = kinematics.graph;
    let parameter = |index| graph.symbol(Symbol::Parameter(index));
    let mut stored = (0..).map(|index| graph.symbol(Symbol::Coefficient(index)));
    let mut next = || stored.next().expect("the range has no end");
    let s = next();
    let mut clearance = (parameter(0) - s) * (parameter(1) - s);
    for (row, letter) in (1..kinematics.decay.stages()).zip(['x', 'y', 'z']) {
        let component = graph.sum((0..=row).map(|i| next() * parameter(2 + i))) + next();
        clearance = clearance - component.called(letter, "").squared();
    }
    clearance
}
