//! Which objects a table lists, and which events it has.

use crate::data::cuts::{Cuts, soft_step};
use crate::data::objects::{Object, Roster};
use crate::kinematics::momentum::{Momentum, Transverse};
use crate::kinematics::polar::Polar;
use crate::numeric::sorting::Sort;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Selection {
    pub roster: Roster,
    /// That of each place.
    pub gates: Vec<Gate>,
    /// The cuts on the missing momentum and on the separations. The second keeps each object without a star apart
    /// from all others, as a lepton's isolation does.
    pub cuts: Cuts,
}

/// What the objects for one place or one family must meet.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Gate {
    pub min_pt: f64,
    pub max_eta: f64,
    /// An event has at least so many, and the table has room for so many.
    pub fewest: usize,
    pub room: usize,
}

impl Gate {
    pub fn admits(&self, object: &Momentum) -> bool {
        object.pt() >= self.min_pt && object.p[2].abs() <= self.max_eta.sinh() * object.pt()
    }

    /// The same as a weight that rises smoothly, for this least pT.
    pub fn acceptance(&self, object: &Momentum, min_pt: f64, softness: f64) -> f64 {
        let pt = object.pt();
        soft_step(pt, min_pt, softness) * soft_step(self.max_eta.sinh() * pt, object.p[2].abs(), softness)
    }

    /// Whether a list of so many objects may hide softer ones.
    pub fn is_full(&self, listed: usize) -> bool {
        listed >= self.room
    }

    /// ln of the pT below which an object would not be in this list. A full list has no room below its softest one.
    pub fn floor(&self, listed: impl Iterator<Item = Polar> + Clone) -> f64 {
        match self.is_full(listed.clone().count()) {
            true => listed.map(|object| object.log_pt).fold(f64::INFINITY, f64::min),
            false => self.min_pt.ln(),
        }
    }
}

impl Selection {
    /// The objects that a table would list. None if they are too few.
    pub fn list(&self, mut objects: Vec<Object>) -> Option<Vec<Object>> {
        objects.retain(|object| self.gates[object.place].admits(&object.momentum));
        objects.sort_rising(|object| -object.momentum.pt());
        let mut listed = Vec::new();
        for first in (0..self.gates.len()).filter(|&place| self.roster.first_of_its_family(place) == place) {
            let Gate { fewest, room, .. } = self.gates[first];
            let own: Vec<_> = objects.iter().filter(|object| object.place == first).take(room).collect();
            if own.len() < fewest {
                return None;
            }
            listed.extend(own);
        }
        Some(listed)
    }

    /// Whether these listed objects and any missing momentum pass the remaining cuts.
    pub fn passes(&self, listed: &[Object], missing: Option<Transverse>) -> bool {
        let momenta = |is_starred: bool| {
            let own = listed.iter().filter(|object| self.roster.is_starred(object.place) == is_starred);
            Vec::from_iter(own.map(|object| object.momentum))
        };
        let plain = momenta(false);
        self.cuts.pass(&plain)
            && momenta(true).iter().all(|object| self.cuts.isolation(object, &plain, 0.0) > 0.0)
            && missing.is_none_or(|missing| self.cuts.pass_missing(missing))
    }

    /// The list of an event that passes.
    pub fn select(&self, objects: Vec<Object>, missing: Option<Transverse>) -> Option<Vec<Object>> {
        self.list(objects).filter(|listed| self.passes(listed, missing))
    }
}
