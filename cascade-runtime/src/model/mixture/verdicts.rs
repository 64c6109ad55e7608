//! What the likelihood says of the nuisance parameters and of single events, at some posterior draws.

use super::likelihood::{Evaluation, Mixture};
use crate::data::orders::{orders_are_drawn, typical_order};
use crate::data::permutations::count_lost;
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

/// An event in the order that stands for it, among those that lose no particle.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Typical {
    pub visibles: Vec<Momentum>,
    /// The probability of those orders, if the event is signal.
    pub whole: f64,
}

impl Verdicts {
    /// For the events that the mixture holds.
    pub fn new(mixture: &Mixture, draws: &[Point]) -> Self {
        let (events, spans) =
            (mixture.densities.events.len(), Vec::from_iter(mixture.sample.spans(&mixture.densities.events)));
        let mut all = Self {
            log_likelihoods: Vec::new(),
            event_logs: DMatrix::zeros(events, draws.len()),
            nodes: vec![0.0; mixture.nodes.nodes.len()],
            signal_probabilities: vec![0.0; events],
            // An event that no order explains gets equal weights.
            order_weights: vec![f64::MIN_POSITIVE; spans[events - 1].end],
        };
        let weight = (draws.len() as f64).recip();
        for (index, own) in mixture.for_each(draws, |it| Self::at(mixture, &it)).into_iter().enumerate() {
            all.log_likelihoods.extend(own.log_likelihoods);
            all.event_logs.set_column(index, &own.event_logs.column(0));
            shift(&mut all.nodes, weight, &own.nodes);
            shift(&mut all.signal_probabilities, weight, &own.signal_probabilities);
            shift(&mut all.order_weights, weight, &own.order_weights);
        }
        for orders in spans {
            let event = &mut all.order_weights[orders];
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
        for (orders, probability) in
            mixture.sample.spans(&mixture.densities.events).zip(&signal_probabilities)
        {
            let weights = &mut order_weights[orders];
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

    pub fn typical(&self, sample: &Sample) -> Vec<Typical> {
        let is_drawn = orders_are_drawn(sample.chains.is_pair(), sample.effects.are_in_the_laboratory());
        let typical = |(event, orders): (usize, std::ops::Range<usize>)| {
            let arrangements = &sample.arrangements;
            let whole = arrangements.of(event).orders.partition_point(|order| count_lost(order) == 0);
            let visibles = match &self.order_weights[orders.start..][..whole] {
                [] => arrangements.events[event].to_vec(),
                weights => arrangements.arranged(event, typical_order(event, weights, is_drawn)),
            };
            Typical { visibles, whole: self.order_weights[orders.start..][..whole].iter().sum() }
        };
        sample.spans(&sample.all_events()).enumerate().map(typical).collect()
    }
}
