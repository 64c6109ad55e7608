//! The sum over the pairs of parents, as [written down](super), for each of some events.

use super::cloud::{Cloud, PairSum};
use super::coupling::Coupling;
use crate::data::orders::spans;
use crate::model::climb::errors::{Level, levels};
use crate::model::climb::integral::requests;
use crate::model::climb::parents::Parents;
use crate::model::climb::points::{Points, Request};
use crate::model::climb::quadrature::Quadrature;
use crate::model::hypothesis::Hypothesis;
use crate::model::sample::Sample;
use crate::numeric::lanes::instructions;
use crate::numeric::sorting::Sort;
use crate::numeric::tile::Tile;
use std::cmp::Reverse;
use std::ops::Range;

/// Every energy is given at least this relative error, so that no event has a sharp boundary.
const LEAST_ERROR: f64 = 0.005;

/// Two chains' points are paired within runs of so many. More pairs would cost more than fresh points.
const RUN: usize = 32;

/// Orders are skipped if together they provably hold less than this fraction of their event's density.
const NEGLIGIBLE: f64 = 1e-3;

pub(crate) struct Joined<'a> {
    sample: &'a Sample<'a>,
    /// Those of each side.
    levels: Vec<Vec<Level>>,
    events: Vec<EventPoints>,
    /// What a search adds to the resolution, in GeV.
    missing_blur: f64,
    pub instructions: fearless_simd::Level,
    pub negligible: f64,
}

/// The climb's points for one event.
struct EventPoints {
    event: usize,
    /// How many runs each order of the whole event takes.
    runs: Vec<usize>,
    /// For each side, what each of its own orders asks for, and the points in that sequence.
    sides: Vec<(Vec<Request>, Points<f32>)>,
}

/// One side's room to work in.
struct Workspace<'a> {
    parents: Parents<'a>,
    orders: Vec<OwnOrder>,
}

/// One side in one of its own orders.
#[derive(Clone, Default)]
struct OwnOrder {
    /// The first so many of the clouds are those of its runs.
    clouds: Vec<Cloud>,
    runs: usize,
}

impl<'a> Joined<'a> {
    pub fn new(sample: &'a Sample<'a>, events: &[usize], pilot: &[f64], quadrature: Quadrature) -> Self {
        let blur = quadrature.blur;
        let levels: Vec<_> = sample
            .sides
            .iter()
            .map(|side| levels(side, &side.masses(pilot), blur.max(LEAST_ERROR)))
            .collect();
        let draw = |(&event, orders): (&usize, Range<usize>)| {
            let quadrature = quadrature.starting_at(orders.start);
            let runs = (0..orders.len()).map(|order| quadrature.points.of(order).div_ceil(RUN)).collect();
            let sides = sample.sides.iter().zip(&levels).map(|(side, levels)| {
                // With the largest powers of two first, no run straddles two tiles.
                let mut own = requests(side, &[event], quadrature);
                own.sort_stably_by_key(|request| Reverse(request.count));
                let points = Points::new(side, levels, &own, true);
                (own, points)
            });
            EventPoints { event, runs, sides: sides.collect() }
        };
        let events = events.iter().zip(sample.spans(events)).map(draw).collect();
        // A search blurs the missing momentum as much as two visibles of its size.
        let missing_blur = 2.0 * blur * sample.median_missing;
        Self { sample, levels, events, missing_blur, instructions: instructions(), negligible: NEGLIGIBLE }
    }

    /// For each event, each order and each component. An event's orders add up to its ratio.
    pub fn ratios(&self, hypothesis: &Hypothesis) -> Vec<f64> {
        let (sample, components) = (self.sample, self.sample.basis.components());
        let sizes = || self.events.iter().map(|points| points.runs.len() * components);
        let mut ratios = vec![0.0; sizes().sum()];
        let Some(laboratory) = hypothesis.laboratory else { return ratios };

        let mut sides = Vec::new();
        for ((side, levels), own) in sample.sides.iter().zip(&self.levels).zip(&hypothesis.sides) {
            let mut parents = Parents::new(side, levels);
            parents.set_masses(&own.masses);
            sides.push(Workspace { parents, orders: Vec::new() });
        }
        let (mut pair_sum, origin) = (PairSum::new(self.instructions), OwnOrder::origin());
        for (points, own) in self.events.iter().zip(spans(sizes())) {
            let coupling =
                Coupling::new(sample, points.event, laboratory, hypothesis.parent_mass, self.missing_blur);
            for (index, workspace) in sides.iter_mut().enumerate() {
                self.find_clouds(index, points, (hypothesis, &coupling), workspace);
            }
            let own_orders = |order: usize| {
                let of =
                    |side: usize| &sides[side].orders[sample.sides[side].own_orders(points.event)[order]];
                // A lone chain comes second, since the sum holds the second cloud in vectors.
                if sides.len() > 1 { [of(0), of(1)] } else { [&origin, of(0)] }
            };
            self.sum_orders(points, &coupling, own_orders, &mut pair_sum, &mut ratios[own]);
        }
        ratios
    }

    /// No junction exceeds 1, so the product of two clouds' weights bounds their sum. The orders are summed from the
    /// largest bound down, until the rest cannot matter.
    fn sum_orders<'w>(
        &self,
        points: &EventPoints,
        coupling: &Coupling,
        own_orders: impl Fn(usize) -> [&'w OwnOrder; 2],
        pair_sum: &mut PairSum,
        ratios: &mut [f64],
    ) {
        let (sample, components) = (self.sample, self.sample.basis.components());
        let (orders, background) = (sample.arrangements.count(points.event), sample.background[points.event]);
        let runs_of = |order: usize| {
            let ([first, second], runs) = (own_orders(order), points.runs[order]);
            // A run has only its part of a chain's weight.
            let factor =
                coupling.weight(order) / background * (first.runs * second.runs) as f64 / runs as f64;
            (0..runs).map(move |run| ([&first.clouds[run.min(first.runs - 1)], &second.clouds[run]], factor))
        };
        let bound =
            |order: usize| runs_of(order).map(|([a, b], factor)| factor * a.weight() * b.weight()).sum();
        let mut ranked: Vec<(f64, usize)> =
            (0..orders).map(|order| (bound(order), order)).filter(|(bound, _)| *bound > 0.0).collect();
        ranked.sort_unstable_by_key(|(bound, _)| bound.to_bits());
        (1..ranked.len()).for_each(|index| ranked[index].0 += ranked[index - 1].0);

        let mut sum = 0.0;
        for &(rest, order) in ranked.iter().rev() {
            if rest < self.negligible * sum {
                break;
            }
            let own = &mut ratios[order * components..][..components];
            runs_of(order).for_each(|(clouds, factor)| coupling.add(order, pair_sum, clouds, factor, own));
            sum += own.iter().sum::<f64>();
        }
    }

    /// Those of the side with this index.
    fn find_clouds(
        &self,
        index: usize,
        &EventPoints { event, ref sides, .. }: &EventPoints,
        (hypothesis, coupling): (&Hypothesis, &Coupling),
        Workspace { parents, orders }: &mut Workspace,
    ) {
        let (side, (requests, points)) = (&self.sample.sides[index], &sides[index]);
        orders.resize(orders.len().max(requests.len()), OwnOrder::default());
        for &Request { order, count, .. } in requests {
            let own = &mut orders[order];
            own.runs = count.div_ceil(RUN);
            own.clouds.resize(own.clouds.len().max(own.runs), Cloud::default());
        }
        for (in_tile, point) in points.tiles() {
            let tile = Tile { len: in_tile.len(), instructions: self.instructions };
            let found = parents.find(tile, point);
            found.iter_mut().for_each(|parent| coupling.apply(tile, parent, index));
            for (&Request { order, count, .. }, (rows, scale)) in requests.iter().zip(&points.arrangements) {
                for first in (rows.start.max(in_tile.start)..rows.end.min(in_tile.end)).step_by(RUN) {
                    let scale = scale * (hypothesis.sides[index].volume_factor)(side.index(event, order));
                    let (start, run) = (first - in_tile.start, (first - rows.start) / RUN);
                    let (cloud, rows) = (&mut orders[order].clouds[run], start..start + RUN.min(count));
                    cloud.fill(self.instructions, (found, coupling.coordinates()), rows, scale);
                }
            }
        }
    }
}

impl OwnOrder {
    /// What a lone chain is paired with, in every run.
    fn origin() -> Self {
        Self { clouds: vec![Cloud::origin()], runs: 1 }
    }
}
