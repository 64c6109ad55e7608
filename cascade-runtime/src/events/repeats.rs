//! Exact repeats. They hold no new information, and with three stages they make the posterior improper.

use super::{Counts, Events, Momentum, Reason};
use std::borrow::Cow;

/// A sample with each event kept once.
pub(crate) struct Distinct<'a> {
    pub events: Cow<'a, Events>,
    /// For each distinct event, its first index in the given sample.
    firsts: Vec<usize>,
    /// For each given event, its index among the distinct ones.
    originals: Vec<usize>,
}

/// Adding zero turns −0 into 0.
fn bits(event: &[Momentum]) -> impl Iterator<Item = u64> {
    event.iter().flat_map(Momentum::components).map(|component| (component + 0.0).to_bits())
}

impl<'a> Distinct<'a> {
    pub fn new(given: &'a Events) -> Self {
        // Sorting brings equal events together. Their first energy spares most comparisons a look at the rest.
        let mut sorted: Vec<_> = given.iter().map(|event| event[0].energy.to_bits()).zip(0..).collect();
        let compare = |a: &(u64, usize), b: &(u64, usize)| {
            a.0.cmp(&b.0).then_with(|| bits(&given[a.1]).cmp(bits(&given[b.1])))
        };
        sorted.sort_by(compare);
        let mut originals = vec![0; given.len()];
        for copies in sorted.chunk_by(|a, b| compare(a, b).is_eq()) {
            copies.iter().for_each(|&(_, index)| originals[index] = copies[0].1);
        }

        let mut firsts = Vec::new();
        for index in 0..given.len() {
            let first = originals[index];
            originals[index] = if first == index { firsts.len() } else { originals[first] };
            firsts.extend((first == index).then_some(index));
        }
        let events = match firsts.len() == given.len() {
            true => Cow::Borrowed(given),
            false => Cow::Owned(given.subset(&firsts)),
        };
        Self { events, firsts, originals }
    }

    pub fn repeats(&self) -> usize {
        self.originals.len() - self.firsts.len()
    }

    pub fn counts(&self) -> Counts {
        let mut counts = Counts::all_used(self.firsts.len());
        counts.events_read = self.originals.len() as u64;
        counts.leave_out(Reason::Repeat, self.repeats() as u64);
        counts
    }

    /// Where a distinct event first stands in the given sample.
    pub fn given_index(&self, index: usize) -> usize {
        self.firsts[index]
    }

    /// Turns one value a distinct event into one a given event. An empty list stays empty.
    pub fn for_each_given<T: Clone>(&self, values: &mut Vec<T>) {
        if self.repeats() > 0 && !values.is_empty() {
            *values = self.originals.iter().map(|&index| values[index].clone()).collect();
        }
    }
}

/// The number of events that are exact copies of earlier ones.
pub fn count_repeats(events: &Events) -> usize {
    Distinct::new(events).repeats()
}
