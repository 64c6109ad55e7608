//! What the integral over true energies and masses needs of an event.
//!
//! It climbs the chain from the last stage up, so V_0 is the sum of the last stage's visibles, V_1
//! that of the stage above, and so on. The two lowest stages leave q a circle, across the plane of
//! V_0 and V_1. Each higher V_j is split into its part in that plane and its part across it.
//! Rescaling a stage turns none of these directions, so they are worked out once for all spectra.

use super::kinematics::Kinematics;
use super::likelihood::{invisible_integral, unit_volumes};
use crate::algebra::{NodeId, Number, Symbol, Term};

/// Each [`Number`].
pub(super) fn derive(kinematics: Kinematics) -> Vec<NodeId> {
    let (graph, stages) = (kinematics.graph, kinematics.decay.stages());
    let dot = |i, j| level_product(kinematics, i, j);
    let area_squared = match stages {
        1 => graph.number(1),
        _ => (dot(1, 0).squared() - dot(0, 0) * dot(1, 1)).called('e', ""),
    };
    let area = area_squared.sqrt();
    let factor = invisible_integral(kinematics, stages.min(2)) / (unit_volumes(kinematics) * area);

    let in_plane = |level: usize| {
        let along_lowest = (dot(1, 0) * dot(level, 1) - dot(1, 1) * dot(level, 0)) / area_squared;
        let along_second = (dot(1, 0) * dot(level, 0) - dot(0, 0) * dot(level, 1)) / area_squared;
        [along_lowest.called('a', level), along_second.called('b', level)]
    };
    // The Euclidean product of two parts across the plane.
    let across = |level: usize, lower: usize| {
        let [a, b] = in_plane(level);
        (a * dot(lower, 0) + b * dot(lower, 1) - dot(level, lower)).called('c', format!("{level}{lower}"))
    };
    let x = |level: usize| (across(level, 2) / across(2, 2).sqrt()).called('x', level);
    let beyond_x = |level: usize| (across(level, 3) - x(level) * x(3)).called('f', level);
    let value = |number| match number {
        Number::Factor => factor,
        Number::Area => area,
        Number::Product(level, lower) => dot(level, lower),
        Number::Component(level, axis @ (0 | 1)) => in_plane(level)[axis],
        Number::Component(level, 2) => x(level),
        Number::Component(2, _) => graph.number(0),
        Number::Component(level, _) => beyond_x(level) / beyond_x(3).sqrt(),
    };
    Number::all(stages).map(|number| value(number).id).collect()
}

/// V_i·V_j for i ≥ j, as a sum of terms that are never negative.
fn level_product(kinematics: Kinematics<'_>, i: usize, j: usize) -> Term<'_> {
    let Kinematics { decay, graph } = kinematics;
    let emitted = |level: usize| decay.emitted(decay.stages() - 1 - level);
    let pair = |a: usize, b: usize| match a == b {
        true => graph.symbol(Symbol::VisibleMass(a)).squared(),
        false => graph.symbol(Symbol::Dot(a.min(b), a.max(b))),
    };
    let pairs = emitted(i).flat_map(|a| emitted(j).map(move |b| pair(a, b)));
    graph.sum(pairs).called('v', format!("{i}{j}"))
}
