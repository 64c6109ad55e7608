//! From the decay graph to formulas. `docs/reference/method.md` gives the physics.

mod angles;
mod ascent;
mod assignments;
mod climb;
mod cone;
mod determinant;
mod endpoints;
mod kinematics;
mod likelihood;
mod splits;

pub(crate) use ascent::Ascent;
pub(crate) use assignments::Assignments;
pub(crate) use cone::{Cone, Equations, row_letter};
pub(crate) use endpoints::{Endpoint, Piecewise};
pub(crate) use kinematics::DIMENSIONS;
pub(crate) use likelihood::Likelihood;

use crate::algebra::{Expressions, NodeId, Visibles};
use crate::graph::DecayGraph;
use kinematics::Kinematics;

/// Every formula of one chain, as nodes of one expression graph.
pub(crate) struct Derivation<'a> {
    pub decay: &'a DecayGraph,
    pub expressions: Expressions,
    /// The squared mass of each run of consecutive visibles.
    pub invariants: Vec<(Visibles, NodeId)>,
    /// None for a chain with no finite density: one visible, or four stages and more.
    pub likelihood: Option<Likelihood>,
    /// None for a single visible, which forms no invariant.
    pub cone: Option<Cone>,
    /// The factor of L that depends on the spectrum alone.
    pub volume_factor: NodeId,
    pub climb: Vec<NodeId>,
    /// For four stages and more, the determinants that vanish. The cone's rows solve them.
    pub constraints: Vec<NodeId>,
    /// cos θ of each intermediate particle.
    pub decay_cosines: Vec<NodeId>,
    pub endpoints: Vec<Endpoint>,
}

impl<'a> Derivation<'a> {
    pub fn of(decay: &'a DecayGraph) -> Self {
        let expressions = Expressions::default();
        let kinematics = Kinematics::new(decay, &expressions);
        let observable = decay.visibles() > 1;
        Self {
            decay,
            invariants: kinematics.invariant_definitions(),
            likelihood: (observable && decay.stages() <= 3).then(|| Likelihood::derive(kinematics)),
            cone: observable.then(|| Cone::derive(kinematics)),
            volume_factor: likelihood::volume_factor(kinematics).id,
            climb: climb::derive(kinematics),
            constraints: constraints(kinematics),
            endpoints: endpoints::derive(kinematics),
            decay_cosines: angles::derive(kinematics),
            expressions,
        }
    }
}

/// Any five momenta are linearly dependent: here the first three, one more heavy one, and the invisible one.
fn constraints(kinematics: Kinematics) -> Vec<NodeId> {
    let stages = kinematics.decay.stages();
    (3..stages).map(|heavy| kinematics.skeleton(&[0, 1, 2, heavy, stages]).id).collect()
}

/// The formulas that only the macro's code needs. They come last, since terms print in order of creation.
pub(crate) struct Kernels {
    pub ascent: Ascent,
    /// For any visibles, and for massless ones.
    pub splits: [Assignments; 2],
}

impl Kernels {
    pub fn of(derivation: &Derivation) -> Self {
        let kinematics = Kinematics::new(derivation.decay, &derivation.expressions);
        Self { ascent: Ascent::derive(kinematics), splits: splits::derive(kinematics) }
    }
}
