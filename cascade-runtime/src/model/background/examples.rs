//! Events to learn the background's shape from.

use super::data::Data;
use crate::data::events::Events;
use crate::kinematics::momentum::{Momentum, Transverse, in_units, summed_pt};
use crate::numeric::random::{Purpose, Random};
use rand::RngExt;

/// Their number.
pub(super) const EXAMPLES: usize = 6000;

/// An event in multiples of the unit, with its parents' summed pT if the missing momentum is used.
pub(super) struct Example {
    pub visibles: Vec<Momentum>,
    pub summed_pt: Transverse,
}

pub(super) fn measured(data: &Data, event: usize, order: usize) -> Example {
    let visibles = in_units(&data.arrangements.arranged(event, order), data.unit);
    Example { visibles, summed_pt: borrowed_pt(data, event) }
}

/// That of a measured event.
fn borrowed_pt(data: &Data, index: usize) -> Transverse {
    data.summed_pts.get(index % data.len()).copied().unwrap_or_default().map(|it| it / data.unit)
}

pub(super) fn mixed_examples(data: &Data) -> Vec<Example> {
    let mut rng = Purpose::Background.stream(data.seed, 0);
    let mixed =
        |index| Example { visibles: mixed_event(data, &mut rng), summed_pt: borrowed_pt(data, index) };
    (0..EXAMPLES).map(mixed).collect()
}

/// In random order. Those that bring no missing momentum borrow a summed pT.
pub(super) fn given_examples(data: &Data, given: &Events) -> Vec<Example> {
    let mut rng = Purpose::Background.stream(data.seed, 0);
    let shuffled = |index: usize| {
        let event = in_units(&given[index], data.unit);
        let own_pt =
            given.missing().map(|missing| summed_pt(missing[index].map(|it| it / data.unit), &event));
        let order = &data.arrangements.shuffles[rng.random_range(0..data.arrangements.shuffles.len())];
        let visibles = order.iter().map(|&column| event[column]).collect();
        Example { visibles, summed_pt: own_pt.unwrap_or_else(|| borrowed_pt(data, index)) }
    };
    given.draw(EXAMPLES, &mut Purpose::Background.stream(data.seed, 1)).into_iter().map(shuffled).collect()
}

/// Each visible comes from another event, as far as there are others.
fn mixed_event(data: &Data, rng: &mut Random) -> Vec<Momentum> {
    let mut sources = Vec::new();
    while sources.len() < data.chains.visibles() {
        let source = rng.random_range(0..data.len());
        if !sources.contains(&source) || sources.len() >= data.len() {
            sources.push(source);
        }
    }
    let visible = |(place, event): (usize, usize)| {
        let order = rng.random_range(0..data.arrangements.count(event));
        data.arrangements.arranged(event, order)[place].scaled(1.0 / data.unit)
    };
    sources.into_iter().enumerate().map(visible).collect()
}
