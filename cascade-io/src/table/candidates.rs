//! Groups a table's columns by particle, and picks the visibles among those.

use super::heading::Component::{self, *};
use super::heading::{Heading, TRUTH, particle_name};
use super::missing;
use super::name::{Name, Part};
use crate::ReadOptions;
use crate::error::excerpt;
use crate::tally::Tally;
use cascade_runtime::__private::Sort;
use std::collections::HashMap;

/// The sets of columns that give a four-momentum, best first. A mass beats an energy, since it
/// does not lose its digits to a subtraction.
const BASES: [[Component; 4]; 6] = [
    [Px, Py, Pz, Mass],
    [Px, Py, Pz, Energy],
    [Pt, Eta, Phi, Mass],
    [Pt, Eta, Phi, Energy],
    [Pt, Rapidity, Phi, Mass],
    [Pt, Rapidity, Phi, Energy],
];

/// All the columns that name one particle.
#[derive(Clone)]
pub(super) struct Candidate {
    pub name: String,
    pub columns: Vec<Found>,
    /// Whether it counts as massless if nothing gives its mass.
    pub may_be_massless: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Found {
    pub index: usize,
    pub component: Component,
    pub is_mapped: bool,
}

/// Those among the columns of one part.
pub(super) fn candidates(names: &[Name], part: Part) -> Vec<Candidate> {
    let own: Vec<_> =
        names.iter().map(|name| if name.part == part { name.read_as.as_str() } else { "" }).collect();
    let (mut candidates, mut places) = (Vec::new(), HashMap::new());
    for (index, heading) in Heading::parse_all(&own).into_iter().enumerate() {
        let Some(Heading { particle, component }) = heading else { continue };
        let place = *places.entry(particle.clone()).or_insert_with(|| {
            candidates.push(Candidate { name: particle, columns: Vec::new(), may_be_massless: false });
            candidates.len() - 1
        });
        candidates[place].columns.push(Found { index, component, is_mapped: names[index].is_mapped });
    }
    candidates
}

impl Candidate {
    /// The columns that give a component. A mapped one replaces the others.
    pub fn giving(&self, component: Component) -> Vec<usize> {
        let all = || self.columns.iter().filter(|found| found.component == component);
        let any_is_mapped = all().any(|found| found.is_mapped);
        all().filter(|found| found.is_mapped == any_is_mapped).map(|found| found.index).collect()
    }

    fn lacks(&self, component: Component) -> bool {
        self.columns.iter().all(|found| found.component != component)
    }

    /// The basis that lacks the fewest columns, and of those the one that takes the most mapped ones. One that lacks
    /// only its mass is preferred to one that lacks another.
    pub fn basis(&self) -> [Component; 4] {
        let lacking = |components: &[Component]| components.iter().filter(|&&it| self.lacks(it)).count();
        let passed_over = |basis: &[Component]| {
            self.columns.iter().filter(|found| found.is_mapped && !basis.contains(&found.component)).count()
        };
        let rank = |basis: &[Component; 4]| (lacking(basis), passed_over(basis), lacking(&basis[..3]));
        BASES.into_iter().min_by_key(rank).unwrap_or(BASES[0])
    }

    pub fn missing(&self) -> Vec<Component> {
        self.basis().into_iter().filter(|&it| self.lacks(it)).collect()
    }

    pub fn lacks_only_its_mass(&self) -> bool {
        self.missing() == [Mass]
    }

    pub fn has_a_direction(&self) -> bool {
        self.missing().is_empty() || self.lacks_only_its_mass()
    }

    pub fn family_and_number(&self) -> (&str, Option<u64>) {
        family_and_number(&self.name)
    }
}

/// `lep12` as `lep` and 12.
pub(super) fn family_and_number(name: &str) -> (&str, Option<u64>) {
    let family = name.trim_end_matches(|c: char| c.is_ascii_digit());
    (family, name[family.len()..].parse().ok())
}

/// Takes out the particles that the user named, in that order.
pub(super) fn named(candidates: &mut Vec<Candidate>, wanted: &[String]) -> Result<Vec<Candidate>, String> {
    let usable = candidates.iter().filter(|it| it.has_a_direction());
    let known = usable.map(|it| it.name.as_str()).collect::<Vec<_>>().join(", ");
    let take = |typed: &String| {
        let find = |name: String| candidates.iter().position(|it| it.name == name);
        match find(particle_name(typed)).or_else(|| find(particle_name(typed) + TRUTH)) {
            Some(place) => Ok(candidates.remove(place)),
            None => {
                Err(format!("particle {} is unknown or named twice: the table has {known}", excerpt(typed)))
            }
        }
    };
    wanted.iter().map(take).collect()
}

/// All particles, by their numbers or else family by family.
pub(super) fn in_order(
    mut candidates: Vec<Candidate>,
    options: &ReadOptions,
    tally: &mut Tally,
) -> Vec<Candidate> {
    // Some formats give the missing momentum an η and a mass too.
    candidates.retain(|candidate| !missing::is_its_name(candidate.family_and_number().0));
    let mut chosen = visibles(without_truth_twins(candidates, tally), options, tally);
    let families: Vec<_> = chosen.iter().map(|it| it.family_and_number().0.to_owned()).collect();
    let number = |candidate: &Candidate| candidate.family_and_number().1;
    chosen.sort_stably_by_key(number);
    let numbers_give_the_order =
        chosen.windows(2).all(|pair| number(&pair[0]).is_some() && number(&pair[0]) < number(&pair[1]));
    if !numbers_give_the_order {
        chosen.sort_stably_by_key(|candidate| {
            families.iter().position(|it| it == candidate.family_and_number().0)
        });
        let order: Vec<_> = chosen.iter().map(|it| it.name.as_str()).collect();
        tally.note(&format!(
            "the visibles are taken to be emitted in the order {}: `particles` sets another",
            order.join(", ")
        ));
    }
    chosen
}

/// Where a particle has both measured and true momenta, the measured ones are meant.
fn without_truth_twins(mut candidates: Vec<Candidate>, tally: &mut Tally) -> Vec<Candidate> {
    let whole: Vec<_> =
        candidates.iter().filter(|it| it.missing().is_empty()).map(|it| it.name.clone()).collect();
    let is_twin =
        |it: &mut Candidate| it.name.contains(TRUTH) && whole.contains(&it.name.replacen(TRUTH, "", 1));
    let twins = candidates.extract_if(.., is_twin).filter(|twin| twin.missing().is_empty());
    let twins: Vec<_> = twins.map(|twin| twin.name).collect();
    if !twins.is_empty() {
        tally.note(&format!(
            "the measured momenta are used: `particles` {} takes the true ones",
            twins.join(",")
        ));
    }
    candidates
}

/// Half of `jet3` beside a whole `jet2` is a mistake, while `met_pt` and `m12` are extras. A particle
/// without a mass is a visible if more are expected than there are whole ones.
fn visibles(candidates: Vec<Candidate>, options: &ReadOptions, tally: &mut Tally) -> Vec<Candidate> {
    let whole = candidates.iter().filter(|it| it.missing().is_empty());
    let families: Vec<_> = whole.map(|it| it.family_and_number().0.to_owned()).collect();
    let expected = options.visible_masses.as_ref().map(Vec::len).or(options.topology.map(|it| it.visibles()));
    let needs_more = expected.unwrap_or(2) > families.len();
    let has_massless = candidates.iter().any(Candidate::lacks_only_its_mass);
    let massless_families: Vec<_> = (candidates.iter().filter(|it| needs_more && it.lacks_only_its_mass()))
        .map(|it| it.family_and_number().0.to_owned())
        .collect();
    let is_visible = |candidate: &Candidate| {
        let is_kin =
            families.iter().chain(&massless_families).any(|it| it == candidate.family_and_number().0);
        candidate.columns.len() > 1 && (is_kin || (families.is_empty() && !has_massless))
    };
    let (chosen, extras): (Vec<_>, Vec<_>) = candidates.into_iter().partition(is_visible);
    let massless: Vec<_> =
        extras.iter().filter(|it| it.lacks_only_its_mass()).map(|it| it.name.as_str()).collect();
    if expected.is_none() && !massless.is_empty() {
        tally.note(&format!(
            "{} is left out for want of a mass or an energy: `visible_masses`, with a value for each, takes it in",
            massless.join(", ")
        ));
    }
    chosen
}
