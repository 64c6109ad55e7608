//! Finds the cascades of an event by following mother links up from each invisible particle.

use super::particles::{is_dark, is_neutrino, only_branches};
use super::{Particle, Record};
use crate::ChainIds;
use cascade_runtime::Momentum;
use smallvec::SmallVec;

/// The limits of the macro.
const MAX_STAGES: usize = 8;
const MAX_VISIBLES: usize = 12;

/// A list that is usually short enough to need no allocation.
pub(crate) type Few<T> = SmallVec<[T; 4]>;

/// What tells chains apart: the heavy particles and the daughters of each, from the parent down.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Kind {
    pub ids: Few<u32>,
    pub daughters: Few<usize>,
}

impl Kind {
    pub fn topology(&self) -> String {
        self.daughters.iter().map(usize::to_string).collect::<Vec<_>>().join("+")
    }

    pub fn selector(&self) -> String {
        self.ids.iter().map(u32::to_string).collect::<Vec<_>>().join(",")
    }
}

/// The particles of an event, sorted into decays.
pub(crate) struct Family<'a> {
    record: &'a Record,
    /// The daughters of each particle that decays. A copy that a shower passed on has none.
    daughters: Vec<Few<usize>>,
    /// For each particle, the copy of it that left its mother's decay.
    first_copy: Vec<usize>,
    /// Whether a dark particle is among its descendants.
    has_dark_descendant: Vec<bool>,
    childless: Vec<bool>,
}

#[derive(Clone, Copy)]
struct Stage {
    /// The copy of the parent that decays.
    parent: usize,
    /// The daughter that carries the chain on.
    heir: usize,
}

pub(crate) struct Cascade<'a> {
    family: &'a Family<'a>,
    /// From the last decay up.
    stages: Few<Stage>,
    /// Whether it is not the tail of a longer one.
    pub whole: bool,
}

impl<'a> Family<'a> {
    pub fn new(record: &'a Record) -> Result<Self, String> {
        let particles = &record.particles;
        let mut children = vec![Few::new(); particles.len()];
        let mut order = Vec::with_capacity(particles.len());
        for (index, particle) in particles.iter().enumerate() {
            match particle.mother {
                Some(mother) => children[mother].push(index),
                None => order.push(index),
            }
        }
        // Mothers come before their daughters in this order. A loop is never reached.
        let mut first_copy: Vec<_> = (0..particles.len()).collect();
        let mut next = 0;
        while let Some(&mother) = order.get(next) {
            let copies =
                children[mother].iter().filter(|&&child| particles[child].id == particles[mother].id);
            copies.for_each(|&copy| first_copy[copy] = first_copy[mother]);
            order.extend(&children[mother]);
            next += 1;
        }
        if order.len() < particles.len() {
            return Err("the mother links form a loop".to_owned());
        }

        let mut has_dark_descendant = vec![false; particles.len()];
        for &index in order.iter().rev() {
            let dark = |&child: &usize| {
                has_dark_descendant[child]
                    || (is_dark(particles[child].id.unsigned_abs()) && first_copy[child] == child)
            };
            has_dark_descendant[index] = children[index].iter().any(dark);
        }
        let childless = children.iter().map(Few::is_empty).collect();
        let daughters = children
            .into_iter()
            .zip(particles)
            .map(|(children, parent)| decay(particles, parent, children))
            .collect();
        Ok(Self { record, daughters, first_copy, has_dark_descendant, childless })
    }

    fn id(&self, index: usize) -> u32 {
        self.record.particles[index].id.unsigned_abs()
    }

    /// The ids of the parent and the daughters of each decay.
    pub fn decays(&self) -> impl Iterator<Item = (u32, Few<u32>)> {
        let decays = self.daughters.iter().enumerate().filter(|(_, daughters)| !daughters.is_empty());
        decays.map(|(parent, daughters)| (self.id(parent), daughters.iter().map(|&it| self.id(it)).collect()))
    }

    /// Every chain and every tail of one, or just those with the chosen ids.
    pub fn cascades(&'a self, chosen: Option<&ChainIds>) -> Vec<Cascade<'a>> {
        let mut cascades = Vec::new();
        for last in 0..self.daughters.len() {
            let id = self.id(last);
            let ends_a_chain = match chosen {
                Some(ChainIds(places)) => {
                    places[places.len() - 1].contains(&id) && self.first_copy[last] == last
                }
                None => self.childless[last] && (is_dark(id) || is_neutrino(id)),
            };
            let stages = if ends_a_chain { self.ascend(last, chosen.is_some()) } else { continue };
            let tails = (1..=stages.len()).map(|length| Cascade {
                family: self,
                stages: Few::from_slice(&stages[..length]),
                whole: length == stages.len(),
            });
            cascades.extend(tails.filter(|cascade| chosen.is_none_or(|chosen| cascade.has_ids(chosen))));
        }
        cascades
    }

    /// The decays above a particle, as far as they form one line.
    fn ascend(&self, last: usize, chosen: bool) -> Few<Stage> {
        let (mut stages, mut heir, mut visibles) = (Few::new(), self.first_copy[last], 0);
        while let Some(parent) = self.record.particles[heir].mother {
            let daughters = &self.daughters[parent];
            // Of two alike, as in a decay to two neutralinos, only the first carries the chain.
            let carries = daughters
                .iter()
                .find(|&&it| self.id(it) == self.id(heir) && stages.is_empty())
                .is_none_or(|&it| it == heir);
            // A neutrino from the W of a new particle's cascade is not that cascade's end.
            let outranks = |&sister: &usize| {
                sister != heir
                    && (self.has_dark_descendant[sister]
                        || (is_neutrino(self.id(last)) && is_dark(self.id(sister))))
            };
            let side_branch = !chosen && daughters.iter().any(outranks) && !self.has_dark_descendant[heir];
            visibles += daughters.len().saturating_sub(1);
            if !daughters.contains(&heir)
                || !carries
                || side_branch
                || visibles > MAX_VISIBLES
                || stages.len() == MAX_STAGES
            {
                break;
            }
            stages.push(Stage { parent, heir });
            heir = self.first_copy[parent];
        }
        stages
    }
}

/// The children in rising order of id if they come from a decay, and else none.
fn decay(particles: &[Particle], parent: &Particle, mut children: Few<usize>) -> Few<usize> {
    let passed_on = children.iter().any(|&child| particles[child].id == parent.id);
    if children.len() < 2
        || passed_on
        || parent.incoming
        || only_branches(parent.id.unsigned_abs())
        || children.len() > 2 * MAX_VISIBLES
    {
        return Few::new();
    }
    children.sort_by_key(|&child| particles[child].id.unsigned_abs());
    // Some programs list a stable daughter twice, once in the history and once in the final state.
    let is_repeat = |place: usize| {
        let [later, earlier] =
            [&children[place..=place], &children[..place]].map(|some| some.iter().map(|&it| &particles[it]));
        later.into_iter().any(|a| earlier.clone().any(|b| (a.id, a.p) == (b.id, b.p) && a.status != b.status))
    };
    let distinct: Few<_> =
        (0..children.len()).filter(|&place| !is_repeat(place)).map(|place| children[place]).collect();
    if distinct.len() > 1 { distinct } else { Few::new() }
}

impl Cascade<'_> {
    pub fn kind(&self) -> Kind {
        Kind { ids: self.ids().collect(), daughters: self.daughter_counts().collect() }
    }

    fn ids(&self) -> impl Iterator<Item = u32> {
        let heavies = self.stages.iter().rev().map(|stage| stage.parent).chain([self.stages[0].heir]);
        heavies.map(|index| self.family.id(index))
    }

    pub fn daughter_counts(&self) -> impl Iterator<Item = usize> {
        self.stages.iter().rev().map(|stage| self.family.daughters[stage.parent].len())
    }

    fn has_ids(&self, ChainIds(places): &ChainIds) -> bool {
        places.len() == self.stages.len() + 1
            && places.iter().zip(self.ids()).all(|(place, id)| place.contains(&id))
    }

    fn emitted(&self, stage: Stage) -> impl DoubleEndedIterator<Item = &Particle> {
        let sisters = self.family.daughters[stage.parent].iter().filter(move |&&it| it != stage.heir);
        sisters.map(|&index| &self.family.record.particles[index])
    }

    /// In order of emission, and within a decay in rising order of id.
    pub fn visibles(&self) -> impl Iterator<Item = &Particle> {
        self.stages.iter().rev().flat_map(|&stage| self.emitted(stage))
    }

    /// The visibles' momenta. A shower moves a heavy particle between its birth and its decay, so
    /// what it decays to is boosted back from its last copy to its first.
    pub fn momenta(&self) -> Result<Vec<Momentum>, String> {
        let record = self.family.record;
        let mut upwards: Vec<Momentum> = Vec::new();
        for (place, &stage) in self.stages.iter().enumerate() {
            let decayed = place.checked_sub(1).map(|below| self.stages[below].parent);
            if let Some(decayed) = decayed.filter(|&decayed| decayed != stage.heir) {
                let (born, moved) = (
                    record.momentum(&record.particles[stage.heir])?,
                    record.momentum(&record.particles[decayed])?,
                );
                if born.mass() == 0.0 || moved.mass() == 0.0 {
                    return Err(format!("a massless particle of id {} decays", self.family.id(decayed)));
                }
                let [_, px, py, pz] = moved.components();
                let to_rest = Momentum::from_mass(moved.mass(), -px, -py, -pz);
                upwards.iter_mut().for_each(|visible| *visible = visible.boosted(&to_rest).boosted(&born));
            }
            for visible in self.emitted(stage).rev() {
                upwards.push(record.momentum(visible)?);
            }
        }
        upwards.reverse();
        Ok(upwards)
    }
}
