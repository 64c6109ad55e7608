//! The permutations that no event can tell apart: those of like visibles in one decay, and of two like chains.

use super::effects::Effects;
use crate::kinematics::chains::Chains;
use std::collections::HashMap;

pub(crate) struct Symmetry {
    /// The pairs of places that are alike and in the same decay, each with its earlier place first.
    swaps: Vec<[usize; 2]>,
    has_like_chains: bool,
}

impl Symmetry {
    pub fn new(chains: Chains, effects: &Effects) -> Self {
        let mut swaps = Vec::new();
        for branch in chains.branches() {
            for emitted in branch.chain.emissions() {
                let pairs =
                    emitted.clone().flat_map(|one| (one + 1..emitted.end).map(move |other| [one, other]));
                swaps.extend(pairs.map(|pair| pair.map(|place| branch.first_visible + place)));
            }
        }
        swaps.retain(|&pair| effects.treat_alike(pair));
        Self { swaps, has_like_chains: effects.treat_the_chains_alike(chains) }
    }

    /// For each order, the index of the first that is equivalent to it.
    pub fn firsts(&self, orders: &[Vec<usize>]) -> Vec<usize> {
        let mut known = HashMap::new();
        let first =
            |(index, order): (usize, &Vec<usize>)| *known.entry(self.standard(order)).or_insert(index);
        orders.iter().enumerate().map(first).collect()
    }

    /// The same for all equivalent orders.
    fn standard(&self, order: &[usize]) -> Vec<usize> {
        let mut sorted = order.to_vec();
        for &[one, other] in &self.swaps {
            if sorted[one] > sorted[other] {
                sorted.swap(one, other);
            }
        }
        let (first, second) = sorted.split_at(order.len() / 2);
        if self.has_like_chains && second < first { [second, first].concat() } else { sorted }
    }
}
