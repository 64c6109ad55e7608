//! What one event's list of objects means for its density, whatever the masses.

use crate::data::objects::Object;
use crate::data::orders::Arrangements;
use crate::data::response::Response;
use crate::data::response::spares::Spares;
use crate::kinematics::momentum::{Transverse, missing_pt, summed_pt};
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
    pub fn all(arrangements: &Arrangements, response: &Response, unit: f64) -> Vec<Self> {
        (0..arrangements.events.len()).map(|event| Self::new(arrangements, event, response, unit)).collect()
    }

    fn new(arrangements: &Arrangements, event: usize, response: &Response, unit: f64) -> Self {
        let (events, objects) = (arrangements.events, arrangements.events.objects(event));
        let missing = events.missing().map(|all| all[event]);
        let common: f64 = response.families().map(|family| as_spares(&objects, response, family)).product();
        let mut listed = Self {
            missing: missing.unwrap_or_default().map(|it| it / unit),
            weights: arrangements.of(event).priors.iter().map(|prior| prior * common).collect(),
            widenings: vec![1.0; arrangements.count(event)],
        };

        let Some(radiation) = response.radiation() else { return listed };
        let place = response.kinds[radiation.kind].places[0];
        let jets: Vec<_> = objects.iter().enumerate().filter(|(_, object)| object.place == place).collect();
        let is_full = response.selection.gates[place].is_full(jets.len());
        let summed = missing.filter(|_| !is_full).map(|it| summed_pt(it, &events.momenta_of(event)));
        for order in 0..arrangements.count(event) {
            let is_spare = |column: usize| arrangements.columns(event, order).all(|used| used != column);
            let spares = jets.iter().filter(|(column, _)| is_spare(*column));
            let spares: Vec<_> = spares.map(|(_, jet)| jet.momentum).collect();
            listed.widenings[order] = radiation.widening(spares.len());
            if let Some(summed) = summed {
                listed.weights[order] *= radiation.factor(missing_pt(summed, &spares), &spares);
            }
        }
        listed
    }
}

/// The Poisson density of one family's objects, and of no other that the list would have had room for.
fn as_spares(objects: &[Object], response: &Response, (kind, spares): (usize, &Spares)) -> f64 {
    let first = response.kinds[kind].places[0];
    let own = objects.iter().filter(|object| object.place == first).map(|object| Polar::of(&object.momentum));
    let none_beside = (-spares.harder_than(response.selection.gates[first].floor(own.clone()))).exp();
    none_beside * own.map(|object| spares.intensity(object)).product::<f64>()
}
