//! What reading a file counted, assumed and left out.

use crate::ReadOptions;
use crate::cascades::Cascades;
use crate::error::{Fault, Place};
use crate::record::card::Card;
use cascade_runtime::{Counts, Reason, Rounding};
use std::path::Path;

/// So many stored values show how they were rounded.
const VALUES_KEPT: usize = 1200;

type Join<'a> = dyn FnMut(Cascades, Rounding) -> Result<(), Fault> + 'a;

#[derive(Default)]
pub(crate) struct Tally<'a> {
    /// Takes a table's cascades in batches, if they are not to be kept.
    pub join: Option<&'a mut Join<'a>>,
    /// The events of the earlier files, if origins are wanted.
    earlier: Option<u64>,
    skip_bad: bool,
    max_cascades: u64,
    /// The good events.
    pub events: u64,
    /// The cascades that are kept, with those of earlier files.
    pub kept: u64,
    /// Events that yield something although nothing is kept, as in an inspection.
    pub listed: u64,
    pub card: Card,
    counts: Counts,
    first_skipped: Option<Fault>,
    /// The least and the largest.
    weights: Option<[f64; 2]>,
    stored_values: Vec<f64>,
    notes: Vec<String>,
}

/// What stays of it once its file has ended.
pub(crate) struct Closed {
    pub kept: u64,
    pub counts: Counts,
    pub card: Card,
    pub warnings: Vec<String>,
}

impl Tally<'_> {
    pub fn new(options: &ReadOptions, kept: u64) -> Self {
        let earlier = options.origins.then_some(0);
        Self {
            skip_bad: options.skip_bad,
            max_cascades: options.max_cascades,
            kept,
            earlier,
            ..Self::default()
        }
    }

    /// For a file that follows so many events.
    pub fn after(self, events: u64) -> Self {
        Self { earlier: self.earlier.map(|_| events), ..self }
    }

    /// The number of events before the one that is being read, over all files. None unless origins are wanted.
    pub fn origin(&self) -> Option<u64> {
        self.earlier.map(|earlier| earlier + self.read())
    }

    /// Counts an event. A bad one ends the reading, unless bad events are to be skipped.
    pub fn count(&mut self, event: Result<(), Fault>) -> Result<(), Fault> {
        match event {
            Ok(()) => {
                self.events += 1;
                self.counts.events_read += 1;
            }
            Err(fault) if fault.fatal => return Err(fault),
            Err(fault) if self.skip_bad => {
                self.leave_out(Reason::Bad, 1);
                self.first_skipped.get_or_insert(fault);
            }
            Err(fault) => return Err(fault.remark("`skip_bad` skips such events")),
        }
        Ok(())
    }

    /// Counts events that are read but not looked at.
    pub fn leave_out(&mut self, reason: Reason, events: u64) {
        self.counts.events_read += events;
        self.counts.leave_out(reason, events);
    }

    /// Leaves out a good event, which is counted as read with all others.
    pub fn pass_over(&mut self, reason: Reason) {
        self.counts.leave_out(reason, 1);
    }

    /// The events so far, good or not.
    pub fn read(&self) -> u64 {
        self.counts.events_read
    }

    /// A number that rises as long as the input is of use.
    pub fn yielded(&self) -> u64 {
        self.kept + self.listed
    }

    pub fn keep(&mut self, cascades: u64) -> Result<(), Fault> {
        self.expect(cascades)?;
        self.kept += cascades;
        Ok(())
    }

    /// Refuses at once if so many more cascades would pass the limit.
    pub fn expect(&self, cascades: u64) -> Result<(), Fault> {
        let limit = self.max_cascades;
        match self.kept.saturating_add(cascades) > limit {
            true => Err(Fault::new(format!(
                "there are more cascades than the limit of {limit}: use a part of them, or raise it with `max_cascades`"
            ))
            .fatal()),
            false => Ok(()),
        }
    }

    /// For a file that stops between two events, before its closing line.
    pub fn cut_off(&mut self, place: Place, problem: &str) -> Result<(), Fault> {
        if !self.skip_bad {
            return Err(Fault::at(place, problem).remark("`skip_bad` reads the events that are there"));
        }
        self.note(problem);
        Ok(())
    }

    pub fn weigh(&mut self, weight: f64) {
        let [least, largest] = self.weights.unwrap_or([weight; 2]);
        self.weights = Some([least.min(weight), largest.max(weight)]);
    }

    /// Takes note of momentum components as the file has them.
    pub fn store(&mut self, values: &[f64]) {
        if self.stored_values.len() < VALUES_KEPT {
            self.stored_values.extend(values);
        }
    }

    pub fn rounding(&self) -> Rounding {
        Rounding::of(&self.stored_values)
    }

    pub fn note(&mut self, note: &str) {
        if !self.notes.iter().any(|known| known == note) {
            self.notes.push(note.to_owned());
        }
    }

    pub fn weights(&self) -> Option<[f64; 2]> {
        self.weights
    }

    pub fn close(self, file: &Path) -> Closed {
        Closed {
            kept: self.kept,
            counts: self.counts.clone(),
            card: self.card.clone(),
            warnings: self.warnings(file),
        }
    }

    pub fn warnings(self, file: &Path) -> Vec<String> {
        let left_out = |reason: Reason| self.counts.left_out.get(&reason);
        let counter_events = left_out(Reason::CounterEvent).map(|count| {
            format!("{count} counter-events are left out: only the real event of each group is a cascade")
        });
        let commented_out = left_out(Reason::CommentedOut)
            .map(|count| format!("{count} events stand inside comments or the header, and are left out"));
        let too_few = left_out(Reason::TooFewObjects).map(|count| {
            format!("{count} events have fewer objects than a starred name has places, and are left out")
        });
        let notes = self.notes.iter().cloned().chain(counter_events).chain(commented_out).chain(too_few);
        let skipped = left_out(Reason::Bad).zip(self.first_skipped).map(|(count, first)| {
            format!("skipped {count} bad events; the first is {}", first.in_file(file))
        });
        notes.map(|note| format!("{}: {note}", file.display())).chain(skipped).collect()
    }
}

/// Makes room in a list that grows with the input, since a failed allocation would abort the program.
pub(crate) fn reserve<T>(list: &mut Vec<T>, more: usize) -> Result<(), Fault> {
    list.try_reserve(more)
        .map_err(|_| Fault::new("the cascades do not fit in memory: use a part of them").fatal())
}
