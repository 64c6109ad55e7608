//! The sum over the pairs of parents, as [written down](super), for each of some events.

use super::cloud::{Cloud, PairSum};
use super::coupling::Coupling;
use super::paired::{OwnOrder, Paired};
use crate::model::climb::errors::{Level, levels};
use crate::model::climb::integral::requests;
use crate::model::climb::parents::{Parent, Parents};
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
pub(super) const RUN: usize = 32;

/// Orders are skipped if together they provably hold less than this fraction of their event's density.
const NEGLIGIBLE: f64 = 1e-3;

pub(crate) struct Joined<'a> {
    sample: &'a Sample<'a>,
    /// Those of each side.
    levels: Vec<Vec<Level>>,
    events: Vec<EventPoints>,
    /// What a search adds to the resolution, in GeV.
    missing_blur: f64,
    has_heavies: bool,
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
        Self {
            sample,
            levels,
            events,
            missing_blur,
            has_heavies: false,
            instructions: instructions(),
            negligible: NEGLIGIBLE,
        }
    }

    /// Its clouds then hold the momenta of all heavy particles too.
    pub(super) fn with_heavies(self) -> Self {
        Self { has_heavies: true, ..self }
    }

    /// For each event, each order and each component. An event's orders add up to its ratio.
    pub fn ratios(&self, hypothesis: &Hypothesis) -> Vec<f64> {
        let (components, mut pair_sum) = (self.sample.basis.components(), PairSum::new(self.instructions));
        let mut ratios = Vec::new();
        self.for_each_event(hypothesis, &mut |paired| {
            let first = ratios.len();
            ratios.resize(first + paired.runs.len() * components, 0.0);
            paired.sum_orders(
                |_| 1.0,
                self.negligible,
                |order| {
                    let own = &mut ratios[first + order * components..][..components];
                    for (clouds, factor) in paired.runs_of(order) {
                        paired.coupling.add(order, &mut pair_sum, clouds, factor, own);
                    }
                    own.iter().sum()
                },
            );
        });
        ratios
    }

    pub(super) fn for_each_event(&self, hypothesis: &Hypothesis, visit: &mut dyn FnMut(&Paired)) {
        let (sample, origin, mut sides) = (self.sample, [OwnOrder::origin()], Vec::new());
        for ((side, levels), own) in sample.sides.iter().zip(&self.levels).zip(&hypothesis.sides) {
            let mut parents = Parents::new(side, levels, self.has_heavies);
            parents.set_masses(&own.masses);
            sides.push(Workspace { parents, orders: Vec::new() });
        }
        for points in &self.events {
            let (event, Hypothesis { laboratory, parent_mass, .. }) = (points.event, hypothesis);
            let coupling = Coupling::new(sample, event, *laboratory, *parent_mass, self.missing_blur);
            for (index, workspace) in sides.iter_mut().enumerate() {
                self.find_clouds(index, points, (hypothesis, &coupling), workspace);
            }
            let of = |side: usize| (&sides[side].orders[..], sample.sides[side].own_orders(event));
            // A lone chain comes second, since the sum holds the second cloud in vectors.
            let sides = if sides.len() > 1 { [of(0), of(1)] } else { [(&origin[..], &[][..]), of(0)] };
            visit(&Paired { coupling, background: sample.background[event], runs: &points.runs, sides });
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
            let found = parents.find(tile, point, coupling.measured_parent());
            found.iter_mut().for_each(|parent| coupling.apply(tile, parent, index));
            let heavies = found.first().map_or(0, |parent| parent.heavies.len());
            let coordinates =
                if heavies > 0 { Parent::COORDINATES + heavies } else { coupling.coordinates() };
            for (&Request { order, count, .. }, (rows, scale)) in requests.iter().zip(&points.arrangements) {
                for first in (rows.start.max(in_tile.start)..rows.end.min(in_tile.end)).step_by(RUN) {
                    let scale = scale * (hypothesis.sides[index].volume_factor)(side.index(event, order));
                    let (start, run) = (first - in_tile.start, (first - rows.start) / RUN);
                    let (cloud, rows) = (&mut orders[order].clouds[run], start..start + RUN.min(count));
                    cloud.fill(self.instructions, (found, coordinates), rows, scale);
                }
            }
        }
    }
}
