//! The likelihood of the sample over that of pure background, integrated over the nuisance parameters:
//!
//! ```text
//! L = Σ_nodes prior  Π_events [ f + (1 − f) (c·r) s / (c·ε) ]^weight
//! ```
//!
//! A node is one background fraction f and one set of coefficients c of the spin's components. r is the event's
//! [density](crate::model::density) over the background's, summed over its orders. ε is the efficiency of any
//! modelled cuts, and s the factor of any [free shape](crate::model::shape::free).

use crate::model::density::Densities;
use crate::model::interface::{Boundary, Model};
use crate::model::missing::efficiency::Efficiency;
use crate::model::nuisance::nodes::{Node, Nodes};
use crate::model::nuisance::sums::sums_of_logs;
use crate::model::sample::Sample;
use crate::model::shape::free::Shape;
use crate::numeric::lanes::instructions;
use crate::numeric::parallel;
use crate::numeric::point::{Point, dot, shift};
use crate::numeric::statistics::{log_sum, probabilities};

/// So many points are worked on together, or as many as have so many ratios. That bounds the memory.
const TOGETHER: usize = 128;
const MOST_RATIOS: usize = 1 << 25;

pub(crate) struct Mixture<'a> {
    pub sample: &'a Sample<'a>,
    pub densities: Densities<'a>,
    /// Those of the events that it holds, or none if all count alike.
    pub weights: Vec<f64>,
    pub nodes: Nodes,
    /// These two need all events.
    pub(super) efficiency: Option<Efficiency<'a>>,
    pub(super) shape: Option<Shape<'a>>,
}

/// All that the likelihood knows at one point.
pub(crate) struct Evaluation {
    /// ln of each node's prior times its likelihood.
    pub node_logs: Vec<f64>,
    /// For each event, each of its orders and each component.
    pub by_order: Vec<f64>,
    efficiencies: Option<Vec<f64>>,
    /// With a free shape, each event's signal ratio, averaged over the angular weights.
    shaped: Option<Vec<f64>>,
}

impl<'a> Mixture<'a> {
    /// Without an efficiency or a free shape.
    pub fn new(densities: Densities<'a>, nodes: Nodes) -> Self {
        let sample = densities.sample;
        let weights =
            densities.events.iter().filter_map(|&event| sample.weights.get(event).copied()).collect();
        Self { sample, densities, weights, nodes, efficiency: None, shape: None }
    }

    /// Whether it simulates events at every point.
    pub fn simulates(&self) -> bool {
        self.efficiency.is_some() || self.shape.is_some()
    }

    /// With its integration points in memory, for points that come one by one.
    pub fn kept(self) -> Self {
        Self { densities: self.densities.kept(), ..self }
    }

    /// What `conclude` makes of each of some points. That is far quicker than taking them one by one.
    pub fn for_each<T: Send>(&self, points: &[Point], conclude: impl Fn(Evaluation) -> T + Sync) -> Vec<T> {
        let of_some = |points: &[Point]| {
            let by_order = self.densities.ratios_at(points);
            let efficiencies = self.efficiency.as_ref().map(|efficiency| efficiency.at(points));
            parallel::for_each_index(points.len(), |index| {
                let own = efficiencies.as_ref().map(|all| all[index].clone());
                conclude(self.evaluate(&points[index], by_order[index].clone(), own))
            })
        };
        points.chunks((MOST_RATIOS / self.densities.len()).clamp(1, TOGETHER)).flat_map(of_some).collect()
    }

    pub fn log_likelihoods(&self, points: &[Point]) -> Vec<f64> {
        self.for_each(points, |evaluation| log_sum(&evaluation.node_logs))
    }

    /// The fraction of the signal that passes any modelled cuts, with these coefficients of its components.
    pub fn efficiency_at(&self, point: &Point, coefficients: &[f64]) -> f64 {
        let of_components = self.efficiency.as_ref().map(|it| it.at(std::slice::from_ref(point)).concat());
        of_components.map_or(1.0, |efficiencies| dot(&efficiencies, coefficients))
    }

    fn evaluate(&self, point: &[f64], by_order: Vec<f64>, efficiencies: Option<Vec<f64>>) -> Evaluation {
        let impossible = vec![f64::NEG_INFINITY; self.nodes.nodes.len()];
        let mut evaluation = Evaluation { node_logs: impossible, by_order, efficiencies, shaped: None };
        if evaluation.efficiencies.iter().flatten().all(|efficiency| efficiency.is_normal()) {
            match &self.shape {
                None => evaluation.node_logs = self.node_logs(&evaluation),
                Some(shape) => self.tilt(shape, point, &mut evaluation),
            }
        }
        evaluation
    }

    fn node_logs(&self, evaluation: &Evaluation) -> Vec<f64> {
        let mut factors = Vec::new();
        for Node { fraction, coefficients, .. } in &self.nodes.nodes {
            let signal = (1.0 - fraction) / evaluation.efficiency(coefficients);
            factors.push(*fraction);
            factors.extend(coefficients.iter().map(|coefficient| signal * coefficient));
        }
        let (components, ratios) = (self.sample.basis.components(), self.summed(&evaluation.by_order));
        let sums = sums_of_logs(instructions(), &factors, components, &ratios, &self.weights);
        sums.into_iter().zip(&self.nodes.nodes).map(|(sum, node)| sum + node.log_weight).collect()
    }

    /// Each set of angular weights takes its own best shape, which serves all its background fractions.
    fn tilt(&self, shape: &Shape, point: &[f64], evaluation: &mut Evaluation) {
        let tilts = shape.at(point, &|coefficients| self.unshaped(evaluation, coefficients));
        for tilted in &tilts {
            let nodes = tilted.nodes.iter().map(|&node| &self.nodes.nodes[node]);
            let factors: Vec<_> = nodes.flat_map(|node| [node.fraction, 1.0 - node.fraction]).collect();
            let sums = sums_of_logs(instructions(), &factors, 1, &tilted.ratios, &self.weights);
            for (&node, sum) in tilted.nodes.iter().zip(sums) {
                evaluation.node_logs[node] = sum + self.nodes.nodes[node].log_weight + tilted.log_factor;
            }
        }
        let (posterior, mut mean) = (probabilities(&evaluation.node_logs), vec![0.0; self.sample.len()]);
        for tilted in &tilts {
            shift(&mut mean, tilted.nodes.iter().map(|&node| posterior[node]).sum(), &tilted.ratios);
        }
        evaluation.shaped = Some(mean);
    }

    /// Each event's (c·r) / (c·ε).
    fn unshaped(&self, evaluation: &Evaluation, coefficients: &[f64]) -> Vec<f64> {
        let (ratios, efficiency) = (self.summed(&evaluation.by_order), evaluation.efficiency(coefficients));
        let ratio = |components: &[f64]| (dot(components, coefficients) / efficiency).max(0.0);
        ratios.chunks(coefficients.len()).map(ratio).collect()
    }

    /// Each event's signal over the background. The coefficients must be their mean at that point.
    pub(super) fn signal_ratios(&self, evaluation: &Evaluation, coefficients: &[f64]) -> Vec<f64> {
        evaluation.shaped.clone().unwrap_or_else(|| self.unshaped(evaluation, coefficients))
    }

    /// Adds up each event's orders.
    fn summed(&self, by_order: &[f64]) -> Vec<f64> {
        let (events, components) = (&self.densities.events, self.sample.basis.components());
        if by_order.len() == events.len() * components {
            return by_order.to_vec();
        }
        let mut sums = vec![0.0; events.len() * components];
        for (sums, orders) in sums.chunks_mut(components).zip(self.sample.spans(events)) {
            let own = &by_order[orders.start * components..orders.end * components];
            own.chunks(components).for_each(|order| shift(sums, 1.0, order));
        }
        sums
    }
}

impl Evaluation {
    fn efficiency(&self, coefficients: &[f64]) -> f64 {
        self.efficiencies.as_ref().map_or(1.0, |efficiencies| dot(efficiencies, coefficients))
    }
}

impl Model for Mixture<'_> {
    fn log_likelihood(&self, point: &[f64]) -> f64 {
        let efficiencies =
            self.efficiency.as_ref().and_then(|efficiency| efficiency.at(&[point.into()]).pop());
        log_sum(&self.evaluate(point, self.densities.ratios(point), efficiencies).node_logs)
    }

    fn constant(&self) -> f64 {
        self.sample.constant
    }

    fn boundary(&self) -> Boundary {
        self.densities.boundary()
    }

    fn margins(&self, point: &[f64]) -> Vec<f64> {
        self.densities.margins(point)
    }
}
