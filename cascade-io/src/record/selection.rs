//! Keeps each reading of a record's cascades that may be wanted, until the whole input has shown which is.

use super::cascade::{Cascade, Ends};
use super::census::{Census, Fate};
use super::family::Family;
use super::kind::{Daughters, Kind, visibles};
use super::particles::{GLUON, PHOTON, is_dark, is_neutrino};
use super::{Few, Record};
use crate::error::Fault;
use crate::tally::{Tally, reserve};
use crate::{ReadOptions, Unit};
use cascade_runtime::{Momentum, Rounding};
use std::collections::BTreeMap;

/// The readings that were kept from one file.
pub(crate) struct Selection {
    kept: Vec<Kept>,
    /// The visibles of each, end to end.
    momenta: Vec<Momentum>,
    /// The number of events that hold each set of the census's entries.
    events: BTreeMap<Few<usize>, u64>,
    /// For each entry, the first of its decays that does not balance.
    imbalances: BTreeMap<usize, String>,
    /// Until a cascade is kept: all chains, so that a refusal can list them.
    pub others: BTreeMap<Kind, u64>,
    unit: Unit,
}

/// One reading of one cascade.
struct Kept {
    /// Indices into the census, and into that entry's readings.
    entry: u32,
    reading: u8,
    photons: u8,
    gluons: u8,
    has_unseen_visible: bool,
    is_unbalanced: bool,
    weight: Option<f64>,
}

/// A file's cascades of the chosen chain, and what the user should know about them.
#[derive(Default)]
pub(crate) struct Selected {
    pub momenta: Vec<Momentum>,
    /// NaN for an event that has none.
    pub weights: Vec<f64>,
    pub events_of_other_chains: u64,
    /// The radiation that was joined to its sources.
    pub photons: u64,
    pub gluons: u64,
    pub with_unseen_visibles: u64,
    pub unbalanced: u64,
    pub first_imbalance: Option<String>,
}

impl Selection {
    pub fn new() -> Self {
        let (events, imbalances, others) = Default::default();
        Self { kept: Vec::new(), momenta: Vec::new(), events, imbalances, others, unit: Unit::GeV }
    }

    /// An event is taken whole or not at all.
    pub fn take(
        &mut self,
        record: &Record,
        census: &mut Census,
        options: &ReadOptions,
        tally: &mut Tally,
    ) -> Result<(), Fault> {
        self.unit = record.unit;
        let family = Family::new(record);
        let (before, mut entries) = ((self.kept.len(), self.momenta.len()), Few::new());
        let taken = family.for_each_cascade(Ends::of(options.chain.as_ref()), |cascade| {
            cascade.check_links().map_err(Fault::new)?;
            let entry = census.place(cascade.variant());
            entries.push(entry);
            for (reading, daughters) in census.entries[entry].readings.iter().enumerate() {
                self.keep(&family, cascade, (entry, reading), daughters, options, tally)?;
            }
            Ok(())
        });
        if taken.is_err() {
            self.kept.truncate(before.0);
            self.momenta.truncate(before.1);
            return taken;
        }
        entries.iter().for_each(|&entry| census.entries[entry].count += 1);
        tally.keep(
            entries.iter().filter(|&&entry| !census.entries[entry].readings.is_empty()).count() as u64
        )?;
        entries.sort_unstable();
        entries.dedup();
        *self.events.entry(entries).or_default() += 1;
        if self.kept.is_empty() {
            count_chains(&family, &mut self.others);
        }
        Ok(())
    }

    fn keep(
        &mut self,
        family: &Family,
        cascade: &Cascade,
        (entry, reading): (usize, usize),
        daughters: &Daughters,
        options: &ReadOptions,
        tally: &mut Tally,
    ) -> Result<(), Fault> {
        reserve(&mut self.kept, 1)?;
        reserve(&mut self.momenta, visibles(daughters))?;
        let first = self.momenta.len();
        cascade.momenta(daughters, &mut self.momenta).map_err(Fault::new)?;
        // Without a topology, this may be a reading that leaves a photon on the line of its source.
        if options.topology.is_some() || cascade.is_fully_dressed(daughters) {
            options.screen(&self.momenta[first..]).map_err(Fault::new)?;
        }
        let imbalance = cascade.imbalance(daughters);
        if let Some(problem) = &imbalance {
            if options.skip_bad {
                return Err(Fault::new(problem));
            }
            self.imbalances
                .entry(entry)
                .or_insert_with(|| format!("in event {}, {problem}", tally.read() + 1));
        }
        let mut has_unseen_visible = false;
        for visible in cascade.visibles(daughters) {
            tally.store(&family.particle(visible).p);
            has_unseen_visible |= is_neutrino(family.id(visible)) || is_dark(family.id(visible));
        }
        let radiated = |id: u32| {
            let radiation = cascade.emissions(daughters).flat_map(|emission| &emission.radiation);
            radiation.filter(|(quantum, _)| family.id(*quantum) == id).count() as u8
        };
        self.kept.push(Kept {
            entry: entry as u32,
            reading: reading as u8,
            photons: radiated(PHOTON),
            gluons: radiated(GLUON),
            has_unseen_visible,
            is_unbalanced: imbalance.is_some(),
            weight: family.record.weight,
        });
        Ok(())
    }

    /// Converts a rounding from the unit of the last event.
    pub fn in_gev(&self, rounding: Rounding) -> Rounding {
        match rounding {
            Rounding::Step(step) => Rounding::Step(self.unit.to_gev(step)),
            relative => relative,
        }
    }

    pub fn finish(mut self, census: &Census, fates: &[Fate]) -> Selected {
        let (mut selected, mut start, mut end) = (Selected::default(), 0, 0);
        for kept in &self.kept {
            let (entry, reading) = (kept.entry as usize, usize::from(kept.reading));
            let count = visibles(&census.entries[entry].readings[reading]);
            if fates[entry] == Fate::Used(reading) {
                self.momenta.copy_within(start..start + count, end);
                end += count;
                selected.weights.push(kept.weight.unwrap_or(f64::NAN));
                selected.photons += u64::from(kept.photons);
                selected.gluons += u64::from(kept.gluons);
                selected.with_unseen_visibles += u64::from(kept.has_unseen_visible);
                selected.unbalanced += u64::from(kept.is_unbalanced);
                if kept.is_unbalanced && selected.first_imbalance.is_none() {
                    selected.first_imbalance = self.imbalances.remove(&entry);
                }
            }
            start += count;
        }
        self.momenta.truncate(end);
        let unrelated =
            self.events.iter().filter(|(entries, _)| entries.iter().all(|&it| fates[it] == Fate::Unrelated));
        Selected {
            momenta: self.momenta,
            events_of_other_chains: unrelated.map(|(_, count)| count).sum(),
            ..selected
        }
    }
}

/// Counts the chains of two or more visibles, also those that end in a particle of unknown id.
pub(crate) fn count_chains(family: &Family, counts: &mut BTreeMap<Kind, u64>) {
    let Ok(()) = family.for_each_cascade(Ends::InvisibleOrUnknown, |cascade| {
        let kind = cascade.variant().listed;
        if visibles(&kind.daughters) > 1 {
            *counts.entry(kind).or_default() += 1;
        }
        Ok::<_, std::convert::Infallible>(())
    });
}
