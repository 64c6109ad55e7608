//! What tells chains apart, and when cascades that are listed differently are of one chain.

use super::particles::name;
use super::{Few, MAX_VISIBLES};
use crate::ChainIds;
use cascade_runtime::__private::Sort;

/// The readings of one cascade that are considered, the likeliest first.
const MAX_READINGS: usize = 64;

/// The number of daughters in each stage, from the parent down.
pub(crate) type Daughters = Few<usize>;

/// The heavy particles, and the daughters of each.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Kind {
    pub ids: Few<u32>,
    pub daughters: Daughters,
}

/// Cascades that are listed alike and can be read alike.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Variant {
    pub listed: Kind,
    /// Whether they are not tails of longer ones.
    pub whole: bool,
    /// For each stage, bit n says that it can be read as n daughters.
    pub readable: Few<u64>,
}

/// A chain to read cascades as.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Pattern {
    pub ids: ChainIds,
    pub daughters: Daughters,
}

pub(crate) fn visibles(daughters: &[usize]) -> usize {
    daughters.iter().map(|count| count - 1).sum()
}

pub(crate) fn topology(daughters: &[usize]) -> String {
    daughters.iter().map(usize::to_string).collect::<Vec<_>>().join("+")
}

/// Whether joining neighbouring stages can turn one list of daughters into the other.
pub(crate) fn merges_to(daughters: &[usize], merged: &[usize]) -> bool {
    let ends = |list: &[usize]| (1..=list.len()).map(|stages| visibles(&list[..stages])).collect::<Vec<_>>();
    let own_ends = ends(daughters);
    visibles(daughters) == visibles(merged) && ends(merged).iter().all(|end| own_ends.contains(end))
}

impl Kind {
    pub fn selector(&self) -> String {
        self.ids.iter().map(u32::to_string).collect::<Vec<_>>().join(",")
    }

    pub fn names(&self) -> Vec<String> {
        self.ids.iter().map(|&id| name(id)).collect()
    }

    /// With the electron's neutrino for the muon's, since the cascades that end in them have the same masses.
    pub fn whatever_the_flavour(&self) -> Self {
        let mut pooled = self.clone();
        if let Some(end @ 14) = pooled.ids.last_mut() {
            *end = 12;
        }
        pooled
    }

    pub fn pattern(&self) -> Pattern {
        Pattern {
            ids: ChainIds(self.ids.iter().map(|&id| vec![id]).collect()),
            daughters: self.daughters.clone(),
        }
    }
}

impl ChainIds {
    pub(crate) fn matches(&self, ids: &[u32]) -> bool {
        self.0.len() == ids.len() && self.0.iter().zip(ids).all(|(place, id)| place.contains(id))
    }

    fn has_the_ends_of(&self, ids: &[u32]) -> bool {
        self.0[0].contains(&ids[0]) && self.0[self.0.len() - 1].contains(&ids[ids.len() - 1])
    }

    /// A cascade's daughters once its heavy particles beyond these are looked through. None if it lacks one of these.
    pub(crate) fn merged(&self, ids: &[u32], daughters: &[usize]) -> Option<Daughters> {
        self.has_the_ends_of(ids).then_some(())?;
        let mut wanted = self.0[1..self.0.len() - 1].iter().peekable();
        let mut merged = Daughters::from_elem(daughters[0], 1);
        for (id, &count) in ids[1..].iter().zip(&daughters[1..]) {
            match wanted.next_if(|place| place.contains(id)) {
                Some(_) => merged.push(count),
                None => *merged.last_mut()? += count - 1,
            }
        }
        wanted.next().is_none().then_some(merged)
    }

    /// The names of the heavy particles that a cascade lacks.
    pub(crate) fn names_beyond(&self, ids: &[u32]) -> String {
        let lacking = self.0.iter().filter(|place| !place.iter().any(|id| ids.contains(id)));
        lacking.flatten().map(|&id| name(id)).collect::<Vec<_>>().join(" or ")
    }

    /// Whether a cascade has the same ends, and only some of the heavy particles in between.
    pub(crate) fn has_more_than(&self, ids: &[u32]) -> bool {
        let mut places = self.0[1..self.0.len() - 1].iter();
        let mut inner = ids[1..ids.len() - 1].iter();
        ids.len() < self.0.len()
            && self.has_the_ends_of(ids)
            && inner.all(|id| places.any(|it| it.contains(id)))
    }
}

impl Variant {
    /// The daughters that its cascades can be read as, starting with those that are listed.
    pub fn readings(&self) -> Vec<Daughters> {
        let mut readings = vec![self.listed.daughters.clone()];
        for (stage, bits) in self.readable.iter().enumerate() {
            let known = readings.clone();
            for count in (2..64).filter(|&count| bits >> count & 1 == 1 && count != known[0][stage]) {
                readings.extend(known.iter().cloned().map(|mut reading| {
                    reading[stage] = count;
                    reading
                }));
            }
            readings.sort_stably_by_key(|reading| {
                reading.iter().zip(&known[0]).map(|(a, b)| a.abs_diff(*b)).sum::<usize>()
            });
            readings.truncate(MAX_READINGS);
        }
        readings.retain(|reading| visibles(reading) <= MAX_VISIBLES);
        readings
    }
}

impl Pattern {
    /// The first of a variant's readings that gives this chain.
    pub fn find(&self, variant: &Variant, readings: &[Daughters]) -> Option<usize> {
        let gives_this =
            |it: &Daughters| self.ids.merged(&variant.listed.ids, it).as_ref() == Some(&self.daughters);
        readings.iter().position(gives_this)
    }
}
