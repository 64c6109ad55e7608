//! The likelihood of one event in the paper's standard form, Θ\[D\] N F, for up to three stages.
//!
//! It is L = J S |det G|^(−1/2) ρ^(2−k) / (M_0² Π Φ_i), with ρ written through the skeleton factor.

use super::determinant::lambda;
use super::kinematics::Kinematics;
use crate::algebra::{NodeId, Rational, Symbol, Term};

pub(crate) struct Likelihood {
    /// The domain factors that hold visibles only.
    pub visible_domain: Vec<NodeId>,
    pub skeleton: NodeId,
    /// J, the Jacobian to the dot products, which is a factor of N common to all chains.
    pub measure: NodeId,
    /// N.
    pub normalisation: NodeId,
    /// F.
    pub spectrum_factor: NodeId,
    /// What is left of F without the skeleton factor: the same for every event.
    pub volume_factor: NodeId,
    /// What is left of N F / J without that and the kernel's clearance: free of the spectrum.
    pub event_factor: NodeId,
}

impl Likelihood {
    pub(super) fn derive(kinematics: Kinematics) -> Self {
        let Kinematics { decay, graph } = kinematics;
        let stages = decay.stages();
        let power = 2 - stages as i32;
        let visible_domain = visible_domain(kinematics);
        let ratios: Vec<_> = (0..stages).map(|stage| graph.symbol(Symbol::VolumeRatio(stage))).collect();
        let skeleton = kinematics.skeleton(&(0..=stages).collect::<Vec<_>>());
        let gram = gram_determinant(kinematics, &kinematics.stage_cuts());
        let skeleton_per_rho2 = graph.number(2).pow(stages as i32 + 1) * gram;

        // Φ_i = (its massless volume at unit mass) M_i^(2n − 4) / f_n.
        let daughters = |stage| decay.daughters(stage) as i32;
        let inverse_volumes = (0..stages).map(|i| ratios[i] * kinematics.mass(i).pow(4 - 2 * daughters(i)));
        let volume_factor = graph.product(inverse_volumes) / kinematics.mass(0).squared();
        let unit_volumes = (0..stages).map(|i| massless_volume(kinematics, daughters(i)));
        let constant = invisible_integral(kinematics) / graph.product(unit_volumes);
        let measure = measure(kinematics);
        let normalisation = measure * constant / (gram * skeleton_per_rho2.pow(power)).sqrt();
        let clearance_per_rho2 = graph.number(4) * kinematics.invariant(0..decay.visibles());
        Self {
            visible_domain,
            skeleton: skeleton.id,
            measure: measure.id,
            normalisation: normalisation.id,
            spectrum_factor: (volume_factor * skeleton.sqrt().pow(power)).id,
            volume_factor: volume_factor.id,
            event_factor: (constant / (gram * clearance_per_rho2.pow(power)).sqrt()).id,
        }
    }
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
    let (graph, stages) = (kinematics.graph, kinematics.decay.stages());
    let unit_sphere = match 4 - stages {
        1 => graph.number(2),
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
