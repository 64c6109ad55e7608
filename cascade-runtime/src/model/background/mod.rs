//! The shape of the background, as a normalised density in the same measure as the signal's.
//!
//! Its coordinates are each chain's invariants, and with the missing momentum the chains' motion. In the
//! laboratory, mixed events are simply a product of their visibles.

mod coordinates;
mod data;
mod examples;
mod gaussians;
mod learnt;
mod listed;
mod motion;
mod product;

use crate::data::orders::spans;
use crate::numeric::parallel;
use crate::numeric::statistics::mean;
use coordinates::coordinates;
pub(crate) use data::Data;
use examples::{Example, given_examples, measured, mixed_examples};
use learnt::{Background, Charted};
use product::Product;

/// At least this part of a learnt density is taken to lie within the cuts.
const LEAST_WITHIN: f64 = 0.3;

/// So many arrangements are worked on at a time.
const BATCH: usize = 256;

/// Gives the density at each of any events, averaged over its orders. They must have the unit that it was learnt in.
pub(crate) type Shape = Box<dyn Fn(&Data) -> Vec<f64> + Send + Sync>;

pub(crate) fn learn(data: &Data) -> Shape {
    if let Some(response) = &data.effects.response {
        let mixed = listed::Mixed::learn(data, response);
        return Box::new(move |data| mixed.densities(data));
    }
    if !data.effects.uses_missing() {
        return joint_shape(learn_jointly(data), 1.0);
    }
    let mut mixed = mixed_examples(data);
    let product = Product::learn(data, &mut mixed);
    if data.effects.background_sample.is_none() {
        return Box::new(move |data| mean_over_orders(data, |events| product.densities(events)));
    }
    let joint = learn_jointly(data);
    if !data.effects.cuts.are_stated() {
        return joint_shape(joint, 1.0);
    }
    // A part of the Gaussians lies beyond the cuts. The mixed events, whose density is known, show what is left.
    let at_mixed = joint.densities(mixed.iter().map(|event| chart(data, event)));
    let ratios = at_mixed.into_iter().zip(product.densities(&mixed)).map(|(joint, mixed)| joint / mixed);
    joint_shape(joint, mean(&ratios.collect::<Vec<_>>()).clamp(LEAST_WITHIN, 1.0))
}

fn learn_jointly(data: &Data) -> Background {
    let given = data.effects.background_sample.as_deref();
    let examples = given.map_or_else(|| mixed_examples(data), |given| given_examples(data, given));
    let independent = given.map_or(2 * data.len(), |it| it.len() / 2);
    Background::learn(parallel::for_each(&examples, |example| chart(data, example)).into_iter(), independent)
}

/// This fraction of the joint density lies within the cuts.
fn joint_shape(joint: Background, within: f64) -> Shape {
    Box::new(move |data| {
        let densities = |events: &[Example]| joint.densities(events.iter().map(|event| chart(data, event)));
        mean_over_orders(data, densities).into_iter().map(|density| density / within).collect()
    })
}

fn mean_over_orders(data: &Data, densities: impl Fn(&[Example]) -> Vec<f64> + Sync) -> Vec<f64> {
    let of_batch = |events: &&[usize]| {
        let count = |event: &usize| data.arrangements.count(*event);
        let arranged =
            events.iter().flat_map(|event| (0..count(event)).map(|order| measured(data, *event, order)));
        let all = densities(&arranged.collect::<Vec<_>>());
        Vec::from_iter(spans(events.iter().map(count)).map(|own| mean(&all[own])))
    };
    let events = Vec::from_iter(0..data.len());
    parallel::for_each(
        &Vec::from_iter(events.chunks(BATCH.div_ceil(data.arrangements.shuffles.len()))),
        of_batch,
    )
    .concat()
}

fn chart(data: &Data, Example { visibles, summed_pt }: &Example) -> Charted {
    // A lone visible has no invariants.
    let chains =
        data.chains.branches().map(|branch| &visibles[branch.visibles()]).filter(|own| own.len() > 1);
    let motion = data.effects.uses_missing().then(|| motion::coordinates(data.chains, visibles, *summed_pt));
    let (coordinates, volumes): (Vec<_>, Vec<_>) = chains.map(coordinates).chain(motion).unzip();
    (coordinates.concat(), volumes.iter().sum())
}
