//! With a response, the density of [mixed events](crate::simulate::mixing): the product of their parts' densities.
//!
//! Those are each object's, the number of each family's objects, and the summed pT of all objects and the missing one.

use super::coordinates::TINY;
use super::data::Data;
use super::examples::EXAMPLES;
use super::learnt::{Background, Charted};
use super::product::{BEYOND, chart};
use crate::data::response::{Kind, Response};
use crate::kinematics::momentum::{Momentum, summed_pt};
use crate::numeric::random::{Purpose, Random};
use crate::simulate::mixing::mixed_event;
use rand::seq::IndexedRandom;
use std::f64::consts::TAU;

pub(super) fn densities(data: &Data, response: &Response) -> Vec<f64> {
    let (events, mut rng) = (data.arrangements.events, Purpose::Background.stream(data.seed, 0));
    let has_missing = data.effects.uses_missing();
    let passes = |_: &usize| {
        let (objects, missing) = mixed_event(events, response, &mut rng);
        response.selection.select(objects, missing.filter(|_| has_missing)).is_some()
    };
    let efficiency = (0..EXAMPLES).filter(passes).count().max(1) as f64 / EXAMPLES as f64;

    let mut densities = vec![efficiency.recip(); events.len()];
    let mut multiply =
        |factors: Vec<f64>| densities.iter_mut().zip(factors).for_each(|(all, own)| *all *= own);
    response.kinds.iter().for_each(|kind| multiply(of_kind(data, response, kind, &mut rng)));
    if let Some(missing) = events.missing().filter(|_| has_missing) {
        let chart = |(event, &missing): (usize, _)| {
            let [px, py] = summed_pt(missing, &events.momenta_of(event));
            let size = (px.hypot(py) / data.unit).max(TINY);
            (vec![size.ln()], (TAU * size * size).ln())
        };
        multiply(learnt_densities(&Vec::from_iter(missing.iter().enumerate().map(chart)), &mut rng));
    }
    densities
}

/// Those of some points, as they show themselves.
fn learnt_densities(points: &[Charted], rng: &mut Random) -> Vec<f64> {
    let examples = points.sample(rng, EXAMPLES).cloned();
    Background::learn(examples, points.len() / 2).densities(points.iter().cloned())
}

/// For each event, that of its objects of one kind.
fn of_kind(data: &Data, response: &Response, kind: &Kind, rng: &mut Random) -> Vec<f64> {
    let (events, gate) = (data.arrangements.events, response.selection.gates[kind.places[0]]);
    let own = |event: usize| {
        let objects = events.objects(event).into_iter().filter(|object| kind.places.contains(&object.place));
        Vec::from_iter(objects.map(|object| Momentum::on_shell(0.0, object.momentum.p)))
    };
    let lists: Vec<_> = (0..events.len()).map(own).collect();
    let in_polar_measure = |object: &Momentum| {
        let (point, volume) =
            chart(object, (1.0 - BEYOND) * gate.min_pt, Some((1.0 + BEYOND) * gate.max_eta));
        (point, volume - (0.5 * object.pt().powi(2)).ln())
    };
    let mut of_objects =
        learnt_densities(&Vec::from_iter(lists.iter().flatten().map(in_polar_measure)), rng).into_iter();

    let mut frequencies = vec![0.0; gate.room.max(kind.places.len()) + 1];
    lists.iter().for_each(|list| frequencies[list.len()] += (lists.len() as f64).recip());
    let of_list = |list: &Vec<Momentum>| {
        // A family's list is sorted, so each of its orders could have been drawn.
        let orders = if kind.spares.is_some() { (1..=list.len()).map(|it| it as f64).product() } else { 1.0 };
        frequencies[list.len()] * orders * of_objects.by_ref().take(list.len()).product::<f64>()
    };
    lists.iter().map(of_list).collect()
}
