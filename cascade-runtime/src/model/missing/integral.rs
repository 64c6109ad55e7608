//! One event's density at one point of the fit, over the background's.

use super::cloud::{Cloud, PairSum};
use super::production::Factors;
use crate::data::effects::Fraction;
use crate::data::laboratory::Laboratory;
use crate::model::climb::errors::{Level, levels};
use crate::model::climb::parents::Parents;
use crate::model::climb::points::points;
use crate::model::climb::quadrature::Quadrature;
use crate::model::sample::Sample;
use crate::numeric::lanes::Packed;
use crate::numeric::point::Point;
use fearless_simd::dispatch;
use fearless_simd::prelude::*;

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
    runs: usize,
    sides: Vec<Vec<Vec<Packed>>>,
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
        let quadrature = Quadrature { points: count, replica, blur: 0.0 };
        let sides = self.sample.sides.iter().zip(&self.levels).map(|(side, levels)| {
            (0..side.orders).map(|order| points(side, levels, (event, order), quadrature, true)).collect()
        });
        let runs = if self.sample.chains.is_pair() { count.div_ceil(RUN) } else { 1 };
        EventPoints { event, runs, sides: sides.collect() }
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
        let mut ratios = vec![0.0; cases.len() * self.sample.orders() * self.sample.basis.components()];
        dispatch!(self.instructions, simd => self.integrate(simd, cases, &mut ratios));
        ratios
    }

    #[inline(always)]
    fn integrate<S: Simd>(&self, simd: S, cases: &[(&EventPoints, &Hypothesis)], ratios: &mut [f64]) {
        let (sample, origin) = (self.sample, Cloud::origin());
        let (mut parents, mut pair_sum) = (Parents::new(), PairSum::new(simd));
        let mut clouds: Vec<_> =
            sample.sides.iter().map(|side| vec![Cloud::default(); side.orders]).collect();
        let components = sample.basis.components();
        for (&(points, hypothesis), ratios) in
            cases.iter().zip(ratios.chunks_mut(sample.orders() * components))
        {
            let EventPoints { event, runs, ref sides } = *points;
            let summed_pt = sample.summed_pts[event].map(|it| it / sample.unit);
            // Each run has one part in `runs` of either chain's weight.
            let common = hypothesis.factors.normalisation * runs as f64
                / (sample.background[event] * sample.orders() as f64);
            for run in 0..runs {
                for (index, side) in sample.sides.iter().enumerate() {
                    for (cloud, points) in clouds[index].iter_mut().zip(&sides[index]) {
                        let points = &points[run * points.len() / runs..][..points.len() / runs];
                        parents.find(
                            simd,
                            side,
                            &self.levels[index],
                            &hypothesis.sides[index].masses,
                            points,
                        );
                        cloud.fill(&mut parents, &hypothesis.factors, index, summed_pt);
                    }
                }
                for (order, ratios) in ratios.chunks_mut(components).enumerate() {
                    let (mut factor, mut pair) = (common, [&origin; 2]);
                    for (index, side) in sample.sides.iter().enumerate() {
                        let own = side.own_orders[order];
                        factor *= (hypothesis.sides[index].volume_factor)(event * side.orders + own);
                        pair = [pair[1], &clouds[index][own]];
                    }
                    pair_sum.add(pair[0], pair[1], factor, ratios);
                }
            }
        }
    }
}
