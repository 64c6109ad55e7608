//! The events that count. Exact repeats hold no new information, and with three stages they make the
//! posterior improper. An event of zero weight must not set a boundary.

use super::counts::{Counts, Reason};
use super::events::Events;
use crate::kinematics::momentum::Momentum;
use std::borrow::Cow;

/// A sample with each event kept once.
pub(crate) struct Distinct<'a> {
    pub events: Cow<'a, Events>,
    /// For each distinct event, its first index in the given sample.
    firsts: Vec<usize>,
    /// For each given event, its index among the distinct ones. None if it is left out.
    originals: Vec<Option<usize>>,
    counts: Counts,
}

/// Adding zero turns −0 into 0.
fn bits(event: &[Momentum]) -> impl Iterator<Item = u64> {
    event.iter().flat_map(Momentum::components).map(|component| (component + 0.0).to_bits())
}

impl<'a> Distinct<'a> {
    pub fn new(given: &'a Events) -> Self {
        let is_weightless = |index: usize| given.weights().is_some_and(|weights| weights[index] == 0.0);
        // Sorting brings equal events together. Their first energy spares most comparisons a look at the rest.
        let keyed = given.iter().map(|event| event[0].energy.to_bits()).zip(0..);
        let mut sorted: Vec<_> = keyed.filter(|&(_, index)| !is_weightless(index)).collect();
        let compare = |a: &(u64, usize), b: &(u64, usize)| {
            a.0.cmp(&b.0).then_with(|| bits(&given[a.1]).cmp(bits(&given[b.1])))
        };
        sorted.sort_by(compare);
        let mut originals = vec![None; given.len()];
        for copies in sorted.chunk_by(|a, b| compare(a, b).is_eq()) {
            copies.iter().for_each(|&(_, index)| originals[index] = Some(copies[0].1));
        }

        let mut firsts = Vec::new();
        for index in 0..given.len() {
            let Some(first) = originals[index] else { continue };
            originals[index] = if first == index { Some(firsts.len()) } else { originals[first] };
            firsts.extend((first == index).then_some(index));
        }
        let events = match firsts.len() == given.len() {
            true => Cow::Borrowed(given),
            false => Cow::Owned(given.subset(&firsts)),
        };
        let weighted = originals.iter().flatten().count();
        let mut counts = Counts { events_read: given.len() as u64, ..Counts::all_used(firsts.len()) };
        counts.leave_out(Reason::Repeat, (weighted - firsts.len()) as u64);
        counts.leave_out(Reason::ZeroWeight, (given.len() - weighted) as u64);
        Self { events, firsts, originals, counts }
    }

    /// With each event replaced by the one that `fate` gives, or left out for its reason. If none is left, the counts.
    pub fn selected(self, fate: impl Fn(&Events, usize) -> Result<Events, Reason>) -> Result<Self, Counts> {
        let (mut counts, mut kept, mut firsts, mut places) =
            (self.counts, Vec::new(), Vec::new(), Vec::new());
        for (index, &first) in self.firsts.iter().enumerate() {
            let own = fate(&self.events, index).map_err(|reason| counts.leave_out(reason, 1)).ok();
            places.push(own.is_some().then_some(kept.len()));
            firsts.extend(own.is_some().then_some(first));
            kept.extend(own);
        }
        counts.cascades_used = kept.len() as u64;
        let originals = self.originals.iter().map(|original| places[(*original)?]).collect();
        match Events::joined(kept) {
            Some(events) => Ok(Self { events: Cow::Owned(events), firsts, originals, counts }),
            None => Err(counts),
        }
    }

    pub fn repeats(&self) -> usize {
        self.counts.left_out.get(&Reason::Repeat).map_or(0, |&count| count as usize)
    }

    pub fn counts(&self) -> Counts {
        self.counts.clone()
    }

    /// Where a distinct event first stands in the given sample.
    pub fn given_index(&self, index: usize) -> usize {
        self.firsts[index]
    }

    /// Turns one value a distinct event into one a given event. An empty list stays empty.
    pub fn for_each_given<T: Clone + Default>(&self, values: &mut Vec<T>) {
        if self.originals.len() > self.firsts.len() && !values.is_empty() {
            let value = |original: &Option<usize>| original.map(|index| values[index].clone());
            *values = self.originals.iter().map(|original| value(original).unwrap_or_default()).collect();
        }
    }
}

/// The number of events that are exact copies of earlier ones.
pub fn count_repeats(events: &Events) -> usize {
    Distinct::new(events).repeats()
}
