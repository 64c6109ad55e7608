//! What one event's list of objects means for its density, whatever the masses.

use crate::data::events::Events;
use crate::data::response::Response;
use crate::data::response::spares::Spares;
use crate::kinematics::momentum::{Transverse, summed_pt};
use crate::kinematics::polar::Polar;

#[derive(Clone, Copy)]
pub(crate) struct Listed {
    /// In multiples of the unit: the summed pT of its objects, and its missing momentum.
    pub summed: Transverse,
    pub missing: Transverse,
    /// The density of its families' objects, if all were spare ones.
    pub as_spares: f64,
}

impl Listed {
    pub fn all(events: &Events, response: &Response) -> Vec<Self> {
        let unit = events.unit();
        let of_event = |event: usize| Self {
            summed: summed_pt([0.0; 2], &events.momenta_of(event)).map(|it| it / unit),
            missing: events.missing().map_or([0.0; 2], |all| all[event]).map(|it| it / unit),
            as_spares: response.families().map(|family| as_spares(events, event, response, family)).product(),
        };
        (0..events.len()).map(of_event).collect()
    }
}

/// The Poisson density of one family's objects, and of no other that the list would have had room for.
fn as_spares(events: &Events, event: usize, response: &Response, (kind, spares): (usize, &Spares)) -> f64 {
    let (first, objects) = (response.kinds[kind].places[0], events.objects(event));
    let own = objects.iter().filter(|object| object.place == first).map(|object| Polar::of(&object.momentum));
    let none_beside = (-spares.harder_than(response.selection.gates[first].floor(own.clone()))).exp();
    none_beside * own.map(|object| spares.intensity(object)).product::<f64>()
}
