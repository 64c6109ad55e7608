//! Counts the variants of cascades in the records, and settles which chain the user means.

use super::kind::{Daughters, Kind, Pattern, Variant, merges_to, topology, visibles};
use crate::error::Fault;
use crate::{ChainIds, ReadOptions};
use cascade_runtime::__private::Sort;
use cascade_runtime::Reason;
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// An error lists so many choices at most.
const CHOICES_SHOWN: usize = 15;

pub(crate) struct Census<'a> {
    options: &'a ReadOptions,
    /// The daughters of the wanted topology.
    wanted: Option<Daughters>,
    /// The stages that a second chain lacks, if pairs are wanted.
    skipped: Option<usize>,
    places: BTreeMap<Variant, usize>,
    pub entries: Vec<Entry>,
    /// The chain whose cascades have been passed on before the input has ended.
    held: Option<Pattern>,
}

/// The chosen chain and for a pair the second one, with the fate of each entry under each.
pub(crate) struct Choice {
    /// Empty if no cascade is wanted. There is then one list of fates.
    pub patterns: Vec<Pattern>,
    pub fates: Vec<Vec<Fate>>,
}

pub(crate) struct Entry {
    pub variant: Variant,
    pub count: u64,
    /// Its readings that may turn out to be wanted. Only the whole input tells which one is.
    pub readings: Vec<Daughters>,
}

/// What becomes of a variant's cascades once the chain is chosen.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Fate {
    /// In the reading with this index.
    Used(usize),
    LeftOut(Reason),
    Unrelated,
}

impl<'a> Census<'a> {
    pub fn new(options: &'a ReadOptions) -> Self {
        let wanted = options.topology.map(|chains| Daughters::from_slice(chains.first.daughters));
        let second = options.topology.and_then(|chains| chains.branches().nth(1));
        let skipped = options.wants_pairs().then(|| second.map_or(0, |second| second.first_mass));
        Self { options, wanted, skipped, places: BTreeMap::new(), entries: Vec::new(), held: None }
    }

    /// The index of a variant's entry.
    pub fn place(&mut self, variant: Variant) -> usize {
        if let Some(&place) = self.places.get(&variant) {
            return place;
        }
        let mut readings = variant.readings();
        readings.retain(|reading| self.may_want(&variant, reading) || self.may_be_second(reading));
        self.places.insert(variant.clone(), self.entries.len());
        self.entries.push(Entry { variant, count: 0, readings });
        self.entries.len() - 1
    }

    /// With its ids given, a cascade may be fitted as any chain with as many visibles.
    fn may_want(&self, variant: &Variant, reading: &Daughters) -> bool {
        let has_the_ids =
            self.options.chain.as_ref().map(|ids| ids.merged(&variant.listed.ids, reading).is_some());
        match (has_the_ids, &self.wanted) {
            (Some(has_them), Some(wanted)) => has_them && visibles(reading) == visibles(wanted),
            (Some(has_them), None) => has_them && visibles(reading) > 1,
            (None, Some(wanted)) => merges_to(reading, wanted),
            (None, None) => variant.whole && visibles(reading) > 1,
        }
    }

    /// Whether it has the shape of the wanted tail. Its ids are judged once the first chain is chosen.
    fn may_be_second(&self, reading: &Daughters) -> bool {
        let tail = self.wanted.as_ref().zip(self.skipped.filter(|&skipped| skipped > 0));
        tail.is_some_and(|(wanted, skipped)| merges_to(reading, &wanted[skipped..]))
    }

    /// By the input so far.
    pub fn settled(&self) -> Result<Choice, Fault> {
        let refusal = |problem: String| Fault::new(problem).fatal();
        let chosen = self.choose().map_err(refusal)?;
        if self.held.as_ref().is_some_and(|held| Some(held) != chosen.as_ref()) {
            let problem = "the later events favour another chain than the first did: choose one with `chain`";
            return Err(refusal(problem.to_owned()));
        }
        let Some(chosen) = chosen else {
            return Ok(Choice {
                patterns: Vec::new(),
                fates: vec![vec![Fate::Unrelated; self.entries.len()]],
            });
        };
        let patterns = self.with_second(&chosen).map_err(refusal)?;
        Ok(Choice { fates: patterns.iter().map(|pattern| self.fates(pattern)).collect(), patterns })
    }

    /// Later events may then no longer change it.
    pub fn hold_to_its_choice(&mut self) {
        self.held = self.choose().ok().flatten();
    }

    /// The chosen chain, and for a pair the second one.
    fn with_second(&self, chosen: &Pattern) -> Result<Vec<Pattern>, String> {
        let Some(skipped) = self.skipped else { return Ok(vec![chosen.clone()]) };
        if skipped > 0 && self.wanted.as_ref() != Some(&chosen.daughters) {
            let listed = topology(&chosen.daughters);
            return Err(format!(
                "the first chain is recorded as {listed}, so which of its tails is the second is unknown"
            ));
        }
        let (ids, daughters) =
            (ChainIds(chosen.ids.0[skipped..].to_vec()), chosen.daughters[skipped..].into());
        Ok(vec![chosen.clone(), Pattern { ids, daughters }])
    }

    /// The chain to read, or None if no cascade is wanted.
    fn choose(&self) -> Result<Option<Pattern>, String> {
        let mut candidates = self.candidates();
        candidates.sort_by_cached_key(|it| Reverse((self.standing(it), self.cascades(it))));
        let Some(best) = candidates.first().map(|first| self.standing(first)) else { return Ok(None) };
        let mut rivals: Vec<Pattern> = Vec::new();
        for candidate in candidates.into_iter().filter(|it| self.standing(it) == best) {
            if !rivals.iter().any(|better| better.ids == candidate.ids || self.includes(better, &candidate)) {
                rivals.push(candidate);
            }
        }
        if rivals.len() > 1 {
            let kind = |it: &Pattern| Kind { ids: it.ids.0.concat().into(), daughters: it.daughters.clone() };
            let choices = choices(rivals.iter().map(|it| (kind(it), self.cascades(it))));
            return Err(format!("there are several chains{}: choose one{choices}", self.of_topology()));
        }
        Ok(rivals.pop())
    }

    fn candidates(&self) -> Vec<Pattern> {
        let mut candidates = Vec::new();
        for Entry { variant, readings, .. } in &self.entries {
            let ids = self.options.chain.clone().unwrap_or_else(|| variant.listed.pattern().ids);
            let of_the_first = readings.iter().filter(|reading| self.may_want(variant, reading));
            for daughters in of_the_first.filter_map(|reading| ids.merged(&variant.listed.ids, reading)) {
                let suits =
                    self.options.chain.is_some() || self.wanted.as_ref().is_none_or(|it| *it == daughters);
                let candidate = Pattern { ids: ids.clone(), daughters };
                if suits && !candidates.contains(&candidate) {
                    candidates.push(candidate);
                }
            }
        }
        candidates
    }

    /// The user's own topology comes first. Then comes a chain that some cascades list just so, and then
    /// one whose visibles they list.
    fn standing(&self, pattern: &Pattern) -> [bool; 3] {
        let listed = || self.entries.iter().filter(|it| !it.readings.is_empty()).map(|it| &it.variant.listed);
        [
            self.wanted.as_ref() == Some(&pattern.daughters),
            listed().any(|it| pattern.ids.matches(&it.ids) && it.daughters == pattern.daughters),
            listed()
                .any(|it| pattern.ids.merged(&it.ids, &it.daughters).as_ref() == Some(&pattern.daughters)),
        ]
    }

    fn readable_as(&self, pattern: &Pattern) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(move |entry| pattern.find(&entry.variant, &entry.readings).is_some())
    }

    fn cascades(&self, pattern: &Pattern) -> u64 {
        self.readable_as(pattern).map(|entry| entry.count).sum()
    }

    fn includes(&self, pattern: &Pattern, other: &Pattern) -> bool {
        self.readable_as(other).all(|entry| pattern.find(&entry.variant, &entry.readings).is_some())
    }

    /// One for each entry.
    fn fates(&self, chosen: &Pattern) -> Vec<Fate> {
        let fate = |Entry { variant, readings, .. }: &Entry| {
            let as_many_visibles =
                || variant.readings().iter().any(|it| visibles(it) == visibles(&chosen.daughters));
            match chosen.find(variant, readings) {
                Some(reading) => Fate::Used(reading),
                None if chosen.ids.matches(&variant.listed.ids) => Fate::LeftOut(Reason::OtherVisibles),
                None if chosen.ids.has_more_than(&variant.listed.ids) && as_many_visibles() => {
                    Fate::LeftOut(Reason::UnlistedResonance)
                }
                None => Fate::Unrelated,
            }
        };
        self.entries.iter().map(fate).collect()
    }

    /// Such as ` of 2+2+3`.
    pub fn of_topology(&self) -> String {
        self.wanted.as_ref().map_or(String::new(), |wanted| format!(" of {}", topology(wanted)))
    }
}

/// One line for each chain, with the arguments that select it.
pub(crate) fn choices(kinds: impl Iterator<Item = (Kind, u64)>) -> String {
    let mut kinds: Vec<_> = kinds.collect();
    kinds.sort_stably_by_key(|(kind, count)| Reverse((*count, kind.ids.len())));
    let line = |(kind, count): &(Kind, u64)| {
        let (topology, names) = (topology(&kind.daughters), kind.names().join(" > "));
        format!("\n  {topology} `chain` {}   ({count} of {names})", kind.selector())
    };
    let more = (kinds.len() > CHOICES_SHOWN).then(|| "\n  and more, which `inspect` lists".to_owned());
    kinds.iter().take(CHOICES_SHOWN).map(line).chain(more).collect()
}
