//! The likelihood of one event in the paper's standard form, Θ\[D\] N F, for up to three stages.
//!
//! It is L = J S |det G|^(−1/2) ρ^(2−k) / (M_0² Π Φ_i), with ρ written through the skeleton factor.

use super::cone::DIMENSIONS;
use super::determinant::lambda;
use super::kinematics::Kinematics;
use crate::algebra::{NodeId, Rational, Symbol, Term};

/// The standard form.
pub(crate) struct Likelihood {
    /// The domain factors that hold visibles only.
    pub visible_domain: Vec<NodeId>,
    pub skeleton: NodeId,
    /// N.
    pub normalisation: NodeId,
    /// F.
    pub spectrum_factor: NodeId,
}

/// The same likelihood as J × event factor × volume factor × a power of the kernel's clearance.
/// With four or more stages, delta functions of the clearance and the further rows replace that power.
pub(crate) struct Factors {
    /// J, the Jacobian to the dot products, which all chains share.
    pub measure: NodeId,
    pub event_factor: NodeId,
    pub volume_factor: NodeId,
}

impl Likelihood {
    pub(super) fn derive(kinematics: Kinematics) -> Self {
        let stages = kinematics.decay.stages();
        let visible_domain = visible_domain(kinematics);
        let volume_factor = volume_factor(kinematics);
        let skeleton = kinematics.skeleton(&(0..=stages).collect::<Vec<_>>());
        let skeleton_per_rho2 = kinematics.graph.number(2).pow(stages as i32 + 1) * span(kinematics);
        Self {
            visible_domain,
            skeleton: skeleton.id,
            normalisation: (measure(kinematics) * event_factor(kinematics, skeleton_per_rho2)).id,
            spectrum_factor: (volume_factor * skeleton.sqrt().pow(2 - stages as i32)).id,
        }
    }
}

impl Factors {
    pub(super) fn derive(kinematics: Kinematics) -> Self {
        let clearance_per_rho2 =
            kinematics.graph.number(4) * kinematics.invariant(0..kinematics.decay.visibles());
        Self {
            measure: measure(kinematics).id,
            event_factor: event_factor(kinematics, clearance_per_rho2).id,
            volume_factor: volume_factor(kinematics).id,
        }
    }
}

/// The number of independent Q_i.
fn rank(kinematics: Kinematics) -> usize {
    kinematics.decay.stages().min(DIMENSIONS)
}

/// |det G| of the independent Q_i.
fn span(kinematics: Kinematics) -> Term {
    let cuts = [&kinematics.stage_cuts()[..rank(kinematics)], &[kinematics.decay.visibles()]].concat();
    gram_determinant(kinematics, &cuts)
}

/// 1 / (M_0² Π Φ_i) without its constants, where Φ_i is a constant times M_i^(2n − 4) / f_n.
fn volume_factor(kinematics: Kinematics) -> Term {
    let Kinematics { decay, graph } = kinematics;
    let inverse_volume =
        |i| graph.symbol(Symbol::VolumeRatio(i)) * kinematics.mass(i).pow(4 - 2 * decay.daughters(i) as i32);
    graph.product((0..decay.stages()).map(inverse_volume)) / kinematics.mass(0).squared()
}

/// What is left of L / J beside the volume factor and the power of `per_rho2` × ρ².
fn event_factor<'g>(kinematics: Kinematics<'g>, per_rho2: Term<'g>) -> Term<'g> {
    let Kinematics { decay, graph } = kinematics;
    let unit_volumes =
        graph.product((0..decay.stages()).map(|i| massless_volume(kinematics, decay.daughters(i) as i32)));
    invisible_integral(kinematics)
        / unit_volumes
        / (span(kinematics) * per_rho2.pow(2 - rank(kinematics) as i32)).sqrt()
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

/// S_k. The on-shell conditions leave q a sphere in 4 − k dimensions, and each of their k + 1
/// delta functions gives a half.
fn invisible_integral(kinematics: Kinematics) -> Term {
    let (graph, stages) = (kinematics.graph, rank(kinematics));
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
