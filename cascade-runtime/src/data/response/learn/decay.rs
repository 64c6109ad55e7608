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

    /// The one that emits the visible of this place.
    pub fn emitting(chains: Chains, place: usize) -> Option<Self> {
        let mut all = (0..chains.first.stages()).flat_map(|heavy| Self::all_of(chains, heavy));
        all.find(|decay| decay.visibles.contains(&place))
    }

    /// The sum of its visibles, and its heavy daughter.
    pub fn daughters(&self, truth: &[Momentum]) -> [Momentum; 2] {
        [
            total(&truth[self.visibles.clone()]),
            total(&[&truth[self.later.clone()], &[truth[self.invisible]]].concat()),
        ]
    }

    /// The sum of all its daughters but the visible of this place.
    pub fn siblings(&self, truth: &[Momentum], place: usize) -> Momentum {
        let others = (self.visibles.start..self.later.end).filter(|&other| other != place);
        total(&Vec::from_iter(others.chain([self.invisible]).map(|other| truth[other])))
    }
}
