//! What one event says of its orders and of its heavy particles, at given masses.
//!
//! Each pair of parents in the [sum](super) is one possible history of the event, and its term is that history's
//! weight. So the sum is an importance sample of the posterior. Rounds of fresh points are added until it is large enough.

use super::cloud::{Cloud, PairSum};
use super::integral::{Joined, RUN};
use super::paired::Paired;
use crate::model::climb::quadrature::Quadrature;
use crate::model::hypothesis::Hypothesis;
use crate::model::sample::Sample;
use crate::numeric::point::shift;
use crate::numeric::random::{Purpose, Random, resample};
use rand::RngExt;
use rand::seq::SliceRandom;

/// With so many effective points a mean is good to an eighth of its spread, and so is the density to itself.
pub(crate) const ENOUGH_POINTS: usize = 64;

/// An event that only a far tail explains stops after so many rounds for each effective point that is wanted.
const MOST_ROUNDS_PER_POINT: usize = 1;

pub(crate) struct Posterior {
    /// The signal's, before any efficiency, in multiples of the unit.
    pub density: f64,
    /// That of each order, with those that it stands for.
    pub probabilities: Vec<f64>,
    /// Side after side, of E, px, py and pz of each heavy particle, in GeV.
    pub means: Vec<f64>,
    pub spreads: Vec<f64>,
    /// Each is an order, with such momenta.
    pub draws: Vec<(usize, Vec<f64>)>,
    pub effective_points: f64,
}

/// Those of the rounds so far.
struct Sums<'a> {
    multiplicities: &'a [f64],
    of_orders: Vec<f64>,
    sides: [Moments; 2],
    draws: Vec<(usize, Vec<f64>)>,
    pair_sum: PairSum,
    rng: Random,
}

/// Of one side's parents, each with the weight w of all its pairs: Σ w², and Σ w x and Σ w x² for each component x.
#[derive(Default)]
struct Moments {
    squared_weights: f64,
    sums: Vec<[f64; 2]>,
}

impl Posterior {
    /// For a sample of one event, whose angular weights are all stated. The first of some equivalent orders stands for all.
    /// None if no point explains the event.
    pub fn new(sample: &Sample, point: &[f64], draws: usize) -> Option<Self> {
        let (hypothesis, wanted) = (Hypothesis::new(sample, point), ENOUGH_POINTS.max(draws));
        let multiplicities = sample.multiplicities(0);
        let mut sums = Sums {
            multiplicities: &multiplicities,
            of_orders: vec![0.0; multiplicities.len()],
            sides: Default::default(),
            draws: vec![Default::default(); draws],
            pair_sum: PairSum::new(crate::numeric::lanes::instructions()),
            rng: Purpose::Histories.stream(sample.seed, 0),
        };
        let mut rounds = 0;
        while sums.effective_points() < wanted as f64 && rounds < MOST_ROUNDS_PER_POINT * wanted {
            let quadrature = Quadrature { replica: rounds, ..Quadrature::even(RUN, 0.0) };
            let joined = Joined::new(sample, &[0], point, quadrature).with_heavies();
            joined.for_each_event(&hypothesis, &mut |paired| sums.add(paired, joined.negligible));
            rounds += 1;
        }
        sums.concluded(rounds, sample.unit)
    }
}

impl Sums<'_> {
    fn total(&self) -> f64 {
        self.of_orders.iter().sum()
    }

    /// Those of the side that has fewer.
    fn effective_points(&self) -> f64 {
        let sides = self.sides.iter().filter(|side| !side.sums.is_empty());
        let squared_weights = sides.map(|side| side.squared_weights).fold(f64::MIN_POSITIVE, f64::max);
        self.total().powi(2) / squared_weights
    }

    /// One round, which is one run.
    fn add(&mut self, paired: &Paired, negligible: f64) {
        let mut weights = paired
            .sides
            .map(|(orders, _)| Vec::from_iter(orders.iter().map(|own| vec![0.0; own.clouds[0].len()])));
        let (multiplicities, mut of_orders) = (self.multiplicities, vec![0.0; self.of_orders.len()]);
        let sum_of = |order: usize| {
            let mut sum = 0.0;
            for ([first, second], factor) in paired.runs_of(order) {
                for (side, clouds) in [[second, first], [first, second]].into_iter().enumerate() {
                    let parts = self.parts(paired, order, clouds);
                    let own = &mut weights[side][paired.own_orders(order)[side]];
                    shift(own, multiplicities[order] * factor, &parts);
                    sum = factor * parts.iter().sum::<f64>();
                }
            }
            of_orders[order] = multiplicities[order] * sum;
            sum
        };
        paired.sum_orders(|order| multiplicities[order], negligible, sum_of);

        for ((moments, (orders, _)), weights) in self.sides.iter_mut().zip(paired.sides).zip(weights) {
            orders.iter().zip(weights).for_each(|(own, weights)| moments.add(&own.clouds[0], &weights));
        }
        shift(&mut self.of_orders, 1.0, &of_orders);
        self.redraw(paired, &of_orders);
    }

    /// What each point of the second cloud adds to the sum over the pairs.
    fn parts(&mut self, paired: &Paired, order: usize, clouds: [&Cloud; 2]) -> Vec<f64> {
        paired.coupling.add(order, &mut self.pair_sum, clouds, 1.0, &mut [0.0]);
        self.pair_sum.parts(clouds).collect()
    }

    /// Each draw moves into the latest round with that round's share of the weight so far.
    fn redraw(&mut self, paired: &Paired, of_orders: &[f64]) {
        let share = of_orders.iter().sum::<f64>() / self.total();
        let moved: Vec<_> = (0..self.draws.len()).filter(|_| self.rng.random::<f64>() < share).collect();
        let mut fresh = Vec::new();
        for picks in resample(of_orders, moved.len(), &mut self.rng).chunk_by(|a, b| a == b) {
            fresh.extend(self.histories(paired, picks[0], picks.len()));
        }
        fresh.shuffle(&mut self.rng);
        moved.into_iter().zip(fresh).for_each(|(place, draw)| self.draws[place] = draw);
    }

    /// So many in one order: the second parent by all its pairs, and then the first by its pair with that one.
    fn histories(&mut self, paired: &Paired, order: usize, count: usize) -> Vec<(usize, Vec<f64>)> {
        let mut histories = Vec::new();
        for ([first, second], _) in paired.runs_of(order) {
            for theirs in resample(&self.parts(paired, order, [first, second]), count, &mut self.rng) {
                let given = self.parts(paired, order, [&second.point(theirs), first]);
                let ours = resample(&given, 1, &mut self.rng).pop().unwrap_or(0);
                let of_first = first.heavies().map(|column| column[ours]);
                let momenta = of_first.chain(second.heavies().map(|column| column[theirs]));
                histories.push((order, momenta.map(f64::from).collect()));
            }
        }
        histories
    }

    fn concluded(mut self, rounds: usize, unit: f64) -> Option<Posterior> {
        let total = Some(self.total()).filter(|total| total.is_normal())?;
        let moments = || self.sides.iter().flat_map(|side| &side.sums);
        let spread = |[sum, squares]: &[f64; 2]| (squares / total - (sum / total).powi(2)).max(0.0).sqrt();
        self.draws.iter_mut().flat_map(|(_, momenta)| momenta).for_each(|component| *component *= unit);
        Some(Posterior {
            density: total / rounds as f64,
            probabilities: self.of_orders.iter().map(|sum| sum / total).collect(),
            means: moments().map(|[sum, _]| unit * sum / total).collect(),
            spreads: moments().map(|own| unit * spread(own)).collect(),
            effective_points: self.effective_points(),
            draws: self.draws,
        })
    }
}

impl Moments {
    fn add(&mut self, cloud: &Cloud, weights: &[f64]) {
        self.squared_weights += weights.iter().map(|weight| weight * weight).sum::<f64>();
        for (index, column) in cloud.heavies().enumerate() {
            self.sums.resize(self.sums.len().max(index + 1), [0.0; 2]);
            for (&value, weight) in column.iter().zip(weights) {
                let weighted = weight * f64::from(value);
                self.sums[index][0] += weighted;
                self.sums[index][1] += weighted * f64::from(value);
            }
        }
    }
}
