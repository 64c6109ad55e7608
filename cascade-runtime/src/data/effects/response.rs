//! What a response, starred names and ids mean for a fit or a simulation.

use super::Effects;
use crate::data::counts::Reason;
use crate::data::distinct::Distinct;
use crate::data::events::Events;
use crate::data::objects::{Object, Roster};
use crate::data::permutations::{Rules, count_choices};
use crate::data::response::Response;
use crate::data::response::learn::peaks::unlike_decays;
use crate::data::response::learn::{Stated, learn};
use crate::error::Error;
use crate::kinematics::chains::Chains;
use crate::numeric::progress::Progress;
use std::sync::Arc;

impl Effects {
    /// With any response learnt, which takes some seconds. Fits and simulations that share the result are spared that.
    #[doc(hidden)]
    pub fn learn(&self, chains: Chains) -> Result<Self, Error> {
        self.learn_watched(chains, &Progress::default())
    }

    pub(crate) fn learn_watched(&self, chains: Chains, progress: &Progress) -> Result<Self, Error> {
        let Some(simulation) = self.simulation.as_deref().filter(|_| self.response.is_none()) else {
            return Ok(self.clone());
        };
        self.check(chains)?;
        self.check_stars(simulation.roster())?;
        let stated =
            Stated { rules: self.rules(simulation), cuts: &self.cuts, max_candidates: self.max_candidates };
        Ok(self.with_response(learn(chains, simulation, &stated, progress)?))
    }

    /// Zero without a response.
    pub(crate) fn decays_unlike_the_simulations(&self, chains: Chains) -> usize {
        self.simulation.as_ref().map_or(0, |simulation| unlike_decays(chains, simulation))
    }

    pub(crate) fn with_response(&self, response: Response) -> Self {
        Self { response: Some(Arc::new(response)), ..self.clone() }
    }

    pub(crate) fn rules(&self, events: &Events) -> Rules {
        self.rules_for(events.visibles(), events.roster())
    }

    /// The objects of a starred family are tried in every order anyway.
    pub(crate) fn rules_for(&self, visibles: usize, roster: &Roster) -> Rules {
        Rules {
            visibles,
            roster: roster.clone(),
            groups: self.groups().filter(|group| !roster.is_starred(group[0])).collect(),
            opposite: self.opposite_places().collect(),
        }
    }

    pub(crate) fn opposite_places(&self) -> impl Iterator<Item = [usize; 2]> {
        self.opposite.iter().map(|numbers| numbers.map(|number| number - 1))
    }

    /// About the most that an event can have.
    pub(crate) fn most_permutations(&self) -> usize {
        let of_family = |response: &Response, kind: usize| {
            let places = &response.kinds[kind].places;
            count_choices(places.len(), response.selection.gates[places[0]].room)
        };
        let choices = self.response.iter().flat_map(|it| it.families().map(|(kind, _)| of_family(it, kind)));
        choices.fold(self.orders(), usize::saturating_mul)
    }

    fn check_stars(&self, roster: &Roster) -> Result<(), Error> {
        let is_one_family = |group: &Vec<usize>| {
            let first = roster.first_of_its_family(group[0]);
            group.iter().all(|&place| roster.first_of_its_family(place) == first)
        };
        let has_a_star = |group: &Vec<usize>| group.iter().any(|&place| roster.is_starred(place));
        if self.groups().any(|group| has_a_star(&group) && !is_one_family(&group)) {
            let problem =
                "a group cannot mix a starred name with other names: give all its places that one name";
            return Err(Error::invalid("unordered visibles", problem));
        }
        let scaled = 0..self.scale_errors.as_ref().map_or(0, Vec::len);
        match scaled.into_iter().all(|place| self.share_a_scale(place, roster.first_of_its_family(place))) {
            true => Ok(()),
            false => {
                Err(Error::invalid("scale error", "the places of a starred name must have the same one"))
            }
        }
    }

    /// Refuses events that lack what these effects need, or have what only a response can use.
    pub(crate) fn check_objects(&self, chains: Chains, events: &Events) -> Result<(), Error> {
        self.check_opposite(chains.visibles())?;
        self.check_stars_against(events)?;
        if let Some(simulation) = &self.simulation {
            simulation.check_unit_against(events).map_err(|it| Error::invalid("response", it))?;
        }
        let has_ids =
            |number: &&usize| (0..events.len()).any(|event| events.objects(event)[*number - 1].id != 0);
        match self.opposite.iter().flatten().find(|number| !has_ids(number)) {
            Some(number) => Err(Error::invalid(
                "opposite",
                format!(
                    "visible {number} has no id: a table gives it in a column such as lep1_id or lep1_charge"
                ),
            )),
            None => Ok(()),
        }
    }

    pub(crate) fn check_stars_against(&self, events: &Events) -> Result<(), Error> {
        let stars = |events: &Events| {
            let roster = events.roster();
            Vec::from_iter(
                (0..events.visibles())
                    .map(|it| roster.is_starred(it).then(|| roster.first_of_its_family(it))),
            )
        };
        match &self.simulation {
            None if events.roster().has_stars() => {
                let problem =
                    "a starred name needs a `response`, from which the spare objects' density is learnt";
                Err(Error::invalid("particles", problem))
            }
            Some(simulation)
                if simulation.visibles() == events.visibles() && stars(simulation) != stars(events) =>
            {
                Err(Error::invalid("response", "it must have the same starred `particles` as the events"))
            }
            _ => Ok(()),
        }
    }

    /// The events that pass the selection of a response, and whose ids allow a permutation.
    pub(crate) fn select<'a>(&self, distinct: Distinct<'a>) -> Result<Distinct<'a>, Error> {
        if !self.select_events() {
            return Ok(distinct);
        }
        let selected = distinct.selected(|events, index| self.selected(events, index));
        selected.map_err(|counts| Error::invalid("events", format!("none is left: {}", counts.reasons())))
    }

    fn select_events(&self) -> bool {
        self.response.is_some() || !self.opposite.is_empty()
    }

    /// One event alone, with the objects that its list would have.
    pub(crate) fn selected(&self, events: &Events, index: usize) -> Result<Events, Reason> {
        if !self.select_events() {
            return Ok(events.subset(&[index]));
        }
        let objects = self.listed(events, index).ok_or(Reason::FailedCuts)?;
        let seated = events.reseated(index, objects).ok_or(Reason::FailedCuts)?;
        let is_possible = self.opposite.is_empty()
            || !self.rules(events).permutations(&seated.objects(0)).orders.is_empty();
        if is_possible { Ok(seated) } else { Err(Reason::NotOpposite) }
    }

    fn listed(&self, events: &Events, index: usize) -> Option<Vec<Object>> {
        let Some(response) = &self.response else { return Some(events.objects(index)) };
        let missing = events.missing().filter(|_| self.uses_missing()).map(|all| all[index]);
        response.selection.select(events.objects(index), missing)
    }
}
