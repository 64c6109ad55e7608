//! What one event's list of objects means for its density, whatever the masses.

use crate::data::events::Events;
use crate::data::orders::Arrangements;
use crate::data::response::Response;
use crate::data::response::spares::Spares;
use crate::kinematics::momentum::{Momentum, Transverse, missing_pt, summed_pt};
use crate::kinematics::polar::Polar;

pub(crate) struct Listed {
    /// In multiples of the unit.
    pub missing: Transverse,
    /// For each order: its prior, the density of the families' objects if all were spare ones, and their balance.
    pub weights: Vec<f64>,
    /// For each order, that of the recoil by its spare jets.
    pub widenings: Vec<f64>,
}

impl Listed {
    pub fn all(arrangements: &Arrangements, response: &Response) -> Vec<Self> {
        let (events, unit) = (arrangements.events, arrangements.events.unit());
        let of_event = |event: usize| {
            let common: f64 = response.families().map(|it| as_spares(events, event, response, it)).product();
            let weight = |(order, prior): (usize, &f64)| {
                prior * common * balance(arrangements, event, order, response).unwrap_or(1.0)
            };
            let widening = |order: usize| {
                response
                    .widening(|kind| spares(arrangements, event, order, response.kinds[kind].places[0]).len())
            };
            Self {
                widenings: (0..arrangements.count(event)).map(widening).collect(),
                missing: events.missing().map_or([0.0; 2], |all| all[event]).map(|it| it / unit),
                weights: arrangements.of(event).priors.iter().enumerate().map(weight).collect(),
            }
        };
        (0..events.len()).map(of_event).collect()
    }
}

/// The factor of the [radiation](crate::data::response::radiation), if the event has one.
fn balance(arrangements: &Arrangements, event: usize, order: usize, response: &Response) -> Option<f64> {
    let (radiation, objects) = (response.radiation()?, arrangements.events.objects(event));
    let place = response.kinds[radiation.kind].places[0];
    if objects.iter().filter(|object| object.place == place).count() >= response.selection.gates[place].room {
        return None;
    }
    let (events, spares) = (arrangements.events, spares(arrangements, event, order, place));
    let all = summed_pt(events.missing()?[event], &events.momenta_of(event));
    Some(radiation.factor(missing_pt(all, &spares), &spares))
}

/// The objects that an order leaves over, of the family that starts at this place.
fn spares(arrangements: &Arrangements, event: usize, order: usize, place: usize) -> Vec<Momentum> {
    let is_unused = |column: usize| arrangements.columns(event, order).all(|used| used != column);
    let objects = arrangements.events.objects(event).into_iter().enumerate();
    objects
        .filter(|(column, it)| it.place == place && is_unused(*column))
        .map(|(_, it)| it.momentum)
        .collect()
}

/// The Poisson density of one family's objects, and of no other that the list would have had room for.
fn as_spares(events: &Events, event: usize, response: &Response, (kind, spares): (usize, &Spares)) -> f64 {
    let (first, objects) = (response.kinds[kind].places[0], events.objects(event));
    let own = objects.iter().filter(|object| object.place == first).map(|object| Polar::of(&object.momentum));
    let none_beside = (-spares.harder_than(response.selection.gates[first].floor(own.clone()))).exp();
    none_beside * own.map(|object| spares.intensity(object)).product::<f64>()
}
