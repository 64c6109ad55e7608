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
    /// The cuts on the missing momentum and on the separations. The second holds among places without a star.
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

    /// ln of the pT below which an object would not be in this list. A full list has no room below its softest one.
    pub fn floor(&self, listed: impl Iterator<Item = Polar> + Clone) -> f64 {
        match listed.clone().count() >= self.room {
            true => listed.map(|object| object.log_pt).fold(f64::INFINITY, f64::min),
            false => self.min_pt.ln(),
        }
    }
}

impl Selection {
    /// The objects that a table would list. None if the event fails, but for its missing momentum.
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
        let plain = listed.iter().filter(|object: &&Object| !self.roster.is_starred(object.place));
        self.cuts.pass(&Vec::from_iter(plain.map(|object| object.momentum))).then_some(listed)
    }

    /// The same for an event whose missing momentum must pass too, if it has one.
    pub fn select(&self, objects: Vec<Object>, missing: Option<Transverse>) -> Option<Vec<Object>> {
        self.list(objects).filter(|_| missing.is_none_or(|missing| self.cuts.pass_missing(missing)))
    }
}
