//! Finds the cascades of an event by following mother links up from each invisible particle.

use super::emission::Emission;
use super::family::Family;
use super::kind::{Daughters, Kind, Variant, visibles};
use super::particles::{is_dark, is_neutrino, is_unknown};
use super::{Few, MAX_STAGES, MAX_VISIBLES};
use crate::ChainIds;
use cascade_runtime::__private::mass_squared;
use cascade_runtime::Momentum;
use smallvec::SmallVec;

/// The particles that end a chain.
#[derive(Clone, Copy)]
pub(crate) enum Ends<'a> {
    /// Undecayed neutrinos and dark particles.
    Invisible,
    /// Those, and undecayed particles of an id that says nothing.
    InvisibleOrUnknown,
    /// Those with the last ids of the user's chain, whatever becomes of them.
    Chosen(&'a ChainIds),
}

impl<'a> Ends<'a> {
    pub fn of(chosen: Option<&'a ChainIds>) -> Self {
        chosen.map_or(Self::Invisible, Self::Chosen)
    }
}

struct Stage {
    /// The copy of the parent that decays.
    parent: usize,
    /// The daughter that carries the chain on.
    heir: usize,
    emissions: SmallVec<[Emission; 1]>,
}

pub(crate) struct Cascade<'a> {
    family: &'a Family<'a>,
    /// From the last decay up.
    stages: &'a [Stage],
    /// Whether it is not the tail of a longer one.
    whole: bool,
}

impl Family<'_> {
    /// Shows `visit` every chain, and every tail of one.
    pub fn for_each_cascade<E>(
        &self,
        ends: Ends,
        mut visit: impl FnMut(&Cascade) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut stages = Vec::new();
        for last in (0..self.members.len()).filter(|&index| self.ends_a_chain(index, ends)) {
            self.ascend(last, matches!(ends, Ends::Chosen(_)), &mut stages);
            for length in 1..=stages.len() {
                visit(&Cascade { family: self, stages: &stages[..length], whole: length == stages.len() })?;
            }
        }
        Ok(())
    }

    fn ends_a_chain(&self, index: usize, ends: Ends) -> bool {
        let (id, member) = (self.id(index), &self.members[index]);
        match ends {
            Ends::Chosen(ChainIds(places)) => {
                places[places.len() - 1].contains(&id) && member.first_copy == index
            }
            Ends::InvisibleOrUnknown if is_unknown(id) => member.childless,
            _ => member.childless && (is_dark(id) || is_neutrino(id)),
        }
    }

    /// Fills in the decays above a particle, as far as they form one line.
    fn ascend(&self, last: usize, chosen: bool, stages: &mut Vec<Stage>) {
        stages.clear();
        let (mut heir, mut visibles) = (self.members[last].first_copy, 0);
        while let Some(parent) = self.particle(heir).mother.filter(|_| stages.len() < MAX_STAGES) {
            let daughters = &self.members[parent].daughters;
            // Of two alike, as in a decay to two neutralinos, only the first carries the chain.
            let is_second_of_two = stages.is_empty()
                && daughters.iter().find(|&&it| self.id(it) == self.id(heir)) != Some(&heir);
            if !daughters.contains(&heir)
                || is_second_of_two
                || (!chosen && !self.members[parent].in_loop && self.is_side_branch(last, heir, parent))
            {
                break;
            }
            let emissions = self.emissions(parent, heir);
            visibles += emissions[0].visibles.len();
            if visibles > MAX_VISIBLES {
                break;
            }
            stages.push(Stage { parent, heir, emissions });
            heir = self.members[parent].first_copy;
        }
    }

    /// A neutrino from the W of a new particle's cascade is not that cascade's end.
    fn is_side_branch(&self, last: usize, heir: usize, parent: usize) -> bool {
        let outranks = |&sister: &usize| {
            let dark_against_neutrino = is_neutrino(self.id(last)) && is_dark(self.id(sister));
            sister != heir && (self.members[sister].has_dark_descendant || dark_against_neutrino)
        };
        !self.members[heir].has_dark_descendant && self.members[parent].daughters.iter().any(outranks)
    }
}

impl Cascade<'_> {
    pub fn variant(&self) -> Variant {
        let downwards = || self.stages.iter().rev();
        let heavies = downwards().map(|stage| stage.parent).chain([self.stages[0].heir]);
        let listed = Kind {
            ids: heavies.map(|index| self.family.id(index)).collect(),
            daughters: downwards().map(|stage| self.family.members[stage.parent].daughters.len()).collect(),
        };
        let readable =
            |stage: &Stage| stage.emissions.iter().fold(0, |bits, it| bits | 2 << it.visibles.len());
        Variant { listed, whole: self.whole, readable: downwards().map(readable).collect() }
    }

    /// Each stage's reading with so many daughters, from the parent down.
    pub fn emissions(&self, daughters: &Daughters) -> impl Iterator<Item = &Emission> {
        let stages = self.stages.iter().rev().zip(daughters);
        stages.filter_map(|(stage, count)| stage.emissions.iter().find(|it| it.visibles.len() + 1 == *count))
    }

    /// The visibles' places in the record, in order of emission.
    pub fn visibles(&self, daughters: &Daughters) -> impl Iterator<Item = usize> {
        self.emissions(daughters).flat_map(|emission| emission.visibles.iter().copied())
    }

    /// Fails if its parent is in a loop. Each tail is a cascade too, so this covers all its decays.
    pub fn check_links(&self) -> Result<(), String> {
        match self.family.members[self.stages[self.stages.len() - 1].parent].in_loop {
            true => Err("the mother links of a cascade form a loop".to_owned()),
            false => Ok(()),
        }
    }

    /// Whether no reading has fewer visibles.
    pub fn is_fully_dressed(&self, daughters: &Daughters) -> bool {
        visibles(daughters)
            == self.stages.iter().map(|stage| stage.emissions[0].visibles.len()).sum::<usize>()
    }

    /// Appends the visibles' momenta.
    pub fn momenta(&self, daughters: &Daughters, momenta: &mut Vec<Momentum>) -> Result<(), String> {
        let momentum_of =
            |index| self.family.momentum_below(self.stages[self.stages.len() - 1].parent, index);
        for emission in self.emissions(daughters) {
            for &visible in &emission.visibles {
                let mut parts = Few::from_elem(momentum_of(visible)?, 1);
                for &(quantum, _) in emission.radiation.iter().filter(|(_, source)| *source == visible) {
                    parts.push(momentum_of(quantum)?);
                }
                momenta.push(if parts.len() == 1 { parts[0] } else { sum(&parts) });
            }
        }
        Ok(())
    }

    /// The first copy of its invisible particle, and that one's momentum.
    pub fn invisible(&self) -> Result<(usize, Momentum), String> {
        let (top, end) = (self.stages[self.stages.len() - 1].parent, self.stages[0].heir);
        Ok((end, self.family.momentum_below(top, end)?))
    }

    /// What is amiss with the first of its decays that does not balance.
    pub fn imbalance(&self, daughters: &Daughters) -> Option<String> {
        let opened = self.emissions(daughters).flat_map(|emission| emission.opened.iter().copied());
        self.stages.iter().map(|stage| stage.parent).chain(opened).find_map(|it| self.family.imbalance(it))
    }
}

fn sum(parts: &[Momentum]) -> Momentum {
    let [px, py, pz] = [1, 2, 3].map(|axis| parts.iter().map(|part| part.components()[axis]).sum());
    Momentum::from_mass(mass_squared(parts).sqrt(), px, py, pz)
}
