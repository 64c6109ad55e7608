//! One event's density at one point of the fit, over the background's.

use super::cloud::{Cloud, PairSum};
use super::production::Factors;
use crate::data::effects::Fraction;
use crate::data::laboratory::Laboratory;
use crate::model::climb::errors::{Level, levels};
use crate::model::climb::parents::Parents;
use crate::model::climb::points::{Points, Request};
use crate::model::sample::Sample;
use crate::numeric::point::Point;
use crate::numeric::tile::Tile;

/// Every energy is given at least this relative error, so that no event has a sharp boundary.
const LEAST_ERROR: f64 = 0.005;

/// A search's blur adds so many times itself to the resolution, as a fraction of the median missing pT.
const MISSING_PER_BLUR: f64 = 2.0;

/// The floor without a background, which is a tenth of what strays add, and with a fitted one.
const LEAST_FLOOR: f64 = 1e-5;
const FITTED_FLOOR: f64 = 0.05;

/// Two chains' points are paired within runs of so many. More pairs would cost more than fresh points.
const RUN: usize = 32;

pub(super) struct Integral<'a> {
    sample: &'a Sample<'a>,
    /// Those of each side.
    levels: Vec<Vec<Level>>,
    /// In GeV.
    missing_blur: f64,
    pub instructions: fearless_simd::Level,
}

/// The climb's points for one event: for each side, those of each of its own orders.
pub(super) struct EventPoints {
    event: usize,
    count: usize,
    sides: Vec<Points<f32>>,
}

/// What one point of the fit means for all events.
pub(super) struct Hypothesis<'a> {
    sides: Vec<SideHypothesis<'a>>,
    factors: Factors,
}

struct SideHypothesis<'a> {
    masses: Point,
    /// That of each of the side's arrangements.
    volume_factor: Box<dyn Fn(usize) -> f64 + Send + Sync + 'a>,
}

impl<'a> Integral<'a> {
    pub fn new(sample: &'a Sample<'a>, pilot: &[f64], blur: f64) -> Self {
        let levels = sample.sides.iter().map(|side| levels(side, &side.masses(pilot), blur.max(LEAST_ERROR)));
        let missing_blur = MISSING_PER_BLUR * blur * sample.arrangements.events.median_missing();
        Self { sample, levels: levels.collect(), missing_blur, instructions: fearless_simd::Level::new() }
    }

    /// A ratio that is well below the background's fraction hardly matters. With this added, its logarithm is smooth.
    pub fn floor(&self) -> f64 {
        match self.sample.effects.background {
            Some(Fraction::Fitted) => FITTED_FLOOR,
            Some(Fraction::Fixed(fraction)) => fraction.max(LEAST_FLOOR),
            None => LEAST_FLOOR,
        }
    }

    pub fn points(&self, event: usize, count: usize, replica: usize) -> EventPoints {
        let sides = self.sample.sides.iter().zip(&self.levels).map(|(side, levels)| {
            let requests = (0..side.orders).map(|order| Request { event, order, count, replica });
            Points::new(side, levels, &requests.collect::<Vec<_>>(), true)
        });
        EventPoints { event, count, sides: sides.collect() }
    }

    /// None if the sample has no missing momentum.
    pub fn hypothesis(&self, point: &[f64]) -> Option<Hypothesis<'a>> {
        let Sample { chains, effects, unit, .. } = *self.sample;
        let mut laboratory = Laboratory::at(chains, effects, point)?;
        laboratory.resolution = laboratory.resolution.hypot(self.missing_blur) / unit;
        let sides = self.sample.sides.iter().map(|side| {
            let masses = side.masses(point);
            let volume_factor = Box::new(side.mass_sets.at(&masses));
            SideHypothesis { masses, volume_factor }
        });
        let factors = Factors::new(laboratory, chains.parent_mass(point) / unit, chains.is_pair());
        Some(Hypothesis { sides: sides.collect(), factors })
    }

    pub fn hypotheses(&self, points: &[Point]) -> Vec<Hypothesis<'a>> {
        points.iter().filter_map(|point| self.hypothesis(point)).collect()
    }

    /// Those of one replica of an event's integral, for each hypothesis, each order and each component.
    pub fn replica(&self, event: usize, count: usize, replica: usize, hypotheses: &[Hypothesis]) -> Vec<f64> {
        let points = self.points(event, count, replica);
        self.ratios(&Vec::from_iter(hypotheses.iter().map(|hypothesis| (&points, hypothesis))))
    }

    /// For each case, each order and each component. An event's orders add up to its ratio.
    pub fn ratios(&self, cases: &[(&EventPoints, &Hypothesis)]) -> Vec<f64> {
        let (sample, origin) = (self.sample, Cloud::origin());
        let (orders, components) = (sample.orders(), sample.basis.components());
        let mut ratios = vec![0.0; cases.len() * orders * components];
        let sides = sample.sides.iter().zip(&self.levels);
        let mut sides: Vec<_> =
            sides.map(|(side, levels)| (Parents::new(side, levels), Vec::new())).collect();
        let mut pair_sum = PairSum::new(self.instructions);
        for (&(points, hypothesis), ratios) in cases.iter().zip(ratios.chunks_mut(orders * components)) {
            for (index, (parents, clouds)) in sides.iter_mut().enumerate() {
                self.find_clouds(index, points, hypothesis, parents, clouds);
            }
            // Each run has one part in `runs` of either chain's weight.
            let (event, runs) = (points.event, points.count.div_ceil(RUN));
            let common = hypothesis.factors.normalisation * (runs as f64).powi(sides.len() as i32 - 1)
                / (sample.background[event] * orders as f64);
            for (order, ratios) in ratios.chunks_mut(components).enumerate() {
                for run in 0..runs {
                    let mut pair = [&origin; 2];
                    for (side, (_, clouds)) in sample.sides.iter().zip(&sides) {
                        pair = [pair[1], &clouds[side.own_orders[order] * runs + run]];
                    }
                    pair_sum.add(pair[0], pair[1], common, ratios);
                }
            }
        }
        ratios
    }

    /// Those of one side, for each of its own orders and each run.
    fn find_clouds(
        &self,
        index: usize,
        EventPoints { event, count, sides }: &EventPoints,
        Hypothesis { sides: hypotheses, factors }: &Hypothesis,
        parents: &mut Parents,
        clouds: &mut Vec<Cloud>,
    ) {
        let (side, points, hypothesis) = (&self.sample.sides[index], &sides[index], &hypotheses[index]);
        let (summed_pt, run) = (self.sample.summed_pts[*event].map(|it| it / side.unit), RUN.min(*count));
        clouds.resize(clouds.len().max(side.orders * count / run), Cloud::default());
        parents.set_masses(&hypothesis.masses);
        for (rows, point) in points.tiles() {
            let tile = Tile { len: rows.len(), instructions: self.instructions };
            let found = parents.find(tile, point);
            found.iter_mut().for_each(|parent| factors.apply(tile, parent, index, summed_pt));
            for first in (0..rows.len()).step_by(run) {
                let (row, order) = (rows.start + first, (rows.start + first) / count);
                let scale =
                    points.arrangements[order].1 * (hypothesis.volume_factor)(event * side.orders + order);
                clouds[row / run].fill(self.instructions, found, first..first + run, scale);
            }
        }
    }
}
