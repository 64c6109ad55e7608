//! The likelihood of one event in the paper's standard form, Θ\[D\] N F, for up to three stages.
//!
//! It is L = J S |det G|^(−1/2) ρ^(2−k) / (M_0² Π Φ_i), with ρ written through the skeleton factor.

use super::determinant::{determinant, lambda};
use super::kinematics::{DIMENSIONS, Kinematics};
use crate::algebra::{NodeId, Rational, Symbol, Term};

/// The standard form.
pub(crate) struct Likelihood {
    /// The domain factors that hold visibles only.
    pub visible_domain: Vec<NodeId>,
    pub skeleton: NodeId,
    /// N.
    pub normalisation: NodeId,
    /// N / J.
    pub reduced_normalisation: NodeId,
    /// F.
    pub spectrum_factor: NodeId,
}

impl Likelihood {
    pub(super) fn derive(kinematics: Kinematics) -> Self {
        let stages = kinematics.decay.stages();
        let visible_domain = visible_domain(kinematics);
        let volume_factor = volume_factor(kinematics);
        let skeleton = kinematics.skeleton_factor();
        let measure = measure(kinematics);
        let reduced_normalisation = event_factor(kinematics, skeleton_per_rho2(kinematics));
        Self {
            visible_domain,
            skeleton: skeleton.id,
            normalisation: (measure * reduced_normalisation).id,
            reduced_normalisation: reduced_normalisation.id,
            spectrum_factor: (volume_factor * skeleton.sqrt().pow(2 - stages as i32)).id,
        }
    }
}

/// The skeleton factor is 2^(k+1) |det G| ρ².
pub(super) fn skeleton_per_rho2(kinematics: Kinematics) -> Term {
    kinematics.graph.number(2).pow(kinematics.rank() as i32 + 1) * span(kinematics)
}

/// |det G| of the independent Q_i.
fn span(kinematics: Kinematics) -> Term {
    let cuts = [&kinematics.stage_cuts()[..kinematics.rank()], &[kinematics.decay.visibles()]].concat();
    gram_determinant(kinematics, &cuts)
}

/// 1 / (M_0² Π Φ_i) without its constants, where Φ_i is a constant times M_i^(2n − 4) / f_n.
pub(super) fn volume_factor(kinematics: Kinematics) -> Term {
    let Kinematics { decay, graph } = kinematics;
    let inverse_volume =
        |i| graph.symbol(Symbol::VolumeRatio(i)) * kinematics.mass(i).pow(4 - 2 * decay.daughters(i) as i32);
    graph.product((0..decay.stages()).map(inverse_volume)) / kinematics.mass(0).squared()
}

/// What is left of L / J beside the volume factor and the power of `per_rho2` × ρ².
pub(super) fn event_factor<'g>(kinematics: Kinematics<'g>, per_rho2: Term<'g>) -> Term<'g> {
    let rank = kinematics.rank();
    let jacobian = (span(kinematics) * per_rho2.pow(2 - rank as i32)).sqrt();
    invisible_integral(kinematics, rank) / unit_volumes(kinematics) / jacobian
}

/// The constants that the volume factor leaves out of Π Φ_i.
pub(super) fn unit_volumes(kinematics: Kinematics) -> Term {
    let Kinematics { decay, graph } = kinematics;
    graph.product((0..decay.stages()).map(|stage| massless_volume(kinematics, decay.daughters(stage) as i32)))
}

/// λ_n of the n clusters of visibles that lie between the cuts.
fn cluster_lambda<'g>(kinematics: Kinematics<'g>, cuts: &[usize]) -> Term<'g> {
    lambda(kinematics.graph, cuts.len() - 1, |i, j| kinematics.invariant(cuts[i]..cuts[j]))
}

/// Δ_n = λ_n / 2ⁿ of those clusters.
fn gram_determinant<'g>(kinematics: Kinematics<'g>, cuts: &[usize]) -> Term<'g> {
    cluster_lambda(kinematics, cuts) / kinematics.graph.number(2).pow(cuts.len() as i32 - 1)
}

/// Integrating out one unseen invariant merges two sisters into a cluster, and leaves behind
/// the determinant of the clusters as they were. Those of five or more vanish in four dimensions.
fn visible_domain(kinematics: Kinematics) -> Vec<NodeId> {
    let stage_cuts = kinematics.stage_cuts();
    let mut cuts: Vec<_> = (0..=kinematics.decay.visibles()).collect();
    let mut factors = Vec::new();
    while let Some(between_sisters) = cuts.iter().position(|cut| !stage_cuts.contains(cut)) {
        if cuts.len() - 1 <= 4 {
            factors.push(cluster_lambda(kinematics, &cuts).id);
        }
        cuts.remove(between_sisters);
    }
    factors
}

/// J: the orientations of the visibles, integrated out at fixed dot products.
fn measure(kinematics: Kinematics) -> Term {
    let graph = kinematics.graph;
    let cuts: Vec<_> = (0..=kinematics.decay.visibles()).collect();
    let two_pi = graph.number(2) * graph.pi();
    match cuts.len() - 1 {
        2 => two_pi * gram_determinant(kinematics, &cuts).sqrt(),
        3 => two_pi * graph.pi(),
        4 => two_pi * graph.pi() / gram_determinant(kinematics, &cuts).sqrt(),
        _ => graph.number(1),
    }
}

/// J, up to its sign. Δ_4 is the square of the determinant of the four momenta, which loses half as
/// many digits in a nearly coplanar event.
pub(super) fn accurate_measure(kinematics: Kinematics) -> Term {
    let graph = kinematics.graph;
    if kinematics.decay.visibles() != DIMENSIONS {
        return measure(kinematics);
    }
    let row = |visible| (0..DIMENSIONS).map(|axis| graph.symbol(Symbol::Component(visible, axis))).collect();
    let momenta: Vec<_> = (0..DIMENSIONS).map(row).collect();
    graph.number(2) * graph.pi().squared() / determinant(graph, &momenta)
}

/// S_k. The on-shell conditions leave q a sphere in 4 − k dimensions, and each of their k + 1
/// delta functions gives a half.
pub(super) fn invisible_integral(kinematics: Kinematics, stages: usize) -> Term {
    let graph = kinematics.graph;
    let unit_sphere = match DIMENSIONS - stages {
        0 | 1 => graph.number(2),
        2 => graph.number(2) * graph.pi(),
        _ => graph.number(4) * graph.pi(),
    };
    unit_sphere / graph.number(2).pow(stages as i32 + 1)
}

/// Φ_n of n massless daughters of a parent of unit mass: (π/2)^(n−1) / ((n−1)! (n−2)!).
fn massless_volume(kinematics: Kinematics, daughters: i32) -> Term {
    let graph = kinematics.graph;
    let factorial = |n: i32| (1..=i128::from(n)).product::<i128>();
    let orderings = factorial(daughters - 1) * factorial(daughters - 2);
    (graph.pi() / graph.number(2)).pow(daughters - 1) * graph.number(Rational::new(1, orderings))
}
