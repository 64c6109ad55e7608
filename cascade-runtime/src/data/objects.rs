//! What a table lists beyond one momentum for each visible: spare objects, ids, and a simulation's truth.

use crate::kinematics::momentum::Momentum;
use crate::numeric::sorting::Sort;

/// One jet, lepton or photon of an event.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Object {
    /// The place that it is listed for. That of a starred family is the first of its places.
    pub place: usize,
    /// As it was measured.
    pub momentum: Momentum,
    /// Its PDG id or its charge, or zero if that is unknown.
    pub id: i32,
}

/// The names of the visibles' places. Any object of a family can take a place whose name ends in a star.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Roster(pub Vec<String>);

/// What one event has beside its visibles.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Row {
    /// Those of the visibles.
    pub ids: Vec<i32>,
    /// What the starred places leave over, family after family and the hardest first.
    pub spares: Vec<Object>,
    /// In a simulation, each visible as it left its decay, and then any invisible particles.
    pub truth: Vec<Momentum>,
}

impl Roster {
    /// Whether any object of a family can take this place.
    pub fn is_starred(&self, place: usize) -> bool {
        self.0.get(place).is_some_and(|name| name.ends_with('*'))
    }

    /// Whether that holds for any place.
    pub fn has_stars(&self) -> bool {
        (0..self.0.len()).any(|place| self.is_starred(place))
    }

    /// The place that the objects for this one are listed for.
    pub fn first_of_its_family(&self, place: usize) -> usize {
        (0..place).find(|&first| self.is_starred(place) && self.0[first] == self.0[place]).unwrap_or(place)
    }

    /// The visibles and the row of an event. A family's places take its hardest objects. None if a place stays empty.
    pub fn seat(&self, visibles: usize, mut objects: Vec<Object>) -> Option<(Vec<Momentum>, Row)> {
        objects
            .sort_stably_by(|a, b| a.place.cmp(&b.place).then(b.momentum.pt().total_cmp(&a.momentum.pt())));
        let (mut momenta, mut ids) = (Vec::new(), Vec::new());
        for place in 0..visibles {
            let first = self.first_of_its_family(place);
            let seated = objects.remove(objects.iter().position(|object| object.place == first)?);
            momenta.push(seated.momentum);
            ids.push(seated.id);
        }
        Some((momenta, Row { ids, spares: objects, truth: Vec::new() }))
    }
}
