//! The clouds of one event at one point of the fit, and the way through its orders.

use super::cloud::Cloud;
use super::coupling::Coupling;

pub(super) struct Paired<'a> {
    pub coupling: Coupling<'a>,
    pub background: f64,
    /// How many runs each order of the whole event takes.
    pub runs: &'a [usize],
    /// For each side its own orders, and which of them each order of the whole event has. The origin has no such list.
    pub sides: [(&'a [OwnOrder], &'a [usize]); 2],
}

/// One side in one of its own orders.
#[derive(Clone, Default)]
pub(super) struct OwnOrder {
    /// The first so many of the clouds are those of its runs.
    pub clouds: Vec<Cloud>,
    pub runs: usize,
}

impl OwnOrder {
    /// What a lone chain is paired with, in every run.
    pub fn origin() -> Self {
        Self { clouds: vec![Cloud::origin()], runs: 1 }
    }
}

impl Paired<'_> {
    /// The index of each side's own order.
    pub fn own_orders(&self, order: usize) -> [usize; 2] {
        self.sides.map(|(_, of_orders)| of_orders.get(order).copied().unwrap_or(0))
    }

    /// The two clouds of each run of an order, and the factor on their sum.
    pub fn runs_of(&self, order: usize) -> impl Iterator<Item = ([&Cloud; 2], f64)> {
        let (own, runs) = (self.own_orders(order), self.runs[order]);
        let [first, second] = [0, 1].map(|side| &self.sides[side].0[own[side]]);
        // A run has only its part of a chain's weight.
        let factor =
            self.coupling.weight(order) / self.background * (first.runs * second.runs) as f64 / runs as f64;
        (0..runs).map(move |run| ([&first.clouds[run.min(first.runs - 1)], &second.clouds[run]], factor))
    }

    /// No junction exceeds 1, so the product of two clouds' weights bounds their sum. The orders are summed from the
    /// largest bound down, until the rest is a negligible fraction. Each order counts so many `times`.
    pub fn sum_orders(
        &self,
        times: impl Fn(usize) -> f64,
        negligible: f64,
        mut sum_of: impl FnMut(usize) -> f64,
    ) {
        let bound = |order: usize| {
            let of_runs = self.runs_of(order).map(|([a, b], factor)| factor * a.weight() * b.weight());
            (times(order) * of_runs.sum::<f64>(), order)
        };
        let mut ranked: Vec<_> = (0..self.runs.len()).map(bound).filter(|(bound, _)| *bound > 0.0).collect();
        ranked.sort_unstable_by_key(|(bound, _)| bound.to_bits());
        (1..ranked.len()).for_each(|index| ranked[index].0 += ranked[index - 1].0);

        let mut sum = 0.0;
        for &(rest, order) in ranked.iter().rev() {
            if rest < negligible * sum {
                break;
            }
            sum += times(order) * sum_of(order);
        }
    }
}
