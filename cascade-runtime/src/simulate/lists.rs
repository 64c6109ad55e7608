//! Events as a table of a detector with a response has them: with spare objects, and without those that are lost.

use super::collisions::Collisions;
use super::decays::MAX_TRIES;
use super::detector::{Detector, no_event_passes};
use super::mixing::mixed_event;
use crate::data::events::Events;
use crate::data::objects::{Object, Row};
use crate::data::response::Response;
use crate::data::response::transfer::{Deviates, Reading};
use crate::error::Error;
use crate::kinematics::momentum::{Momentum, Transverse, missing_pt, summed_pt};
use crate::numeric::random::{Random, above_zero};
use crate::numeric::student::Student;
use rand::RngExt;

/// A background is mixed from so many signal events.
const POOL: usize = 2000;

pub(super) struct Lists<'a> {
    pub response: &'a Response,
    pub detector: &'a Detector<'a>,
    pub collisions: Collisions<'a>,
    /// In GeV.
    pub recoil: Student,
}

/// One event that has passed the selection.
struct Selected {
    listed: Vec<Object>,
    missing: Option<Transverse>,
    /// The object that each visible has left in the list.
    own: Vec<Option<Momentum>>,
    truth: Vec<Momentum>,
}

impl Lists<'_> {
    /// So many events with their truth, of which this fraction is background.
    pub fn table(mut self, count: usize, fraction: f64, rng: &mut Random) -> Result<Events, Error> {
        let pool =
            (0..if fraction > 0.0 { POOL } else { 0 }).map(|_| self.signal(rng)).collect::<Result<_, _>>()?;
        let pool = (fraction > 0.0).then(|| self.seated(pool)).transpose()?;
        let event = |_| match pool.as_ref().filter(|_| rng.random_bool(fraction)) {
            Some(pool) => self.background(pool, rng),
            None => self.signal(rng),
        };
        let events = (0..count).map(event).collect::<Result<_, _>>()?;
        self.seated(events)
    }

    /// So many events that have lost no particle, with each object in its particle's place and no other.
    pub fn whole_events(mut self, count: usize, rng: &mut Random) -> Result<Events, Error> {
        let (mut momenta, mut missing) = (Vec::new(), Vec::new());
        for _ in 0..count {
            let whole = (0..MAX_TRIES)
                .filter_map(|_| self.attempt(rng).transpose())
                .find(|event| event.as_ref().map_or(true, |event| event.own.iter().all(Option::is_some)));
            let event = whole.ok_or_else(no_event_passes)??;
            momenta.extend(event.own.into_iter().flatten());
            missing.extend(event.missing);
        }
        let events = Events::exact(self.response.kind_of.len(), momenta);
        if missing.is_empty() { Ok(events) } else { events.with_missing(&missing) }
    }

    fn seated(&self, selected: Vec<Selected>) -> Result<Events, Error> {
        let (roster, visibles) = (&self.response.roster, self.response.kind_of.len());
        let (mut momenta, mut rows, mut missing) = (Vec::new(), Vec::new(), Vec::new());
        for event in selected {
            let (own, row) = roster.seat(visibles, event.listed).ok_or_else(no_event_passes)?;
            momenta.extend(own);
            rows.push(Row { truth: event.truth, ..row });
            missing.extend(event.missing);
        }
        let events = Events::exact(visibles, momenta).with_rows(roster.clone(), rows)?;
        if missing.is_empty() { Ok(events) } else { events.with_missing(&missing) }
    }

    fn signal(&mut self, rng: &mut Random) -> Result<Selected, Error> {
        (0..MAX_TRIES).find_map(|_| self.attempt(rng).transpose()).ok_or_else(no_event_passes)?
    }

    /// It has the truth of some signal event, which matches none of its objects.
    fn background(&self, pool: &Events, rng: &mut Random) -> Result<Selected, Error> {
        let attempt = |index: usize| {
            let (objects, missing) = mixed_event(pool, self.response, rng);
            let listed = self.response.selection.select(objects, missing)?;
            Some(Selected { listed, missing, own: Vec::new(), truth: pool.truth(index % POOL).to_vec() })
        };
        (0..MAX_TRIES).find_map(attempt).ok_or_else(no_event_passes)
    }

    /// None if the event fails the selection.
    fn attempt(&mut self, rng: &mut Random) -> Result<Option<Selected>, Error> {
        let (response, mut objects) = (self.response, self.spares(rng));
        let spares = objects.len();
        let of_kind = |kind: usize| objects.iter().filter(|it| response.kind_of[it.place] == kind).count();
        let summed = self.recoil.scaled(response.widening(of_kind)).draw([above_zero(rng), rng.random()]);
        self.collisions.draw_with(Some(summed), rng)?;

        let mut truth = self.collisions.visibles();
        let reading = |(place, truth): (usize, &Momentum)| {
            response.kind(place).transfer.measure(truth, Deviates::draw(&mut || above_zero(rng)))
        };
        let readings: Vec<_> = truth.iter().enumerate().map(reading).collect();
        let mut found: Vec<_> = readings.iter().zip(self.detector.ids(rng)).collect();
        self.detector.shuffle_beside(&response.roster, &mut found, rng);
        for (place, (reading, id)) in
            found.into_iter().enumerate().filter(|(_, (it, _))| rng.random_bool(it.found))
        {
            objects.push(Object {
                place: response.roster.first_of_its_family(place),
                momentum: reading.momentum,
                id,
            });
        }
        let list = |objects: &[Object]| {
            let scaled =
                |&it: &Object| Object { momentum: self.detector.scaled(it.place, it.momentum), ..it };
            response.selection.list(objects.iter().map(scaled).collect())
        };
        let Some(mut listed) = list(&objects) else { return Ok(None) };

        let is_listed = |momentum: &Momentum| listed.iter().any(|object| object.momentum == *momentum);
        let in_list =
            |(place, it): (usize, &Reading)| Some(self.detector.scaled(place, it.momentum)).filter(is_listed);
        let own: Vec<_> = readings.iter().enumerate().map(in_list).collect();
        let missing = self.missing(missing_pt(summed, &truth), &truth, (&readings, &own), rng);
        if let Some(missing) = missing {
            self.balance_the_spares(&mut objects[..spares], &listed, missing, rng);
            let Some(balanced) = list(&objects) else { return Ok(None) };
            listed = balanced;
        }

        // What a scale adds to the listed objects is taken from the missing momentum.
        let scaled: Vec<_> = listed.iter().map(|object| object.momentum).collect();
        let missing = missing.map(|missing| missing_pt(summed_pt(missing, &self.unscaled(&listed)), &scaled));
        truth.extend(self.collisions.invisibles().filter(|_| missing.is_some()));
        let passes = response.selection.passes(&listed, missing);
        Ok(passes.then_some(Selected { listed, missing, own, truth }))
    }

    fn unscaled(&self, listed: &[Object]) -> Vec<Momentum> {
        listed.iter().map(|it| it.momentum.scaled(self.detector.scale(it.place).recip())).collect()
    }

    fn spares(&self, rng: &mut Random) -> Vec<Object> {
        let mut objects = Vec::new();
        for (kind, spares) in self.response.families() {
            let places = &self.response.kinds[kind].places;
            for spare in spares.draw(rng) {
                let momentum = spare.with_mass(self.response.visible_masses[places[0]]);
                objects.push(Object { place: places[0], momentum, id: self.detector.spare_id(places, rng) });
            }
        }
        objects
    }

    /// Draws the spare jets again, now that the rest of their event is known, unless their list is full.
    fn balance_the_spares(
        &self,
        spares: &mut [Object],
        listed: &[Object],
        missing: Transverse,
        rng: &mut Random,
    ) {
        let Some(radiation) = self.response.radiation() else { return };
        let kind = &self.response.kinds[radiation.kind];
        let place = kind.places[0];
        let of_the_family = listed.iter().filter(|it| it.place == place);
        let is_full = self.response.selection.gates[place].is_full(of_the_family.count());
        let Some(density) = kind.spares.filter(|_| !is_full) else { return };

        let mut jets: Vec<_> = spares.iter_mut().filter(|it| it.place == place).collect();
        let is_spare =
            |it: &Object| jets.iter().any(|jet| self.detector.scaled(place, jet.momentum) == it.momentum);
        let others: Vec<_> = listed.iter().copied().filter(|it| !is_spare(it)).collect();
        let others = summed_pt(missing, &self.unscaled(&others));
        let drawn = radiation.draw(&density, (jets.len(), self.response.visible_masses[place]), others, rng);
        jets.iter_mut().zip(drawn).for_each(|(jet, momentum)| jet.momentum = momentum);
    }

    /// From that of the invisible particles, and before any scale. None if the response does not know it.
    fn missing(
        &self,
        mut missing: Transverse,
        truth: &[Momentum],
        (readings, own): (&[Reading], &[Option<Momentum>]),
        rng: &mut Random,
    ) -> Option<Transverse> {
        let balance = self.response.balance.as_ref()?;
        for (place, (reading, own)) in readings.iter().zip(own).enumerate() {
            let share = self.response.share(place, own.map(|_| reading.gaussian));
            let added = share.of(&truth[place], &reading.momentum);
            missing = [0, 1].map(|axis| missing[axis] + added[axis]);
        }
        let noise = balance.noise.draw([above_zero(rng), rng.random()]);
        Some([0, 1].map(|axis| missing[axis] + noise[axis]))
    }
}
