//! The sampler's kinematics: a string of isotropic two-body splits, each of which sheds one visible.
//!
//! It is written in kinetic energies, so that nothing cancels near a threshold.

use super::assignments::{Assignments, assigned};
use super::kinematics::Kinematics;
use crate::algebra::{Cell, Symbol, Term};

/// Each visible's momentum in the parent's frame. The second has the terms of their masses folded away.
pub(super) fn derive(kinematics: Kinematics) -> [Assignments; 2] {
    let graph = kinematics.graph;
    [
        momenta(kinematics, |visible| graph.symbol(Symbol::Cell(Cell::Given("visible", visible)))),
        momenta(kinematics, |_| graph.number(0)),
    ]
}

/// What has not yet been shed.
struct Rest<'g> {
    mass: Term<'g>,
    energy: Term<'g>,
    p: [Term<'g>; 3],
}

fn momenta<'g>(kinematics: Kinematics<'g>, mass_of: impl Fn(usize) -> Term<'g>) -> Assignments {
    let Kinematics { decay, graph } = kinematics;
    let cell = |cell| graph.symbol(Symbol::Cell(cell));
    let parent = cell(Cell::Given("heavy", 0));
    let (mut rest, mut all) = (Rest { mass: parent, energy: parent, p: [graph.number(0); 3] }, Vec::new());
    for stage in 0..decay.stages() {
        let (emitted, kinetic) = (decay.emitted(stage), cell(Cell::Given("kinetic", stage)));
        let mut before = kinetic;
        for visible in emitted.clone() {
            let (later, number) = (visible + 1..emitted.end, visible + 1);
            let left = if later.is_empty() { graph.number(0) } else { kinetic * cell(Cell::Left(visible)) };
            let left = left.known_as(format!("kinetic_after{number}"));
            let after = cell(Cell::Given("heavy", stage + 1)) + graph.sum(later.map(&mass_of)) + left;
            let (released, after) = (
                (before - left).known_as(format!("released{number}")),
                after.known_as(format!("mass_after{number}")),
            );
            let momentum = rest.shed(kinematics, visible, [mass_of(visible), after], released);
            all.extend((0..).map(|axis| Cell::Momentum(visible, axis)).zip(momentum));
            before = left;
        }
    }
    assigned(all)
}

impl<'g> Rest<'g> {
    /// Splits into a visible and a new rest of these masses, and gives the visible's E, px, py and pz.
    fn shed(
        &mut self,
        Kinematics { graph, .. }: Kinematics<'g>,
        visible: usize,
        [mass, after]: [Term<'g>; 2],
        released: Term<'g>,
    ) -> [Term<'g>; 4] {
        let name = |term: Term<'g>, word: &str| term.known_as(format!("{word}{}", visible + 1));
        let two = graph.number(2);
        // In the frame of the split.
        let recoil = name(released * (released + two * after) / (two * self.mass), "own_kinetic");
        let own_energy = name(recoil + mass, "own_energy");
        let size = match mass.id == graph.number(0).id {
            true => recoil,
            false => name(name(recoil * (recoil + two * mass), "size_squared").sqrt(), "size"),
        };
        let direction = [0, 1, 2].map(|axis| graph.symbol(Symbol::Cell(Cell::Direction(visible, axis))));
        let axes = |word: &'static str| ["x", "y", "z"].map(|axis| format!("{word}{axis}"));

        let aligned = name(graph.sum((0..3).map(|axis| self.p[axis] * direction[axis])), "aligned");
        let energy = name((self.energy * own_energy + size * aligned) / self.mass, "e");
        let drag = name((own_energy + energy) / (self.energy + self.mass), "drag");
        let p = [0, 1, 2].map(|axis| name(size * direction[axis] + drag * self.p[axis], &axes("p")[axis]));
        *self = Self {
            mass: after,
            energy: name(self.energy - energy, "e_after"),
            p: [0, 1, 2].map(|axis| name(self.p[axis] - p[axis], &format!("{}_after", axes("p")[axis]))),
        };
        [energy, p[0], p[1], p[2]]
    }
}
