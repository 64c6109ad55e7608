//! The orders in which an event's visibles may stand in the chain.

use super::effects::Effects;
use super::events::Events;
use crate::kinematics::momentum::Momentum;
use crate::numeric::random::{Purpose, resample};
use crate::numeric::sorting::Sort;

/// Each event in each order.
pub(crate) struct Arrangements<'a> {
    pub events: &'a Events,
    /// Each order lists which column stands in each place of the chain. The identity is first.
    pub orders: Vec<Vec<usize>>,
    /// For each event, its columns with each unordered group sorted, so that their order in the file is forgotten.
    sorted: Vec<Vec<usize>>,
}

/// All ways to permute the columns within their groups, the identity first.
pub(crate) fn orders(effects: &Effects, visibles: usize) -> Vec<Vec<usize>> {
    let mut orders = vec![(0..visibles).collect::<Vec<_>>()];
    for group in effects.groups() {
        for (count, &latest) in group.iter().enumerate() {
            let known = orders.clone();
            for &earlier in &group[..count] {
                for mut order in known.iter().cloned() {
                    order.swap(earlier, latest);
                    orders.push(order);
                }
            }
        }
    }
    orders
}

/// The shape of one chain can be judged by quantities that no order changes. That of a pair or in the laboratory
/// cannot, so each event is given an order drawn from its posterior. Such events are distributed as the true ones.
pub(crate) fn orders_are_drawn(is_pair: bool, uses_missing: bool) -> bool {
    is_pair || uses_missing
}

/// The order that stands for an event, given the probability of each: a drawn one, or else the likeliest.
pub(crate) fn typical_order(event: usize, probabilities: &[f64], is_drawn: bool) -> usize {
    let order = match is_drawn {
        true => resample(probabilities, 1, &mut Purpose::Orders.stream(0, event)).pop(),
        false => (0..probabilities.len()).max_by(|&a, &b| probabilities[a].total_cmp(&probabilities[b])),
    };
    order.unwrap_or(0)
}

fn sorted_columns(effects: &Effects, event: &[Momentum]) -> Vec<usize> {
    let mut columns: Vec<_> = (0..event.len()).collect();
    for group in effects.groups() {
        let mut by_energy = group.clone();
        by_energy.sort_stably_by_key(|&column| event[column].components().map(f64::to_bits));
        group.into_iter().zip(by_energy).for_each(|(place, column)| columns[place] = column);
    }
    columns
}

impl<'a> Arrangements<'a> {
    pub fn new(events: &'a Events, effects: &Effects) -> Self {
        let sorted = events.iter().map(|event| sorted_columns(effects, event)).collect();
        Self { events, orders: orders(effects, events.visibles()), sorted }
    }

    /// The columns of an event that stand in each place, in one of the orders.
    pub fn columns(&self, event: usize, order: usize) -> impl Iterator<Item = usize> {
        self.orders[order].iter().map(move |&place| self.sorted[event][place])
    }

    pub fn arranged(&self, event: usize, order: usize) -> Vec<Momentum> {
        self.columns(event, order).map(|column| self.events[event][column]).collect()
    }

    /// Turns one value for each order of the sorted columns into one for each order of the given columns.
    pub fn as_given(&self, event: usize, values: &[f64]) -> Vec<f64> {
        let value = |columns: &Vec<usize>| {
            let order =
                (0..values.len()).find(|&order| self.columns(event, order).eq(columns.iter().copied()));
            order.map(|order| values[order])
        };
        self.orders.iter().filter_map(value).collect()
    }
}
