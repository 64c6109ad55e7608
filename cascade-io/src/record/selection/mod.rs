//! Keeps each reading of a record's cascades that may be wanted, until the whole input has shown which is.

pub(crate) mod selected;

use super::cascade::{Cascade, Ends};
use super::census::Census;
use super::family::Family;
use super::joint::{Invisibles, Joint};
use super::kind::{Daughters, Kind, visibles};
use super::particles::{GLUON, PHOTON, is_dark, is_neutrino};
use super::{Few, Record};
use crate::error::Fault;
use crate::tally::{Tally, reserve};
use crate::{ReadOptions, Unit};
use cascade_runtime::{Momentum, Rounding};
use selected::Selected;
use std::collections::BTreeMap;

/// The readings that were kept from one file.
pub(crate) struct Selection {
    kept: Vec<Kept>,
    /// The visibles of each, end to end.
    momenta: Vec<Momentum>,
    /// One for each that was kept, if pairs or the missing momentum are wanted.
    joints: Vec<Joint>,
    invisibles: Invisibles,
    /// The number of events that hold each set of the census's entries.
    events: BTreeMap<Few<usize>, u64>,
    /// For each entry, the first of its decays that does not balance.
    imbalances: BTreeMap<usize, String>,
    /// Until a cascade is kept: all chains, so that a refusal can list them.
    pub others: BTreeMap<Kind, u64>,
    unit: Unit,
    /// What is known of those that were taken out.
    selected: Selected,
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
    /// The number of events before its own, if origins are wanted.
    origin: Option<u64>,
}

impl Selection {
    pub fn new() -> Self {
        let (joints, invisibles, events, imbalances, others) = Default::default();
        Self {
            kept: Vec::new(),
            momenta: Vec::new(),
            joints,
            invisibles,
            events,
            imbalances,
            others,
            unit: Unit::GeV,
            selected: Selected::default(),
        }
    }

    pub fn len(&self) -> usize {
        self.kept.len()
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
            self.joints.truncate(before.0);
            self.momenta.truncate(before.1);
            return taken;
        }
        if self.joints.len() > before.0 {
            self.invisibles.add(tally.read(), &family, options.chain.as_ref())?;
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
        if options.missing || options.wants_pairs() {
            reserve(&mut self.joints, 1)?;
            self.joints.push(Joint::new(tally.read(), family, cascade, daughters)?);
        }
        self.kept.push(Kept {
            entry: entry as u32,
            reading: reading as u8,
            photons: radiated(PHOTON),
            gluons: radiated(GLUON),
            has_unseen_visible,
            is_unbalanced: imbalance.is_some(),
            weight: family.record.weight,
            origin: tally.origin(),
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
