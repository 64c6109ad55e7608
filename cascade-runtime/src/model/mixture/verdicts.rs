//! What the likelihood says of the nuisance parameters and of single events, at some posterior draws.

use super::likelihood::{Evaluation, Mixture};
use crate::data::orders::{orders_are_drawn, typical_order};
use crate::kinematics::momentum::Momentum;
use crate::model::sample::Sample;
use crate::numeric::point::{Point, dot, shift};
use crate::numeric::statistics::{log_sum, probabilities};
use nalgebra::DMatrix;

pub(crate) struct Verdicts {
    /// The sample's ln L at each draw.
    pub log_likelihoods: Vec<f64>,
    /// Each event's ln L without its weight, in a column for each draw. The nuisance parameters follow the draws.
    pub event_logs: DMatrix<f64>,
    /// The rest are means over the draws. First, the probability of each node.
    pub nodes: Vec<f64>,
    pub signal_probabilities: Vec<f64>,
    /// For each event, the probability of each order if it is signal.
    pub order_weights: Vec<f64>,
}

impl Verdicts {
    /// For a mixture of all events.
    pub fn new(mixture: &Mixture, draws: &[Point]) -> Self {
        let (events, orders) = (mixture.sample.len(), mixture.sample.orders());
        let mut all = Self {
            log_likelihoods: Vec::new(),
            event_logs: DMatrix::zeros(events, draws.len()),
            nodes: vec![0.0; mixture.nodes.nodes.len()],
            signal_probabilities: vec![0.0; events],
            // An event that no order explains gets equal weights.
            order_weights: vec![f64::MIN_POSITIVE; events * orders],
        };
        let weight = (draws.len() as f64).recip();
        for (index, own) in mixture.for_each(draws, |it| Self::at(mixture, &it)).into_iter().enumerate() {
            all.log_likelihoods.extend(own.log_likelihoods);
            all.event_logs.set_column(index, &own.event_logs.column(0));
            shift(&mut all.nodes, weight, &own.nodes);
            shift(&mut all.signal_probabilities, weight, &own.signal_probabilities);
            shift(&mut all.order_weights, weight, &own.order_weights);
        }
        for event in all.order_weights.chunks_mut(orders) {
            let total: f64 = event.iter().sum();
            event.iter_mut().for_each(|weight| *weight /= total);
        }
        all
    }

    /// Events are judged at the mean of the nuisance parameters. Their order weights add up to their signal probability.
    fn at(mixture: &Mixture, evaluation: &Evaluation) -> Self {
        let nodes = probabilities(&evaluation.node_logs);
        let fraction = mixture.nodes.mean_fraction(&nodes).max(f64::MIN_POSITIVE);
        let coefficients = mixture.nodes.mean_coefficients(&nodes);
        let ratios = mixture.signal_ratios(evaluation, &coefficients);
        let densities: Vec<_> = ratios.iter().map(|ratio| fraction + (1.0 - fraction) * ratio).collect();
        let signal_probabilities: Vec<_> = densities.iter().map(|density| 1.0 - fraction / density).collect();

        let orders = evaluation.by_order.chunks(coefficients.len());
        let mut order_weights: Vec<_> = orders.map(|own| dot(own, &coefficients).max(0.0)).collect();
        for (weights, probability) in
            order_weights.chunks_mut(mixture.sample.orders()).zip(&signal_probabilities)
        {
            let total = weights.iter().sum::<f64>().max(f64::MIN_POSITIVE);
            weights.iter_mut().for_each(|weight| *weight = probability * (*weight / total));
        }
        Self {
            log_likelihoods: vec![log_sum(&evaluation.node_logs)],
            event_logs: DMatrix::from_iterator(densities.len(), 1, densities.iter().map(|it| it.ln())),
            nodes,
            signal_probabilities,
            order_weights,
        }
    }

    /// Each event in the order that stands for it.
    pub fn typical_arrangements(&self, sample: &Sample) -> Vec<Vec<Momentum>> {
        let is_drawn = orders_are_drawn(sample.chains.is_pair(), sample.effects.uses_missing());
        let arranged =
            |(event, weights)| sample.arrangements.arranged(event, typical_order(event, weights, is_drawn));
        self.order_weights.chunks(sample.orders()).enumerate().map(arranged).collect()
    }
}
