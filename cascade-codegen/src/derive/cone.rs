//! The allowed region as a cone, split into what depends on the event and on the spectrum.
//!
//! Gram–Schmidt on Q_0, Q_1, … gives an orthonormal basis. Scaled by 2√s, with s = Q_0², the
//! components of q in it are T = δ_0 − s and further rows that are affine in δ_i = M_i² − m².
//! Spacetime has room for four, so the rows of a fifth and later stages must vanish.

use super::kinematics::{DIMENSIONS, Kinematics};
use super::likelihood::{accurate_measure, event_factor, skeleton_per_rho2};
use crate::algebra::{Derivative, NodeId, Symbol, Term};

/// The likelihood as J × event factor × volume factor × a power of the margin. With four or more
/// stages, delta functions of the equations replace that power.
pub(crate) struct Cone {
    /// From the event: s, then for each row r ≥ 1 the factors of δ_0 … δ_r and an offset.
    pub coefficients: Vec<NodeId>,
    /// From the spectrum: (M_0 − m)², (M_0 + m)², then the δ_i that the rows need.
    pub parameters: Vec<NodeId>,
    /// 4sρ², from coefficients and parameters.
    pub margin: NodeId,
    pub skeleton: NodeId,
    pub skeleton_per_margin: NodeId,
    /// J, the Jacobian to the dot products, which all chains share.
    pub measure: NodeId,
    pub event_factor: NodeId,
    pub equations: Option<Equations>,
}

/// What four or more stages demand of the squared masses.
pub(crate) struct Equations {
    /// The margin, and the rows beyond the fourth. All must vanish.
    pub residuals: Vec<NodeId>,
    /// The derivatives of all residuals by each squared mass in turn.
    pub slopes: Vec<NodeId>,
}

/// The name of a row after T.
pub(crate) fn row_letter(row: usize) -> char {
    ['x', 'y', 'z', 'u', 'v', 'w', 'q'][row - 1]
}

impl Cone {
    pub(super) fn derive(kinematics: Kinematics) -> Self {
        let Kinematics { decay, graph } = kinematics;
        let margin_per_rho2 = graph.number(4) * kinematics.invariant(0..decay.visibles());
        Self {
            parameters: ids(parameters(kinematics)),
            coefficients: ids(coefficients(kinematics)),
            margin: margin(kinematics).id,
            skeleton: kinematics.skeleton_factor().id,
            skeleton_per_margin: (skeleton_per_rho2(kinematics) / margin_per_rho2).id,
            measure: accurate_measure(kinematics).id,
            event_factor: event_factor(kinematics, margin_per_rho2).id,
            equations: (decay.stages() >= DIMENSIONS).then(|| equations(kinematics)),
        }
    }
}

fn ids(terms: Vec<Term>) -> Vec<NodeId> {
    terms.into_iter().map(|term| term.id).collect()
}

fn parameters(kinematics: Kinematics) -> Vec<Term> {
    let stages = kinematics.decay.stages();
    let (parent, invisible) = (kinematics.mass(0), kinematics.mass(stages));
    let mut parameters = vec![(parent - invisible).squared(), (parent + invisible).squared()];
    if stages > 1 {
        // The factored form stays accurate for a compressed spectrum.
        let delta = |i| (kinematics.mass(i) - invisible) * (kinematics.mass(i) + invisible);
        parameters.extend((0..kinematics.rank()).map(delta));
    }
    parameters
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
        let offset = -graph.sum(mix.iter().enumerate().map(|(i, &weight)| weight * square(i)));
        coefficients.extend(mix.into_iter().chain([offset]).map(|weight| weight * scale));
    }
    coefficients
}

/// One row after T, from the event's coefficients.
fn component<'g>(kinematics: Kinematics<'g>, row: usize, delta: impl Fn(usize) -> Term<'g>) -> Term<'g> {
    let graph = kinematics.graph;
    let varying = graph.sum((0..=row).map(|heavy| graph.symbol(Symbol::Slope { row, heavy }) * delta(heavy)));
    (varying + graph.symbol(Symbol::Offset { row })).called(row_letter(row), "")
}

/// T² − 4sm² factorises as (s − (M_0 − m)²)(s − (M_0 + m)²), so T needs no coefficient but s.
fn margin(kinematics: Kinematics) -> Term {
    let graph = kinematics.graph;
    let s = graph.symbol(Symbol::S);
    let timelike = (graph.symbol(Symbol::GapSquared) - s) * (graph.symbol(Symbol::SumSquared) - s);
    let delta = |heavy| graph.symbol(Symbol::Delta(heavy));
    timelike - graph.sum((1..kinematics.rank()).map(|row| component(kinematics, row, delta).squared()))
}

/// In the squared masses, so that a solver may pass through m² < 0.
fn equations(kinematics: Kinematics) -> Equations {
    let (graph, stages) = (kinematics.graph, kinematics.decay.stages());
    let (s, square) = (graph.symbol(Symbol::S), |heavy| graph.symbol(Symbol::MassSquared(heavy)));
    let delta = |heavy| (square(heavy) - square(stages)).called('d', heavy);
    let row = |row| component(kinematics, row, delta);

    let timelike = (delta(0) - s).called('t', "").squared() - graph.number(4) * s * square(stages);
    let margin = timelike - graph.sum((1..DIMENSIONS).map(|index| row(index).squared()));
    let residuals = ids([margin].into_iter().chain((DIMENSIONS..stages).map(row)).collect());

    let mut slopes = Vec::new();
    for heavy in 0..=stages {
        let mut derivative = Derivative::by(graph, Symbol::MassSquared(heavy));
        slopes.extend(residuals.iter().map(|&residual| derivative.of(residual).id));
    }
    Equations { residuals, slopes }
}
