//! With a response, the density of [mixed events](crate::simulate::mixing): the product of their parts' densities.
//!
//! Those are each object's, the number of each family's objects, and the summed pT of all objects and the missing one.

use super::coordinates::TINY;
use super::data::Data;
use super::examples::EXAMPLES;
use super::learnt::{Background, Charted};
use super::product::{BEYOND, chart};
use crate::data::response::selection::Gate;
use crate::data::response::{Kind, Response};
use crate::kinematics::momentum::{Momentum, summed_pt};
use crate::numeric::random::{Purpose, Random};
use crate::simulate::mixing::mixed_event;
use rand::seq::IndexedRandom;
use std::f64::consts::TAU;

/// A length that no list of the sample has counts as so many lists.
const UNSEEN_LISTS: f64 = 0.5;

pub(super) struct Mixed {
    /// The fraction of mixed events that pass the selection.
    efficiency: f64,
    kinds: Vec<OfKind>,
    /// None unless the missing momentum is used.
    summed_pt: Option<Background>,
}

/// The objects of one kind.
struct OfKind {
    places: Vec<usize>,
    gate: Gate,
    is_a_family: bool,
    objects: Background,
    /// That of each length of their list.
    frequencies: Vec<f64>,
}

impl Mixed {
    pub fn learn(data: &Data, response: &Response) -> Self {
        let (events, mut rng) = (data.arrangements.events, Purpose::Background.stream(data.seed, 0));
        let has_missing = data.effects.uses_missing();
        let passes = |_: &usize| {
            let (objects, missing) = mixed_event(events, response, &mut rng);
            response.selection.select(objects, missing.filter(|_| has_missing)).is_some()
        };
        Self {
            efficiency: (0..EXAMPLES).filter(passes).count().max(1) as f64 / EXAMPLES as f64,
            kinds: response.kinds.iter().map(|kind| OfKind::learn(data, response, kind, &mut rng)).collect(),
            summed_pt: has_missing.then(|| learnt(&summed_pts(data), &mut rng)),
        }
    }

    pub fn densities(&self, data: &Data) -> Vec<f64> {
        let mut densities = vec![self.efficiency.recip(); data.len()];
        let of_summed_pt = self.summed_pt.iter().map(|it| it.densities(summed_pts(data).into_iter()));
        for factors in self.kinds.iter().map(|kind| kind.densities(data)).chain(of_summed_pt) {
            densities.iter_mut().zip(factors).for_each(|(all, own)| *all *= own);
        }
        densities
    }
}

fn summed_pts(data: &Data) -> Vec<Charted> {
    let events = data.arrangements.events;
    let chart = |(event, &missing): (usize, _)| {
        let [px, py] = summed_pt(missing, &events.momenta_of(event));
        let size = (px.hypot(py) / data.unit).max(TINY);
        (vec![size.ln()], (TAU * size * size).ln())
    };
    events.missing().unwrap_or_default().iter().enumerate().map(chart).collect()
}

fn learnt(points: &[Charted], rng: &mut Random) -> Background {
    Background::learn(points.sample(rng, EXAMPLES).cloned(), points.len() / 2)
}

/// For each event, the objects that are listed for these places.
fn lists(data: &Data, places: &[usize], gate: Gate) -> Vec<Vec<Charted>> {
    let in_polar_measure = |object: Momentum| {
        let (point, volume) =
            chart(&object, (1.0 - BEYOND) * gate.min_pt, Some((1.0 + BEYOND) * gate.max_eta));
        (point, volume - (0.5 * object.pt().powi(2)).ln())
    };
    let own = |event: usize| {
        let objects = data.arrangements.events.objects(event).into_iter();
        let listed = objects.filter(|object| places.contains(&object.place));
        listed.map(|object| in_polar_measure(Momentum::on_shell(0.0, object.momentum.p))).collect()
    };
    (0..data.len()).map(own).collect()
}

impl OfKind {
    fn learn(data: &Data, response: &Response, kind: &Kind, rng: &mut Random) -> Self {
        let gate = response.selection.gates[kind.places[0]];
        let lists = lists(data, &kind.places, gate);
        let frequency = |length: usize| {
            let count = lists.iter().filter(|list| list.len() == length).count();
            (count as f64).max(UNSEEN_LISTS) / lists.len() as f64
        };
        Self {
            places: kind.places.clone(),
            gate,
            is_a_family: kind.spares.is_some(),
            objects: learnt(&lists.concat(), rng),
            frequencies: (0..=gate.room.max(kind.places.len())).map(frequency).collect(),
        }
    }

    fn densities(&self, data: &Data) -> Vec<f64> {
        let lists = lists(data, &self.places, self.gate);
        let mut of_objects = self.objects.densities(lists.iter().flatten().cloned()).into_iter();
        let of_list = |list: &Vec<Charted>| {
            // A family's list is sorted, so each of its orders could have been drawn.
            let orders = if self.is_a_family { (1..=list.len()).map(|it| it as f64).product() } else { 1.0 };
            self.frequencies[list.len()] * orders * of_objects.by_ref().take(list.len()).product::<f64>()
        };
        lists.iter().map(of_list).collect()
    }
}
