//! Counts all chains and decays of a record, for `inspect`.

use super::cascade::Ends;
use super::census::choices;
use super::family::Family;
use super::kind::{Daughters, Kind, Variant, visibles};
use super::particles::{class, is_dark, is_neutrino};
use super::selection::count_chains;
use super::{Few, Record};
use crate::ChainIds;
use crate::error::Fault;
use std::collections::{BTreeMap, BTreeSet};

/// For each list of the visibles' classes, the number of cascades and of whole ones among them.
pub(crate) type ByVisibles = BTreeMap<Few<u32>, [u64; 2]>;

pub(crate) struct Survey<'a> {
    chosen: Option<&'a ChainIds>,
    /// The readings of each variant, and what each of them shows.
    variants: BTreeMap<Variant, (Vec<Daughters>, Vec<ByVisibles>)>,
    /// The number of decays of each parent and daughters.
    pub decays: BTreeMap<(u32, Few<u32>), u64>,
    /// For each chain whatever its flavour, the events whose only invisible particles end one such cascade, or two.
    pub complete_events: BTreeMap<Kind, [u64; 2]>,
    /// Until a chain is found: those that end in a particle of unknown id.
    guesses: BTreeMap<Kind, u64>,
}

impl<'a> Survey<'a> {
    pub fn new(chosen: Option<&'a ChainIds>) -> Self {
        let (variants, decays, complete_events, guesses) = Default::default();
        Self { chosen, variants, decays, complete_events, guesses }
    }

    pub fn take(&mut self, record: &Record) -> Result<(), Fault> {
        let family = Family::new(record);
        if family.members.iter().any(|member| member.in_loop) {
            family.for_each_cascade(Ends::of(self.chosen), |cascade| {
                cascade.check_links().map_err(Fault::new)
            })?;
        }
        family.decays().for_each(|decay| *self.decays.entry(decay).or_default() += 1);
        if self.variants.is_empty() {
            count_chains(&family, &mut self.guesses);
        }
        let mut kinds = BTreeMap::<Kind, usize>::new();
        family.for_each_cascade(Ends::of(self.chosen), |cascade| {
            let variant = cascade.variant();
            *kinds.entry(variant.listed.whatever_the_flavour()).or_default() += 1;
            let whole = u64::from(variant.whole);
            let (readings, shown) = self.variants.entry(variant).or_insert_with_key(|variant| {
                let readings = variant.readings();
                let shown = vec![ByVisibles::new(); readings.len()];
                (readings, shown)
            });
            for (reading, shown) in readings.iter().zip(shown) {
                let classes = cascade.visibles(reading).map(|visible| class(family.id(visible))).collect();
                let counts = shown.entry(classes).or_default();
                *counts = [counts[0] + 1, counts[1] + whole];
            }
            Ok::<(), Fault>(())
        })?;
        let invisibles = family.finals(|id| is_neutrino(id) || is_dark(id)).len();
        for (kind, count) in kinds.into_iter().filter(|&(_, count)| count == invisibles && count <= 2) {
            self.complete_events.entry(kind).or_default()[count - 1] += 1;
        }
        Ok(())
    }

    /// Each chain as some cascades list it, with all that it selects.
    pub fn chains(&self) -> impl Iterator<Item = (&Kind, ByVisibles)> {
        let listed: BTreeSet<_> = self.variants.keys().map(|variant| &variant.listed).collect();
        let is_wanted = |kind: &&Kind| self.chosen.is_none_or(|chosen| chosen.matches(&kind.ids));
        let shown =
            listed.iter().copied().filter(is_wanted).filter(|kind| !self.only_adds_radiation(kind, &listed));
        let chains = shown.map(|kind| (kind, self.selected_by(kind)));
        chains.filter(|(_, visibles)| !visibles.is_empty()).collect::<Vec<_>>().into_iter()
    }

    /// Whether all cascades that are listed so are those of another chain, with radiation.
    fn only_adds_radiation(&self, kind: &Kind, listed: &BTreeSet<&Kind>) -> bool {
        let is_listed_with_fewer = |reading: &Daughters| {
            let other = Kind { ids: kind.ids.clone(), daughters: reading.clone() };
            visibles(reading) < visibles(&kind.daughters) && listed.contains(&other)
        };
        let mut own = self.variants.iter().filter(|(variant, _)| variant.listed == *kind);
        own.all(|(_, (readings, _))| readings.iter().any(is_listed_with_fewer))
    }

    fn selected_by(&self, kind: &Kind) -> ByVisibles {
        let (pattern, mut sum) = (kind.pattern(), ByVisibles::new());
        for (variant, (readings, shown)) in &self.variants {
            let Some(reading) = pattern.find(variant, readings) else { continue };
            for (classes, [count, whole]) in &shown[reading] {
                let counts = sum.entry(classes.clone()).or_default();
                *counts = [counts[0] + count, counts[1] + whole];
            }
        }
        sum
    }

    /// What to try, if no chain ends in a particle that is known to be invisible.
    pub fn advice(&self) -> Option<String> {
        (self.variants.is_empty() && !self.guesses.is_empty())
            .then(|| format!("`chain` selects these chains{}", choices(self.guesses.clone().into_iter())))
    }
}
