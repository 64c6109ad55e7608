//! A fit that suits a generator's file. It takes no mass from the file, and knows only that a neutrino has none.

use crate::record::Few;
use crate::record::card::Card;
use crate::record::kind::{Kind, topology, visibles};
use crate::record::particles::{is_dark, is_neutrino, known_width, name, spin_states};
use crate::record::survey::Survey;
use crate::shell::command_line;
use crate::{ChainIds, ReadOptions};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// The program has no longer chains.
const MOST_VISIBLES: usize = 5;

/// Fewer visibles have one invariant mass at most, so their masses need the missing momentum.
const SELF_SUFFICIENT: usize = 3;

/// In GeV. Exact events have none, but with less than this the points of two tops' integrals too seldom meet.
const MISSING_RESOLUTION: &str = "8";

/// A lone chain takes the missing momentum if it is the only source in this share of its events.
const MOSTLY_ALONE: f64 = 0.9;

/// With fewer cascades, a flat prior lets the masses run away.
const FEW_CASCADES: u64 = 30;

pub(super) struct Suggestion {
    pub command: String,
    /// The names of the decaying particles whose widths are not known.
    pub without_widths: Vec<String>,
}

/// The cascades of one chain, whatever the flavour of their neutrino.
#[derive(Default)]
struct Cascades {
    count: u64,
    last_ids: BTreeSet<u32>,
    /// Their number for each list of the visibles' classes.
    by_visibles: BTreeMap<Few<u32>, u64>,
}

struct Candidate {
    kind: Kind,
    cascades: Cascades,
    /// How many such cascades make up an event's missing momentum, if the fit is to use it.
    sides: Option<usize>,
}

/// For the chain whose cascades say the most. None if no chain can be fitted.
pub(super) fn suggest(
    path: &Path,
    options: &ReadOptions,
    survey: &Survey,
    card: &Card,
) -> Option<Suggestion> {
    let mut chains = BTreeMap::<Kind, Cascades>::new();
    for (kind, by_visibles) in survey.chains() {
        let cascades = chains.entry(kind.whatever_the_flavour()).or_default();
        cascades.last_ids.extend(kind.ids.last());
        for (classes, [count, _]) in by_visibles {
            cascades.count += count;
            *cascades.by_visibles.entry(classes).or_default() += count;
        }
    }
    let candidates = chains.into_iter().filter_map(|(kind, cascades)| Candidate::new(kind, cascades, survey));
    let best = candidates.max_by_key(Candidate::worth)?;

    let (description, mut options_given) = (best.description(), Vec::new());
    let mut give = |flag: &str, value: String| options_given.extend([format!("--{flag}"), value]);
    give("chain", best.ids().to_string());
    if best.sides == Some(2) {
        give("with", topology(&best.kind.daughters));
    }
    if best.sides.is_some() {
        give("missing-resolution", MISSING_RESOLUTION.to_owned());
    }
    best.neutrino().into_iter().for_each(|name| give("fix", format!("{name}=0")));
    let (widths, without_widths) = best.widths(card, path.is_file());
    widths.into_iter().for_each(|widths| give("widths", widths));
    best.spins(card).into_iter().for_each(|spins| give("spin", spins));
    if best.cascades.count < FEW_CASCADES {
        give("prior", "scale-free".to_owned());
    }
    options.unit.into_iter().for_each(|unit| give("unit", unit.to_string()));
    let switches = [("--skip-bad", options.skip_bad), ("--ignore-weights", options.ignore_weights)];
    options_given.extend(switches.into_iter().filter(|(_, is_on)| *is_on).map(|(flag, _)| flag.to_owned()));

    let start = ["fit".to_owned(), description, path.display().to_string()];
    Some(Suggestion { command: command_line(start.into_iter().chain(options_given)), without_widths })
}

impl Candidate {
    fn new(kind: Kind, cascades: Cascades, survey: &Survey) -> Option<Self> {
        let count = visibles(&kind.daughters);
        let [alone, paired] = survey.complete_events.get(&kind).copied().unwrap_or_default();
        let sides = match count {
            SELF_SUFFICIENT.. => None,
            _ if alone as f64 >= MOSTLY_ALONE * cascades.count as f64 => Some(1),
            _ => (paired > 0).then_some(2),
        };
        let can_be_fitted = (1..=MOST_VISIBLES).contains(&count) && (count > 1 || sides == Some(1));
        can_be_fitted.then_some(Self { kind, cascades, sides })
    }

    /// A chain whose visibles can all be seen comes first. Then the masses of two visibles count, in all cascades.
    fn worth(&self) -> (bool, u64, u64) {
        let is_seen =
            self.cascades.by_visibles.keys().flatten().all(|&class| !is_neutrino(class) && !is_dark(class));
        let (visibles, count) = (visibles(&self.kind.daughters) as u64, self.cascades.count);
        (is_seen, count * visibles * (visibles - 1) / 2, count)
    }

    fn ids(&self) -> ChainIds {
        let last = Vec::from_iter(self.cascades.last_ids.iter().copied());
        ChainIds(self.decaying().iter().map(|&id| vec![id]).chain([last]).collect())
    }

    fn decaying(&self) -> &[u32] {
        &self.kind.ids[..self.kind.daughters.len()]
    }

    /// The name of the last particle, if that is one.
    fn neutrino(&self) -> Option<&'static str> {
        self.kind.ids.last().filter(|&&id| is_neutrino(id)).map(|_| "nu")
    }

    /// The decays with their particles' names.
    fn description(&self) -> String {
        let (heavies, seen) = (self.heavy_names(), self.visible_names());
        let (mut seen, mut decays) = (seen.iter().map(String::as_str), Vec::new());
        for (stage, daughters) in self.kind.daughters.iter().enumerate() {
            let emitted = Vec::from_iter(seen.by_ref().take(daughters - 1)).join(" ");
            decays.push(format!("{} > {emitted} {}", heavies[stage], heavies[stage + 1]));
        }
        decays.join(", ")
    }

    /// One that comes again gets a prime.
    fn heavy_names(&self) -> Vec<String> {
        let mut names = self.kind.names();
        if let (Some(last), Some(neutrino)) = (names.last_mut(), self.neutrino()) {
            neutrino.clone_into(last);
        }
        (0..names.len()).map(|index| primed(&names[index], &names[..index])).collect()
    }

    /// A place that has several kinds of particle is `l` for leptons, or else `v` and its number.
    fn visible_names(&self) -> Vec<String> {
        let heavies = self.heavy_names();
        let of_place = |place: usize| {
            let classes: BTreeSet<u32> = self.cascades.by_visibles.keys().map(|all| all[place]).collect();
            match classes.first() {
                Some(&class) if classes.len() == 1 => primed(&name(class), &heavies),
                _ if classes.iter().all(|class| matches!(class, 11 | 13 | 15)) => "l".to_owned(),
                _ => format!("v{}", place + 1),
            }
        };
        (0..visibles(&self.kind.daughters)).map(of_place).collect()
    }

    /// The value of `--widths` if any is known, and the names of those that are not. Only a plain file can be read again.
    fn widths(&self, card: &Card, can_be_read_again: bool) -> (Option<String>, Vec<String>) {
        if can_be_read_again && self.decaying().iter().all(|&id| card.width(&[id]).is_ok()) {
            return (Some("header".to_owned()), Vec::new());
        }
        let (mut known, mut unknown) = (Vec::new(), Vec::new());
        for (&id, name) in self.decaying().iter().zip(self.heavy_names()) {
            match card.width(&[id]).ok().or(known_width(id)) {
                Some(width) => known.push(format!("{name}={width:?}")),
                None => unknown.push(name),
            }
        }
        ((!known.is_empty()).then(|| known.join(",")), unknown)
    }

    /// The value of `--spin`, unless all intermediate particles are scalars. An unknown spin may be any up to 1.
    fn spins(&self, card: &Card) -> Option<String> {
        let spin = |(&id, name): (&u32, String)| match card.spin_states.get(&id).copied().or(spin_states(id))
        {
            Some(1) => None,
            Some(2) => Some(format!("{name}=1/2")),
            _ => Some(format!("{name}=1")),
        };
        let spins: Vec<_> = self.decaying().iter().zip(self.heavy_names()).skip(1).filter_map(spin).collect();
        (!spins.is_empty()).then(|| spins.join(","))
    }
}

/// With a prime for each time that it is taken.
fn primed(name: &str, taken: &[String]) -> String {
    format!("{name}{}", "'".repeat(taken.iter().filter(|other| *other == name).count()))
}
