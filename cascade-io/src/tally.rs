//! What reading a file counted, assumed and left out.

use crate::error::Fault;
use cascade_runtime::Rounding;
use std::path::Path;

/// Weights closer than this share are equal but for their rounding.
const SAME_WEIGHT: f64 = 1e-4;

/// So many stored values show how they were rounded.
const VALUES_KEPT: usize = 1200;

#[derive(Default)]
pub(crate) struct Tally {
    skip_bad: bool,
    /// The good events.
    pub events: u64,
    pub skipped: u64,
    first_skipped: Option<Fault>,
    /// The least and the largest.
    weights: Option<[f64; 2]>,
    stored_values: Vec<f64>,
    notes: Vec<String>,
}

impl Tally {
    pub fn new(skip_bad: bool) -> Self {
        Self { skip_bad, ..Self::default() }
    }

    /// Counts an event. A bad one ends the reading, unless bad events are to be skipped.
    pub fn count(&mut self, event: Result<(), Fault>) -> Result<(), Fault> {
        match event {
            Ok(()) => self.events += 1,
            Err(fault) if self.skip_bad && !fault.fatal => {
                self.skipped += 1;
                self.first_skipped.get_or_insert(fault);
            }
            Err(fault) if fault.fatal => return Err(fault),
            Err(fault) => {
                return Err(Fault {
                    problem: format!("{} (--skip-bad skips such events)", fault.problem),
                    ..fault
                });
            }
        }
        Ok(())
    }

    /// For a file that stops between two events, before its closing line.
    pub fn cut_off(&mut self, fault: Fault) -> Result<(), Fault> {
        self.note(&fault.problem);
        if self.skip_bad { Ok(()) } else { Err(fault) }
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

    pub fn warnings(self, file: &Path) -> Vec<String> {
        let mut warnings: Vec<_> =
            self.notes.iter().map(|note| format!("{}: {note}", file.display())).collect();
        if let Some(first) = self.first_skipped {
            warnings.push(format!(
                "skipped {} bad events; the first is {}",
                self.skipped,
                first.in_file(file)
            ));
        }
        warnings
    }
}

pub(crate) fn weight_warning(weights: impl IntoIterator<Item = f64> + Clone) -> Option<String> {
    let (least, largest) =
        (weights.clone().into_iter().reduce(f64::min)?, weights.into_iter().reduce(f64::max)?);
    let kind = if least < 0.0 { "negative" } else { "unequal" };
    (least < 0.0 || largest - least > SAME_WEIGHT * largest).then(|| {
        format!(
            "there are {kind} event weights, from {least:e} to {largest:e}, but every cascade counts once: \
             the boundary is unaffected, while the intervals may be off"
        )
    })
}
