//! Takes the cascades of the chosen chain from those that were kept, alone or in pairs.

use super::{Kept, Selection};
use crate::cascades::{Cascades, Origin};
use crate::error::Fault;
use crate::record::Few;
use crate::record::census::{Census, Choice, Fate};
use crate::record::joint::Joint;
use crate::record::kind::visibles;
use crate::tally::reserve;
use cascade_runtime::Momentum;
use std::collections::{BTreeMap, BTreeSet};

/// What the user should know about a file's cascades of the chosen chain.
#[derive(Default)]
pub(crate) struct Selected {
    pub events_of_other_chains: u64,
    pub unpaired: u64,
    pub with_other_invisibles: u64,
    /// The events with undecayed particles that may be invisible too, and the ids of those.
    pub with_unknowns: u64,
    pub unknown_ids: BTreeSet<u32>,
    /// The radiation that was joined to its sources.
    pub photons: u64,
    pub gluons: u64,
    pub with_unseen_visibles: u64,
    pub unbalanced: u64,
    pub first_imbalance: Option<String>,
}

impl Selection {
    /// Takes out the chosen cascades, and forgets all that were kept.
    pub fn take_chosen(&mut self, census: &Census, choice: &Choice) -> Result<Cascades, Fault> {
        let visibles = choice.patterns.iter().map(|pattern| visibles(&pattern.daughters)).sum();
        let mut taken = Cascades { visibles, ..Cascades::default() };
        match self.joints.is_empty() {
            true => self.take_cascades(census, &choice.fates[0], &mut taken),
            false => self.take_events(census, &choice.fates, &mut taken)?,
        }
        (self.kept, self.momenta, self.joints, self.invisibles) = Default::default();
        Ok(taken)
    }

    /// Once all are taken out.
    pub fn finish(self, choice: &Choice) -> Selected {
        let is_unrelated =
            |entries: &Few<usize>| entries.iter().all(|&it| choice.fates[0][it] == Fate::Unrelated);
        let unrelated = self.events.iter().filter(|(entries, _)| is_unrelated(entries));
        Selected { events_of_other_chains: unrelated.map(|(_, count)| count).sum(), ..self.selected }
    }

    /// Each on its own, in the memory that they have.
    fn take_cascades(&mut self, census: &Census, fates: &[Fate], taken: &mut Cascades) {
        let (mut start, mut end) = (0, 0);
        for kept in &self.kept {
            let count = kept.visibles(census);
            if kept.is_used(fates) {
                self.momenta.copy_within(start..start + count, end);
                end += count;
                kept.add_its_event_to(taken);
                self.selected.note(kept, &self.imbalances);
            }
            start += count;
        }
        self.momenta.truncate(end);
        taken.momenta = std::mem::take(&mut self.momenta);
    }

    /// Event by event, with the missing momentum.
    fn take_events(
        &mut self,
        census: &Census,
        fates: &[Vec<Fate>],
        taken: &mut Cascades,
    ) -> Result<(), Fault> {
        let selected = &mut self.selected;
        let (mut kept, mut rest) = (self.kept.iter(), &self.momenta[..]);
        reserve(&mut taken.momenta, self.momenta.len())?;
        for joints in self.joints.chunk_by(|a, b| a.event == b.event) {
            let mut cascades = Vec::new();
            for (joint, kept) in joints.iter().zip(kept.by_ref()) {
                let momenta = rest.split_off(..kept.visibles(census)).unwrap_or_default();
                cascades.push(Found { kept, joint, momenta });
            }
            let used =
                |fates: &[Fate]| Vec::from_iter(cascades.iter().copied().filter(|it| it.kept.is_used(fates)));
            let firsts = used(&fates[0]);
            let groups = match fates.get(1) {
                Some(second) => Vec::from_iter(pair(&firsts, &used(second))),
                None => firsts.iter().map(|&first| vec![first]).collect(),
            };
            selected.unpaired += u64::from(groups.is_empty() && !firsts.is_empty());
            for group in groups {
                let missing = self.invisibles.missing(&Vec::from_iter(group.iter().map(|it| it.joint)));
                taken.missing.push(missing.pt);
                selected.with_other_invisibles += u64::from(missing.has_others);
                selected.with_unknowns += u64::from(!missing.unknown_ids.is_empty());
                selected.unknown_ids.extend(missing.unknown_ids);
                group[0].kept.add_its_event_to(taken);
                for cascade in group {
                    taken.momenta.extend(cascade.momenta);
                    selected.note(cascade.kept, &self.imbalances);
                }
            }
        }
        Ok(())
    }
}

#[derive(Clone, Copy)]
struct Found<'a> {
    kept: &'a Kept,
    joint: &'a Joint,
    momenta: &'a [Momentum],
}

/// A first chain, and the one second chain that is not its own tail.
fn pair<'a>(firsts: &[Found<'a>], seconds: &[Found<'a>]) -> Option<Vec<Found<'a>>> {
    let first = *firsts.first()?;
    let mut others = seconds.iter().filter(|second| second.joint.end != first.joint.end);
    others.next().filter(|_| others.next().is_none()).map(|&second| vec![first, second])
}

impl Kept {
    fn visibles(&self, census: &Census) -> usize {
        visibles(&census.entries[self.entry as usize].readings[usize::from(self.reading)])
    }

    fn add_its_event_to(&self, taken: &mut Cascades) {
        taken.weights.push(self.weight.unwrap_or(f64::NAN));
        taken.origins.extend(self.origin.map(|event| Origin { event, names: Vec::new() }));
    }

    fn is_used(&self, fates: &[Fate]) -> bool {
        fates[self.entry as usize] == Fate::Used(usize::from(self.reading))
    }
}

impl Selected {
    /// Counts what the user should know about a cascade that is taken.
    fn note(&mut self, kept: &Kept, imbalances: &BTreeMap<usize, String>) {
        self.photons += u64::from(kept.photons);
        self.gluons += u64::from(kept.gluons);
        self.with_unseen_visibles += u64::from(kept.has_unseen_visible);
        self.unbalanced += u64::from(kept.is_unbalanced);
        if kept.is_unbalanced && self.first_imbalance.is_none() {
            self.first_imbalance = imbalances.get(&(kept.entry as usize)).cloned();
        }
    }
}
