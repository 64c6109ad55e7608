//! Which of a table's particles are listed for which place, and which are a simulation's truth.

use super::candidates::{Candidate, named};
use super::heading::{TRUTH, particle_name};
use crate::error::excerpt;
use cascade_runtime::__private::Sort;

const INVISIBLE: &str = "invisible";

/// The particles to read.
pub(super) struct Places {
    /// That of each place. A starred one ends in its star.
    pub names: Vec<String>,
    /// Each with the place that it is listed for.
    pub listed: Vec<(usize, Candidate)>,
}

impl Places {
    /// One particle in each.
    pub fn of(visibles: Vec<Candidate>) -> Self {
        Self {
            names: visibles.iter().map(|it| it.name.clone()).collect(),
            listed: (0..).zip(visibles).collect(),
        }
    }

    /// As the user named them. A starred name has all numbered particles of its family that are not named themselves.
    pub fn named(mut candidates: Vec<Candidate>, wanted: &[String]) -> Result<Self, String> {
        let plain: Vec<_> = wanted.iter().filter(|name| family_of(name).is_none()).cloned().collect();
        let mut plain = named(&mut candidates, &plain)?.into_iter();
        let mut places = Self { names: Vec::new(), listed: Vec::new() };
        for (place, typed) in wanted.iter().enumerate() {
            let Some(family) = family_of(typed) else {
                let own = plain.next();
                places.names.extend(own.as_ref().map(|it| it.name.clone()));
                places.listed.extend(own.map(|own| (place, own)));
                continue;
            };
            let name = format!("{family}*");
            if !places.names.contains(&name) {
                let members = take_numbered(&mut candidates, &family);
                let needed = wanted.iter().filter(|other| family_of(other).as_ref() == Some(&family)).count();
                if members.len() < needed {
                    return Err(format!(
                        "{} has {needed} of the places, but the table has {} such particles, as {family}1, {family}2, …",
                        excerpt(typed),
                        members.len()
                    ));
                }
                places.listed.extend(members.into_iter().map(|member| (place, member)));
            }
            places.names.push(name);
        }
        Ok(places)
    }
}

fn family_of(typed: &str) -> Option<String> {
    typed.trim().strip_suffix('*').map(particle_name)
}

/// Those of a family, by their numbers. A single column, such as the mass `jet12_m` of two jets, is no particle.
fn take_numbered(candidates: &mut Vec<Candidate>, family: &str) -> Vec<Candidate> {
    let is_member = |it: &mut Candidate| {
        let (own, number) = it.family_and_number();
        own == family && number.is_some() && it.columns.len() > 1
    };
    let mut members: Vec<_> = candidates.extract_if(.., is_member).collect();
    members.sort_stably_by_key(|it| it.family_and_number().1);
    members
}

/// Whether the table is a simulation with its invisible particles, so that those and the true ones are no visibles.
pub(super) fn is_a_simulation(candidates: &[Candidate]) -> bool {
    [TRUTH, INVISIBLE].iter().all(|family| candidates.iter().any(|it| it.name == format!("{family}1")))
}

/// Takes out the true visibles and the invisible particles.
pub(super) fn take_truth(candidates: &mut Vec<Candidate>) -> [Vec<Candidate>; 2] {
    let mut truth = [TRUTH, INVISIBLE].map(|family| take_numbered(candidates, family));
    truth[1].extend(candidates.extract_if(.., |it| it.name == INVISIBLE && it.columns.len() > 1));
    truth
}

/// Both as one list, if they suit so many places.
pub(super) fn checked_truth(
    [visibles, invisibles]: [Vec<Candidate>; 2],
    places: usize,
) -> Result<Vec<Candidate>, String> {
    if visibles.len() != places {
        return Err(format!(
            "a `response` needs each of the {places} visibles as it left its decay, in columns such as true1_pt, \
             true1_eta, true1_phi and true1_m, but this table has {}",
            visibles.len()
        ));
    }
    match invisibles.iter().find(|it| it.lacks_only_its_mass()) {
        Some(massless) => Err(format!("particle {} has no column for m or E", excerpt(&massless.name))),
        None => Ok([visibles, invisibles].concat()),
    }
}
