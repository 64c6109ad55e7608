//! What the posterior says of the nuisance parameters and of single events.

use super::likelihood::{Mixture, signal_probability};
use crate::data::orders::{orders_are_drawn, typical_order};
use crate::kinematics::momentum::Momentum;
use crate::model::sample::Sample;
use crate::model::shape::free::Tilted;
use crate::numeric::parallel;
use crate::numeric::point::{Point, dot, shift};
use crate::numeric::statistics::probabilities;

/// Spectra are taken so many at a time, which bounds the memory.
const BATCH: usize = 8;

/// Each order's weight starts from this, so that an event that none explains gets equal ones.
const UNEXPLAINED: f64 = 1e-12;

pub(crate) struct Verdicts {
    /// The probability of each node.
    pub nodes: Vec<f64>,
    pub signal_probabilities: Vec<f64>,
    /// For each event, the probability of each order if it is signal.
    pub order_weights: Vec<f64>,
}

impl Verdicts {
    /// The mean over some posterior draws, for a mixture of all events.
    pub fn new(mixture: &Mixture, spectra: &[Point]) -> Self {
        let (events, orders) = (mixture.sample.len(), mixture.sample.orders());
        let mut mean = Self {
            nodes: vec![0.0; mixture.nodes.nodes.len()],
            signal_probabilities: vec![0.0; events],
            order_weights: vec![UNEXPLAINED; events * orders],
        };
        let weight = (spectra.len() as f64).recip();
        for batch in spectra.chunks(BATCH) {
            for own in parallel::for_each(batch, |masses| Self::at(mixture, masses)) {
                shift(&mut mean.nodes, weight, &own.nodes);
                shift(&mut mean.signal_probabilities, weight, &own.signal_probabilities);
                shift(&mut mean.order_weights, weight, &own.order_weights);
            }
        }
        for event in mean.order_weights.chunks_mut(orders) {
            let total: f64 = event.iter().sum();
            event.iter_mut().for_each(|weight| *weight /= total);
        }
        mean
    }

    /// Events are judged at the mean of the nuisance parameters. Their order weights add up to their signal probability.
    fn at(mixture: &Mixture, masses: &[f64]) -> Self {
        let by_order = mixture.signal.ratios_by_order(masses);
        let nodes = probabilities(&mixture.node_logs(masses, &mixture.signal.summed(&by_order)));
        let fraction = mixture.nodes.mean_fraction(&nodes);
        let coefficients = mixture.nodes.mean_coefficients(&nodes);
        let efficiency = mixture.signal.efficiencies(masses).of(&coefficients);
        let shape_factors = shape_factors(mixture, masses, &nodes);

        let mut order_weights: Vec<_> =
            by_order.chunks(coefficients.len()).map(|it| dot(it, &coefficients).max(0.0)).collect();
        let mut signal_probabilities = Vec::new();
        for (event, weights) in order_weights.chunks_mut(mixture.sample.orders()).enumerate() {
            let ratio = weights.iter().sum::<f64>().max(f64::MIN_POSITIVE);
            let factor = shape_factors.get(event).unwrap_or(&1.0) / efficiency;
            let probability = signal_probability(fraction, ratio * factor);
            weights.iter_mut().for_each(|weight| *weight = probability * (*weight / ratio));
            signal_probabilities.push(probability);
        }
        Self { nodes, signal_probabilities, order_weights }
    }

    /// Each event in the order that stands for it.
    pub fn typical_arrangements(&self, sample: &Sample) -> Vec<Vec<Momentum>> {
        let is_drawn = orders_are_drawn(sample.chains.is_pair(), sample.effects.uses_missing());
        let arranged =
            |(event, weights)| sample.arrangements.arranged(event, typical_order(event, weights, is_drawn));
        self.order_weights.chunks(sample.orders()).enumerate().map(arranged).collect()
    }
}

/// exp(t·f) / Z of each event under the most probable tilt. Empty unless the shape is free.
fn shape_factors(mixture: &Mixture, masses: &[f64], nodes: &[f64]) -> Vec<f64> {
    let tilts = mixture.shape.iter().flat_map(|shape| shape.at(masses));
    let probability = |tilted: &Tilted| tilted.nodes().iter().map(|&node| nodes[node]).sum::<f64>();
    tilts
        .max_by(|a, b| probability(a).total_cmp(&probability(b)))
        .map_or(Vec::new(), |best| best.factors().collect())
}
