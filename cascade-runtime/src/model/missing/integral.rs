//! The sum over the pairs of parents, as [written down](super), for each of some events.

use super::cloud::{Cloud, PairSum};
use super::production::Factors;
use crate::data::laboratory::Laboratory;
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

/// Every energy is given at least this relative error, so that no event has a sharp boundary.
const LEAST_ERROR: f64 = 0.005;

/// Two chains' points are paired within runs of so many. More pairs would cost more than fresh points.
const RUN: usize = 32;

pub(crate) struct Joined<'a> {
    sample: &'a Sample<'a>,
    /// Those of each side.
    levels: Vec<Vec<Level>>,
    events: Vec<EventPoints>,
    /// What a search adds to the resolution, in GeV.
    missing_blur: f64,
    pub instructions: fearless_simd::Level,
}

/// The climb's points for one event.
struct EventPoints {
    event: usize,
    /// How many runs each order of the whole event takes.
    runs: Vec<usize>,
    /// For each side, what each of its own orders asks for, and the points in that sequence.
    sides: Vec<(Vec<Request>, Points<f32>)>,
}

/// One side's room to work in, with the clouds of each own order and each run.
struct Workspace<'a> {
    parents: Parents<'a>,
    clouds: Vec<Vec<Cloud>>,
    runs: Vec<usize>,
}

impl<'a> Joined<'a> {
    pub fn new(sample: &'a Sample<'a>, events: &[usize], pilot: &[f64], quadrature: Quadrature) -> Self {
        let blur = quadrature.blur;
        let levels: Vec<_> = sample
            .sides
            .iter()
            .map(|side| levels(side, &side.masses(pilot), blur.max(LEAST_ERROR)))
            .collect();
        let requests: Vec<_> = sample.sides.iter().map(|side| requests(side, events, quadrature)).collect();
        let draw = |(place, &event): (usize, &usize)| {
            let orders = place * sample.orders()..(place + 1) * sample.orders();
            let runs = orders.map(|arrangement| quadrature.points.of(arrangement).div_ceil(RUN)).collect();
            let sides = sample.sides.iter().zip(&levels).zip(&requests).map(|((side, levels), requests)| {
                // With the largest powers of two first, no run straddles two tiles.
                let mut own = requests[place * side.orders..][..side.orders].to_vec();
                own.sort_stably_by_key(|request| Reverse(request.count));
                let points = Points::new(side, levels, &own, true);
                (own, points)
            });
            EventPoints { event, runs, sides: sides.collect() }
        };
        let events = events.iter().enumerate().map(draw).collect();
        // A search blurs the missing momentum as much as two visibles of its size.
        let missing_blur =
            if blur > 0.0 { 2.0 * blur * sample.arrangements.events.median_missing() } else { 0.0 };
        Self { sample, levels, events, missing_blur, instructions: instructions() }
    }

    /// For each event, each order and each component. An event's orders add up to its ratio.
    pub fn ratios(&self, hypothesis: &Hypothesis) -> Vec<f64> {
        let (sample, origin) = (self.sample, Cloud::origin());
        let (orders, components) = (sample.orders(), sample.basis.components());
        let mut ratios = vec![0.0; self.events.len() * orders * components];
        let Some(Laboratory { production, resolution }) = hypothesis.laboratory else { return ratios };

        let mut sides = Vec::new();
        for ((side, levels), own) in sample.sides.iter().zip(&self.levels).zip(&hypothesis.sides) {
            let mut parents = Parents::new(side, levels);
            parents.set_masses(&own.masses);
            sides.push(Workspace {
                parents,
                clouds: vec![Vec::new(); side.orders],
                runs: vec![0; side.orders],
            });
        }
        let mut pair_sum = PairSum::new(self.instructions);
        for (points, ratios) in self.events.iter().zip(ratios.chunks_mut(orders * components)) {
            let mut sum = sample.recoil.true_sum(sample.summed_pts[points.event], resolution);
            sum.mean = sum.mean.map(|it| it / sample.unit);
            sum.spread = sum.spread.hypot(self.missing_blur) / sample.unit;
            let factors = Factors::new(production, sum, hypothesis.parent_mass, sample.chains.is_pair());
            for (index, workspace) in sides.iter_mut().enumerate() {
                self.find_clouds(index, points, (hypothesis, &factors), workspace);
            }
            let common = factors.normalisation / (sample.background[points.event] * orders as f64);
            for (order, (ratios, &runs)) in ratios.chunks_mut(components).zip(&points.runs).enumerate() {
                for run in 0..runs {
                    let (mut pair, mut factor) = ([&origin; 2], common / runs as f64);
                    for (side, workspace) in sample.sides.iter().zip(&sides) {
                        // A run has only its part of the chain's weight.
                        let own = side.own_orders[order];
                        pair = [pair[1], &workspace.clouds[own][run]];
                        factor *= workspace.runs[own] as f64;
                    }
                    pair_sum.add(pair[0], pair[1], factor, ratios);
                }
            }
        }
        ratios
    }

    /// Those of the side with this index.
    fn find_clouds(
        &self,
        index: usize,
        EventPoints { event, sides, .. }: &EventPoints,
        (hypothesis, factors): (&Hypothesis, &Factors),
        Workspace { parents, clouds, runs }: &mut Workspace,
    ) {
        let (side, (requests, points)) = (&self.sample.sides[index], &sides[index]);
        for &Request { order, count, .. } in requests {
            runs[order] = count.div_ceil(RUN);
            let room = clouds[order].len().max(runs[order]);
            clouds[order].resize(room, Cloud::default());
        }
        for (in_tile, point) in points.tiles() {
            let tile = Tile { len: in_tile.len(), instructions: self.instructions };
            let found = parents.find(tile, point);
            found.iter_mut().for_each(|parent| factors.apply(tile, parent, index));
            for (&Request { order, count, .. }, (rows, scale)) in requests.iter().zip(&points.arrangements) {
                for first in (rows.start.max(in_tile.start)..rows.end.min(in_tile.end)).step_by(RUN) {
                    let scale = scale * (hypothesis.sides[index].volume_factor)(event * side.orders + order);
                    let (start, run) = (first - in_tile.start, (first - rows.start) / RUN);
                    clouds[order][run].fill(self.instructions, found, start..start + RUN.min(count), scale);
                }
            }
        }
    }
}
