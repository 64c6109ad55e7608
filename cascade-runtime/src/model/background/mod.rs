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
pub(super) use data::Data;
use examples::{Example, given_examples, measured, mixed_examples};
use learnt::{Background, Charted};
use product::Product;

/// At least this part of a learnt density is taken to lie within the cuts.
const LEAST_WITHIN: f64 = 0.3;

/// So many arrangements are worked on at a time.
const BATCH: usize = 256;

/// The density at each event, averaged over its orders.
pub(super) fn densities(data: &Data) -> Vec<f64> {
    if let Some(response) = &data.effects.response {
        return listed::densities(data, response);
    }
    let given = data.effects.background_sample.as_deref();
    let joint = || {
        let examples = given.map_or_else(|| mixed_examples(data), |given| given_examples(data, given));
        let independent = given.map_or(2 * data.len(), |it| it.len() / 2);
        let background = Background::learn(
            parallel::for_each(&examples, |example| chart(data, example)).into_iter(),
            independent,
        );
        move |events: &[Example]| background.densities(events.iter().map(|event| chart(data, event)))
    };
    if !data.effects.uses_missing() {
        return mean_over_orders(data, joint());
    }
    let mut mixed = mixed_examples(data);
    let product = Product::learn(data, &mut mixed);
    if given.is_none() {
        return mean_over_orders(data, |events| product.densities(events));
    }
    // A part of the Gaussians lies beyond the cuts. The mixed events, whose density is known, show what is left.
    let joint = joint();
    let ratios = joint(&mixed).into_iter().zip(product.densities(&mixed)).map(|(joint, mixed)| joint / mixed);
    let within = if data.effects.cuts.are_stated() {
        mean(&ratios.collect::<Vec<_>>()).clamp(LEAST_WITHIN, 1.0)
    } else {
        1.0
    };
    mean_over_orders(data, joint).into_iter().map(|density| density / within).collect()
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
