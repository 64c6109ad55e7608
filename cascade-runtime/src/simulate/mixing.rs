//! The background of a response: events whose objects each come from another one.

use crate::data::events::Events;
use crate::data::objects::Object;
use crate::data::response::Response;
use crate::kinematics::momentum::{Transverse, missing_pt, summed_pt};
use crate::kinematics::polar::Polar;
use crate::numeric::random::Random;
use rand::RngExt;
use std::f64::consts::TAU;

/// The objects and any missing momentum of one. It has the numbers and the ids of one event's objects, and the summed
/// pT of all objects and the missing one from another.
pub(crate) fn mixed_event(
    pool: &Events,
    response: &Response,
    rng: &mut Random,
) -> (Vec<Object>, Option<Transverse>) {
    let mut objects = pool.objects(rng.random_range(0..pool.len()));
    for object in &mut objects {
        let (kind, most) = (response.kind(object.place), response.selection.gates[object.place].room);
        // Each object of the pool is equally likely, however many its event has.
        let other = loop {
            let all = pool.objects(rng.random_range(0..pool.len()));
            let mut alike = all.into_iter().filter(|other| kind.places.contains(&other.place));
            if let Some(other) = alike.nth(rng.random_range(0..most.max(kind.places.len()))) {
                break other.momentum;
            }
        };
        object.momentum = Polar { phi: TAU * rng.random::<f64>(), ..Polar::of(&other) }.with_mass(other.mass);
    }
    let source = rng.random_range(0..pool.len());
    let summed = pool.missing().map(|missing| summed_pt(missing[source], &pool.momenta_of(source)));
    let momenta: Vec<_> = objects.iter().map(|object| object.momentum).collect();
    (objects, summed.map(|summed| missing_pt(summed, &momenta)))
}
