//! One decay of one chain, by the places of a simulated event's true particles.

use crate::kinematics::chains::{Branch, Chains};
use crate::kinematics::momentum::{Momentum, total};
use std::ops::Range;

pub(super) struct Decay {
    pub visibles: Range<usize>,
    later: Range<usize>,
    invisible: usize,
}

impl Decay {
    /// Those of this heavy particle, one for each chain that has it.
    pub fn all_of(chains: Chains, heavy: usize) -> Vec<Self> {
        let of_branch = |(side, branch): (usize, Branch)| {
            let emitted = branch.chain.emissions().nth(heavy.checked_sub(branch.first_mass)?)?;
            let visibles = branch.first_visible + emitted.start..branch.first_visible + emitted.end;
            Some(Self {
                later: visibles.end..branch.visibles().end,
                visibles,
                invisible: chains.visibles() + side,
            })
        };
        chains.branches().enumerate().filter_map(of_branch).collect()
    }

    /// The sum of its visibles, and its heavy daughter.
    fn daughters(&self, truth: &[Momentum]) -> [Momentum; 2] {
        [
            total(&truth[self.visibles.clone()]),
            total(&[&truth[self.later.clone()], &[truth[self.invisible]]].concat()),
        ]
    }

    pub fn parent_mass(&self, truth: &[Momentum]) -> f64 {
        total(&self.daughters(truth)).mass
    }

    /// The s for which (Y + s V)² is this mass squared, or 1 if there is none.
    pub fn factor(&self, truth: &[Momentum], mass: f64) -> f64 {
        let [visibles, heir] = self.daughters(truth);
        let (gap, product) = (mass * mass - heir.mass * heir.mass, visibles.dot(&heir));
        let factor = gap / (product + (product * product + visibles.mass.powi(2) * gap).sqrt());
        if factor > 0.0 && factor.is_finite() { factor } else { 1.0 }
    }

    /// Stretches its visibles until their parent has this mass.
    pub fn rescale(&self, truth: &mut [Momentum], mass: f64) {
        let factor = self.factor(truth, mass);
        for visible in &mut truth[self.visibles.clone()] {
            *visible = Momentum::on_shell(visible.mass, visible.p.map(|it| it * factor));
        }
    }
}
