//! Sorts the particles of an event into decays, past shower copies, history entries and loops.

use super::particles::{is_dark, only_branches};
use super::{Few, MAX_VISIBLES, Particle, Record};
use cascade_runtime::__private::Sort;
use cascade_runtime::{Momentum, Rounding};

/// The status of a documentation entry, such as the copy that PHOTOS keeps from before the radiation.
const HISTORY: i32 = 3;

/// A decay balances if it does so to this fraction of the parent's energy, beyond its rounding.
const BALANCE: f64 = 1e-4;

pub(crate) struct Family<'a> {
    pub record: &'a Record,
    pub members: Vec<Member>,
}

/// What the links say about one particle.
#[derive(Clone, Default)]
pub(crate) struct Member {
    /// In rising order of id. A copy that a shower passed on has none.
    pub daughters: Few<usize>,
    /// The copy of it that left its mother's decay.
    pub first_copy: usize,
    /// For a first copy, the copy that decays.
    pub decaying_copy: Option<usize>,
    pub has_dark_descendant: bool,
    pub childless: bool,
    /// Whether it is its own ancestor. Sherpa's showers have such loops, which are harmless beside a chain.
    pub in_loop: bool,
}

impl<'a> Family<'a> {
    pub fn new(record: &'a Record) -> Self {
        let particles = &record.particles;
        let unlinked = |first_copy| Member { first_copy, childless: true, ..Member::default() };
        let mut family = Self { record, members: (0..particles.len()).map(unlinked).collect() };
        let mut order = Vec::with_capacity(particles.len());
        for (index, particle) in particles.iter().enumerate() {
            match particle.mother {
                Some(mother) => family.members[mother].daughters.push(index),
                None => order.push(index),
            }
        }
        family.descend(&mut order, 0);
        if order.len() < particles.len() {
            let reached = order.len();
            family.enter_loops(&mut order);
            family.descend(&mut order, reached);
        }
        order.into_iter().rev().for_each(|index| family.settle(index));
        family
    }

    /// Extends `order` by the descendants of its entries from `next` on, mothers first, and follows the copies.
    fn descend(&mut self, order: &mut Vec<usize>, mut next: usize) {
        while let Some(&mother) = order.get(next) {
            for place in 0..self.members[mother].daughters.len() {
                let child = self.members[mother].daughters[place];
                if self.members[child].in_loop {
                    continue;
                }
                if self.particle(child).id == self.particle(mother).id {
                    self.members[child].first_copy = self.members[mother].first_copy;
                }
                order.push(child);
            }
            next += 1;
        }
    }

    /// Adds the members of loops to `order`. Whatever it lacks has a loop among its ancestors.
    fn enter_loops(&mut self, order: &mut Vec<usize>) {
        let mut first_walk = vec![None; self.members.len()];
        order.iter().for_each(|&index| first_walk[index] = Some(usize::MAX));
        let record = self.record;
        let mother = |index: usize| record.particles[index].mother.unwrap_or(index);
        for start in 0..self.members.len() {
            let mut at = start;
            while first_walk[at].is_none() {
                first_walk[at] = Some(start);
                at = mother(at);
            }
            while first_walk[at] == Some(start) && !self.members[at].in_loop {
                self.members[at].in_loop = true;
                order.push(at);
                at = mother(at);
            }
        }
    }

    /// Reduces a particle's children to the daughters of its decay. Its children are settled already.
    fn settle(&mut self, index: usize) {
        if self.members[index].daughters.is_empty() {
            return;
        }
        let children = std::mem::take(&mut self.members[index].daughters);
        let is_or_has_dark = |&child: &usize| {
            let member = &self.members[child];
            member.has_dark_descendant || (is_dark(self.id(child)) && member.first_copy == child)
        };
        self.members[index].has_dark_descendant = children.iter().any(is_or_has_dark);
        self.members[index].childless = false;
        self.members[index].daughters = self.decay(self.particle(index), children);
        if !self.members[index].daughters.is_empty() {
            let first_copy = self.members[index].first_copy;
            self.members[first_copy].decaying_copy = Some(index);
        }
    }

    /// The children in rising order of id if they come from a decay, and else none.
    fn decay(&self, parent: &Particle, mut children: Few<usize>) -> Few<usize> {
        if children.len() < 2
            || children.len() > 4 * MAX_VISIBLES
            || children.iter().any(|&child| self.particle(child).id == parent.id)
            || (parent.incoming && self.record.sole_incoming().is_none())
            || only_branches(parent.id.unsigned_abs())
        {
            return Few::new();
        }
        children.sort_stably_by_key(|&child| self.id(child));
        let is_history = |child: usize| children.iter().any(|&sister| self.is_history_of(child, sister));
        let daughters: Few<_> = children.iter().copied().filter(|&child| !is_history(child)).collect();
        if daughters.len() > 1 { daughters } else { Few::new() }
    }

    /// Whether a child only documents its sister: as a history entry, or as the same line under another status.
    fn is_history_of(&self, child: usize, sister: usize) -> bool {
        let (own, other) = (self.particle(child), self.particle(sister));
        if own.id != other.id || own.status == other.status {
            return false;
        }
        let is_entry = |index: usize| self.particle(index).status == HISTORY && self.members[index].childless;
        let precedence = |index: usize| (is_entry(index), self.members[index].childless, index);
        is_entry(child) || (own.p == other.p && precedence(sister) < precedence(child))
    }

    /// The particles that leave the event. An entry that only documents another is none of them.
    pub fn finals(&self, is_wanted: impl Fn(u32) -> bool) -> Vec<usize> {
        let is_undecayed = |&index: &usize| self.members[index].childless && !self.particle(index).incoming;
        let undecayed: Vec<_> =
            (0..self.members.len()).filter(|&it| is_wanted(self.id(it))).filter(is_undecayed).collect();
        let is_history = |index: usize| undecayed.iter().any(|&other| self.is_history_of(index, other));
        undecayed.iter().copied().filter(|&index| !is_history(index)).collect()
    }

    pub fn particle(&self, index: usize) -> &Particle {
        &self.record.particles[index]
    }

    /// Without its sign.
    pub fn id(&self, index: usize) -> u32 {
        self.particle(index).id.unsigned_abs()
    }

    /// The ids of the parent and the daughters of each decay.
    pub fn decays(&self) -> impl Iterator<Item = (u32, Few<u32>)> {
        let decays = self.members.iter().enumerate().filter(|(_, member)| !member.daughters.is_empty());
        decays.map(|(parent, member)| {
            (self.id(parent), member.daughters.iter().map(|&it| self.id(it)).collect())
        })
    }

    /// A particle's momentum in the decay of its ancestor `top`. A shower moves a heavy particle between
    /// its birth and its decay, so each decay on the way up is boosted back from the last copy to the first.
    pub fn momentum_below(&self, top: usize, mut index: usize) -> Result<Momentum, String> {
        let momentum_of = |index: usize| self.record.momentum(self.particle(index));
        let mut momentum = momentum_of(index)?;
        while let Some(decayed) = self.particle(index).mother {
            if decayed == top {
                break;
            }
            index = self.members[decayed].first_copy;
            if index != decayed {
                let (born, moved) = (momentum_of(index)?, momentum_of(decayed)?);
                if born.mass() == 0.0 || moved.mass() == 0.0 {
                    return Err(format!("a massless particle of id {} decays", self.id(decayed)));
                }
                let [_, px, py, pz] = moved.components();
                momentum = momentum.boosted(&Momentum::from_mass(moved.mass(), -px, -py, -pz)).boosted(&born);
            }
        }
        Ok(momentum)
    }

    /// What is amiss, if the daughters' momenta do not add up to the parent's.
    pub fn imbalance(&self, parent: usize) -> Option<String> {
        let daughters = &self.members[parent].daughters;
        let mut excess = self.particle(parent).components();
        for &daughter in daughters {
            excess.iter_mut().zip(self.particle(daughter).components()).for_each(|(sum, own)| *sum -= own);
        }
        let largest = excess.into_iter().map(f64::abs).fold(0.0, f64::max);
        let beyond = largest - BALANCE * self.particle(parent).energy.abs();
        if beyond <= 0.0 {
            return None;
        }
        let numbers: Vec<_> = daughters.iter().flat_map(|&it| self.particle(it).components()).collect();
        let [energy, px, py, pz] = self.particle(parent).components();
        let step = Rounding::of(&numbers).steps(&Momentum::new(energy, px, py, pz))[0];
        (beyond > step * daughters.len() as f64).then(|| {
            let gev = self.record.unit.to_gev(largest);
            format!("the daughters of id {} miss its momentum by {gev:.2e} GeV", self.id(parent))
        })
    }
}
