//! What a table lists beyond the visibles: spare objects, ids and the truth.

use super::Events;
use crate::data::objects::{Object, Roster, Row};
use crate::error::Error;
use crate::kinematics::momentum::{Momentum, Transverse, missing_pt, summed_pt};

/// Readers and writers use this, and it is no stable interface.
#[doc(hidden)]
impl Events {
    pub fn with_rows(self, roster: Roster, rows: Vec<Row>) -> Result<Self, Error> {
        if rows.len() != self.len() || rows.iter().any(|row| row.truth.len() != rows[0].truth.len()) {
            return Err(Error::invalid(
                "events",
                "only some of the files have their spare objects, ids or truth",
            ));
        }
        Ok(Self { roster, rows, ..self })
    }

    pub fn has_rows(&self) -> bool {
        !self.rows.is_empty()
    }

    pub fn roster(&self) -> &Roster {
        &self.roster
    }

    /// An event's visibles, and then its spare objects.
    pub fn objects(&self, event: usize) -> Vec<Object> {
        let row = self.rows.get(event);
        let visible = |(place, &momentum): (usize, &Momentum)| Object {
            place: self.roster.first_of_its_family(place),
            momentum,
            id: row.map_or(0, |row| row.ids[place]),
        };
        self[event]
            .iter()
            .enumerate()
            .map(visible)
            .chain(row.into_iter().flat_map(|it| it.spares.clone()))
            .collect()
    }

    /// The momentum of the one with this index, if there is one.
    pub(crate) fn object(&self, event: usize, column: usize) -> Option<Momentum> {
        let spare = || Some(self.rows.get(event)?.spares.get(column - self.visibles)?.momentum);
        self[event].get(column).copied().or_else(spare)
    }

    /// In a simulation, an event's true visibles and then any invisible particles.
    pub fn truth(&self, event: usize) -> &[Momentum] {
        self.rows.get(event).map_or(&[], |row| &row.truth)
    }

    /// One event with other objects. None if they are too few.
    pub(crate) fn reseated(&self, event: usize, objects: Vec<Object>) -> Option<Self> {
        let (momenta, row) = self.roster.seat(self.visibles, objects)?;
        Some(Self { momenta: momenta.into(), rows: vec![row], ..self.subset(&[event]) })
    }

    /// With each object's four-momentum multiplied by its place's factor. The missing momentum takes up the difference.
    pub(crate) fn rescaled(&self, factors: &[f64]) -> Self {
        let mut scaled = self.clone();
        let visibles = scaled.momenta.iter_mut().zip(factors.iter().cycle());
        visibles.for_each(|(momentum, &factor)| *momentum = momentum.scaled(factor));
        for spare in scaled.rows.iter_mut().flat_map(|row| &mut row.spares) {
            spare.momentum = spare.momentum.scaled(factors[spare.place]);
        }
        let moved = |(event, &missing): (usize, &Transverse)| {
            let [before, after] = [self, &scaled].map(|events| events.momenta_of(event));
            missing_pt(summed_pt(missing, &before), &after)
        };
        let missing = self.missing().map(|all| all.iter().enumerate().map(moved).collect());
        Self { missing, ..scaled }
    }

    /// Those of all its objects.
    pub(crate) fn momenta_of(&self, event: usize) -> Vec<Momentum> {
        self.objects(event).iter().map(|object| object.momentum).collect()
    }
}
