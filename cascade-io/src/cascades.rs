//! Cascades as they are read, before they become events.

use crate::error::Fault;
use crate::tally::reserve;
use crate::{ReadOptions, weights};
use cascade_runtime::__private::{Roster, Row};
use cascade_runtime::{Events, Momentum, Rounding};
use std::sync::Arc;

/// Each list beside the momenta is empty if the input has nothing for it.
#[derive(Default)]
pub(crate) struct Cascades {
    pub visibles: usize,
    pub momenta: Vec<Momentum>,
    /// The names of a table's places, and any spare objects, ids or truth.
    pub roster: Roster,
    pub rows: Vec<Row>,
    /// Up to the last cascade that has one, with NaN for those that have none.
    pub weights: Vec<f64>,
    pub missing: Vec<[f64; 2]>,
    pub origins: Vec<Origin>,
}

/// Where a cascade stands in the input.
#[derive(Clone, Debug)]
pub struct Origin {
    /// The number of events or rows before its own, over all files.
    pub(crate) event: u64,
    /// A table's names for its visibles, and then for its spare objects.
    pub(crate) names: Vec<Arc<str>>,
}

impl Cascades {
    pub fn len(&self) -> usize {
        self.momenta.len().checked_div(self.visibles).unwrap_or(0)
    }

    /// Takes them all, and leaves room for more of their kind.
    pub fn take(&mut self) -> Self {
        let blank = Self { visibles: self.visibles, roster: self.roster.clone(), ..Self::default() };
        std::mem::replace(self, blank)
    }

    pub fn append(&mut self, later: Self) -> Result<(), Fault> {
        if later.momenta.is_empty() {
            return Ok(());
        }
        if self.visibles > 0 && self.visibles != later.visibles {
            let (expected, found) = (self.visibles, later.visibles);
            return Err(Fault::new(format!(
                "the files before it have {expected} visibles, but this one has {found}"
            )));
        }
        if !later.weights.is_empty() {
            self.weights.resize(self.len(), f64::NAN);
        }
        self.visibles = later.visibles;
        if !later.roster.0.is_empty() {
            self.roster = later.roster;
        }
        extend(&mut self.momenta, later.momenta)?;
        extend(&mut self.rows, later.rows)?;
        extend(&mut self.weights, later.weights)?;
        extend(&mut self.missing, later.missing)?;
        extend(&mut self.origins, later.origins)
    }

    /// `roundings` are those of their files.
    pub fn into_events(
        self,
        roundings: &[Rounding],
        options: &ReadOptions,
        warnings: &mut Vec<String>,
    ) -> Result<(Events, Vec<Origin>), cascade_runtime::Error> {
        let rounding = Rounding::coarsest(roundings.iter().copied(), &self.momenta);
        let mut events = Events::with_rounding(self.visibles, self.momenta, rounding)?;
        if !self.rows.is_empty() {
            events = events.with_rows(self.roster, self.rows)?;
        }
        if self.missing.len() == events.len() {
            events = events.with_missing(&self.missing)?;
        } else if !self.missing.is_empty() {
            warnings.push(
                "only some files have the missing momentum, so it is left out of all events".to_owned(),
            );
        }
        if let Some(given) = &options.visible_masses {
            warnings.extend(unlike_masses(given, &events));
            events = events.with_visible_masses(given)?;
        }
        let weights = if options.ignore_weights { Vec::new() } else { self.weights };
        Ok((weights::apply(events, weights, warnings)?, self.origins))
    }
}

/// The first list is moved, since it may fill most of the memory.
fn extend<T>(list: &mut Vec<T>, more: Vec<T>) -> Result<(), Fault> {
    if list.is_empty() {
        *list = more;
    } else {
        reserve(list, more.len())?;
        list.extend(more);
    }
    Ok(())
}

fn unlike_masses(given: &[f64], events: &Events) -> Vec<String> {
    let warning = |(number, (given, found)): (usize, (&f64, Option<f64>))| {
        let found = found.filter(|found| (found - given).abs() > 0.01 * found + 1e-3)?;
        Some(format!("visible {number} is given {given} GeV, but weighs {found:.4} GeV in the events"))
    };
    (1..).zip(given.iter().zip(events.visible_masses())).filter_map(warning).collect()
}
