//! Each event of a sample in each of its permutations, which the code calls orders.

use super::effects::Effects;
use super::events::Events;
use super::permutations::{Permutations, Rules};
use crate::kinematics::momentum::Momentum;
use crate::numeric::random::{Purpose, resample};
use crate::numeric::sorting::Sort;
use std::collections::HashMap;
use std::ops::Range;

pub(crate) struct Arrangements<'a> {
    pub events: &'a Events,
    /// The orders of the places that have no star, before any ids are looked at.
    pub shuffles: Vec<Vec<usize>>,
    /// Events with the same numbers of objects and the same ids share their permutations.
    pub tables: Vec<Permutations>,
    table_of: Vec<usize>,
    /// For each event, its visibles with each unordered group sorted, so that their order in the file is forgotten.
    sorted: Vec<Vec<usize>>,
    /// Empty without a response.
    true_masses: Vec<f64>,
}

/// The shape of one chain can be judged by quantities that no order changes. That of a pair or in the laboratory
/// cannot, so each event is given an order drawn from its posterior. Such events are distributed as the true ones.
pub(crate) fn orders_are_drawn(is_pair: bool, is_in_the_laboratory: bool) -> bool {
    is_pair || is_in_the_laboratory
}

/// The order that stands for an event, given the probability of each: a drawn one, or else the likeliest.
pub(crate) fn typical_order(event: usize, probabilities: &[f64], is_drawn: bool) -> usize {
    let order = match is_drawn {
        true => resample(probabilities, 1, &mut Purpose::Orders.stream(0, event)).pop(),
        false => (0..probabilities.len()).max_by(|&a, &b| probabilities[a].total_cmp(&probabilities[b])),
    };
    order.unwrap_or(0)
}

fn sorted_columns(rules: &Rules, event: &[Momentum]) -> Vec<usize> {
    let mut columns: Vec<_> = (0..event.len()).collect();
    for group in &rules.groups {
        let mut by_energy = group.clone();
        by_energy.sort_stably_by_key(|&column| event[column].components().map(f64::to_bits));
        group.iter().zip(by_energy).for_each(|(&place, column)| columns[place] = column);
    }
    columns
}

/// One range after another, with these lengths.
pub(crate) fn spans(lengths: impl Iterator<Item = usize>) -> impl Iterator<Item = Range<usize>> {
    lengths.scan(0, |end, length| Some(std::mem::replace(end, *end + length)..*end))
}

impl<'a> Arrangements<'a> {
    /// Each event must have a permutation.
    pub fn new(events: &'a Events, effects: &Effects) -> Self {
        let rules = effects.rules(events);
        let sorted: Vec<_> = events.iter().map(|event| sorted_columns(&rules, event)).collect();
        let (mut tables, mut known) = (Vec::new(), HashMap::new());
        let table_of = |(event, sorted): (usize, &Vec<usize>)| {
            let given = events.objects(event);
            let mut objects = given.clone();
            objects.iter_mut().zip(sorted).for_each(|(object, &column)| object.id = given[column].id);
            let key = objects.iter().map(|it| (it.place, if rules.opposite.is_empty() { 0 } else { it.id }));
            *known.entry(Vec::from_iter(key)).or_insert_with(|| {
                tables.push(rules.permutations(&objects));
                tables.len() - 1
            })
        };
        let table_of = sorted.iter().enumerate().map(table_of).collect();
        let true_masses =
            effects.response.as_ref().map_or(Vec::new(), |response| response.visible_masses.clone());
        Self { events, shuffles: rules.shuffles(), tables, table_of, sorted, true_masses }
    }

    /// The index of an event's table.
    pub fn table_of(&self, event: usize) -> usize {
        self.table_of[event]
    }

    pub fn of(&self, event: usize) -> &Permutations {
        &self.tables[self.table_of[event]]
    }

    /// The number of an event's orders.
    pub fn count(&self, event: usize) -> usize {
        self.of(event).orders.len()
    }

    /// The objects of an event that stand in each place, in one of its orders. A lost particle has none.
    pub fn columns(&self, event: usize, order: usize) -> impl Iterator<Item = usize> {
        let sorted = &self.sorted[event];
        self.of(event).orders[order].iter().map(|&column| sorted.get(column).copied().unwrap_or(column))
    }

    /// With a response, each object has the mass of the particle that it stands for. A lost particle is at rest.
    pub fn arranged(&self, event: usize, order: usize) -> Vec<Momentum> {
        let visible = |(place, column): (usize, usize)| {
            let object = self.events.object(event, column).unwrap_or_default();
            self.true_masses.get(place).map_or(object, |&mass| Momentum::on_shell(mass, object.p))
        };
        self.columns(event, order).enumerate().map(visible).collect()
    }

    /// Turns one probability for each of an event's orders into one for each shuffle of the given columns.
    pub fn as_given(&self, event: usize, values: &[f64]) -> Vec<f64> {
        let value = |columns: &Vec<usize>| {
            let order =
                (0..values.len()).find(|&order| self.columns(event, order).eq(columns.iter().copied()));
            order.map_or(0.0, |order| values[order])
        };
        self.shuffles.iter().map(value).collect()
    }
}
