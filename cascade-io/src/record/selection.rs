//! Keeps the cascades that the user asked for, and explains when that is none or not one kind.

use super::Record;
use super::cascades::{Cascade, Family, Kind};
use super::particles::{is_dark, is_neutrino, name};
use crate::table::Collected;
use crate::tally::Tally;
use crate::{ReadOptions, Unit};
use cascade_runtime::{Momentum, Rounding};
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// An error lists so many choices at most.
const CHOICES_SHOWN: usize = 15;

pub(crate) struct Selection<'a> {
    options: &'a ReadOptions,
    /// The daughters of each stage of the wanted topology.
    shape: Option<Vec<usize>>,
    /// The count of each chain with two or more visibles, and whether it was wanted.
    kinds: BTreeMap<Kind, (u64, bool)>,
    visibles: Option<usize>,
    momenta: Vec<Momentum>,
    matches: u64,
    with_unseen_visibles: u64,
    unit: Unit,
}

impl<'a> Selection<'a> {
    pub fn new(options: &'a ReadOptions) -> Self {
        let shape = options
            .topology
            .map(|(name, _)| name.split('+').filter_map(|count| count.parse().ok()).collect());
        let (kinds, visibles) = (BTreeMap::new(), options.topology.map(|(_, visibles)| visibles));
        Self {
            options,
            shape,
            kinds,
            visibles,
            momenta: Vec::new(),
            matches: 0,
            with_unseen_visibles: 0,
            unit: Unit::GeV,
        }
    }

    /// The number of wanted cascades so far.
    pub fn matches(&self) -> u64 {
        self.matches
    }

    /// Converts a rounding from the unit of the last event.
    pub fn in_gev(&self, rounding: Rounding) -> Rounding {
        match rounding {
            Rounding::Step(step) => Rounding::Step(self.unit.to_gev(step)),
            relative => relative,
        }
    }

    /// With its ids given, a cascade may be fitted as any chain with as many visibles.
    fn wants(&self, cascade: &Cascade, visibles: usize) -> bool {
        match (&self.options.chain, &self.shape) {
            (Some(_), Some(_)) => self.visibles == Some(visibles),
            (Some(_), None) => true,
            (None, Some(shape)) => cascade.daughter_counts().eq(shape.iter().copied()),
            (None, None) => cascade.whole,
        }
    }

    pub fn take(&mut self, record: &Record, tally: &mut Tally) -> Result<(), String> {
        self.unit = record.unit;
        let family = Family::new(record)?;
        let cascades = family.cascades(self.options.chain.as_ref());
        let cascades = cascades
            .iter()
            .map(|cascade| (cascade, cascade.visibles().count()))
            .filter(|(_, visibles)| *visibles > 1);
        // An event is taken whole or not at all.
        let checked = cascades.map(|(cascade, visibles)| {
            Ok((cascade, self.wants(cascade, visibles).then(|| cascade.momenta()).transpose()?))
        });
        for (cascade, momenta) in checked.collect::<Result<Vec<_>, String>>()? {
            let (count, wanted) = self.kinds.entry(cascade.kind()).or_default();
            *count += 1;
            let Some(momenta) = momenta else { continue };
            *wanted = true;
            self.matches += 1;
            let mut ids = cascade.visibles().map(|particle| particle.id.unsigned_abs());
            self.with_unseen_visibles += u64::from(ids.any(|id| is_neutrino(id) || is_dark(id)));
            cascade.visibles().for_each(|particle| tally.store(&particle.p));
            record.weight.into_iter().for_each(|weight| tally.weigh(weight));
            if *self.visibles.get_or_insert(momenta.len()) == momenta.len() {
                self.momenta.extend(momenta);
            }
        }
        Ok(())
    }

    pub fn take_table(&mut self, table: Collected) -> Result<(), String> {
        let found = table.particles.len();
        let expected = *self.visibles.get_or_insert(found);
        if found != expected {
            let wanted = self
                .options
                .topology
                .map_or("the files before it have".to_owned(), |(name, _)| format!("{name} has"));
            let remedy = if found > expected { ": choose with --particles" } else { "" };
            return Err(format!(
                "{wanted} {expected} visibles, but the table has {found} ({}){remedy}",
                table.particles.join(", ")
            ));
        }
        self.matches += (table.momenta.len() / found) as u64;
        match self.momenta.is_empty() {
            true => self.momenta = table.momenta,
            false => self.momenta.extend(table.momenta),
        }
        Ok(())
    }

    pub fn finish(self, warnings: &mut Vec<String>) -> Result<(usize, Vec<Momentum>), String> {
        let wanted: Vec<_> =
            self.kinds.iter().filter(|(_, (_, wanted))| *wanted).map(|(kind, _)| kind).collect();
        let topology = self.options.topology.map_or(String::new(), |(name, _)| format!(" of {name}"));
        let pooled =
            self.options.chain.is_some() && wanted.iter().all(|kind| kind.daughters == wanted[0].daughters);
        if wanted.len() > 1 && !pooled {
            return Err(format!(
                "there are several chains{topology}: choose one{}",
                self.choices(|wanted| wanted)
            ));
        }
        let Some(visibles) =
            self.visibles.filter(|_| self.matches > 0 && self.momenta.len() as u64 >= self.matches)
        else {
            let ids =
                self.options.chain.as_ref().map_or(String::new(), |chain| format!(" with the ids {chain}"));
            let others = if self.kinds.is_empty() {
                String::new()
            } else {
                format!(", but there are these{}", self.choices(|_| true))
            };
            return Err(format!("there are no cascades{topology}{ids}{others}"));
        };
        if self.momenta.len() as u64 != self.matches * visibles as u64 {
            return Err("the files differ in their number of visibles".to_owned());
        }
        if wanted.len() > 1 {
            warnings.push(format!(
                "{} chains are pooled, which is right only if their masses are equal",
                wanted.len()
            ));
        }
        if let Some(kind) = wanted
            .first()
            .filter(|kind| self.shape.as_ref().is_some_and(|shape| shape[..] != kind.daughters[..]))
        {
            warnings.push(format!("the file records these cascades as {}", kind.topology()));
        }
        if self.with_unseen_visibles > 0 {
            let count = self.with_unseen_visibles;
            warnings.push(format!("{count} cascades have a second invisible particle, whose true momentum is used as if it were seen"));
        }
        Ok((visibles, self.momenta))
    }

    fn choices(&self, shown: impl Fn(bool) -> bool) -> String {
        let mut kinds: Vec<_> = self.kinds.iter().filter(|(_, (_, wanted))| shown(*wanted)).collect();
        kinds.sort_by_key(|(_, (count, _))| Reverse(*count));
        let lines = kinds.iter().take(CHOICES_SHOWN).map(|(kind, (count, _))| {
            let names: Vec<_> = kind.ids.iter().map(|&id| name(id)).collect();
            format!(
                "\n  {} --chain {}   ({count} of {})",
                kind.topology(),
                kind.selector(),
                names.join(" > ")
            )
        });
        lines
            .chain((kinds.len() > CHOICES_SHOWN).then(|| "\n  and more, which `inspect` lists".to_owned()))
            .collect()
    }
}
