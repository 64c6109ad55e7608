//! Σ ln (f b + (1 − f) L), integrated over the nuisance parameters.

use super::signal::Signal;
use crate::model::climb::quadrature::Quadrature;
use crate::model::interface::{Boundary, Model};
use crate::model::missing::signal::MissingSignal;
use crate::model::nuisance::nodes::{Node, Nodes};
use crate::model::nuisance::sums::sums_of_logs;
use crate::model::sample::Sample;
use crate::model::shape::free::{Shape, Tilted};
use crate::numeric::point::{Point, dot, shift};
use crate::numeric::statistics::{log_sum, probabilities};
use fearless_simd::Level;
use nalgebra::{DMatrix, DVector};

pub(crate) struct Mixture<'a> {
    pub sample: &'a Sample<'a>,
    pub signal: Signal<'a>,
    /// Those of the events that it holds, or none if all count alike.
    weights: Vec<f64>,
    pub nodes: Nodes,
    /// It needs all events.
    pub shape: Option<Shape>,
}

/// The probability that an event is signal, given the ratio of its two densities.
pub(super) fn signal_probability(fraction: f64, ratio: f64) -> f64 {
    1.0 - fraction / (fraction + (1.0 - fraction) * ratio.max(0.0))
}

impl<'a> Mixture<'a> {
    pub fn new(signal: Signal<'a>, nodes: Nodes) -> Self {
        Self { sample: signal.sample, weights: signal.weights(), signal, nodes, shape: None }
    }

    /// Takes a signal of all events.
    pub fn set_signal(&mut self, signal: MissingSignal<'a>) {
        self.signal = Signal::with_missing(self.sample, signal);
        self.weights = self.signal.weights();
    }

    /// Works out the signal of the same events anew.
    pub fn remake_signal(&mut self, pilot: &[f64], quadrature: Quadrature) {
        // Both would not fit into memory with a large sample.
        let earlier =
            std::mem::replace(&mut self.signal, Signal::new(self.sample, Vec::new(), pilot, quadrature));
        self.signal = Signal::new(self.sample, earlier.into_events(), pilot, quadrature);
    }

    /// Each event's weighted ln L in a row, at each of some points in a column. The angular weights are their
    /// mean there, any free shape is left out, and at least this fraction counts as background.
    pub fn robust_logs(&self, points: &[Point], least_fraction: f64) -> DMatrix<f64> {
        let ratios: Vec<_> = points.iter().map(|point| self.signal.ratios(point)).collect();
        let mut posterior = vec![0.0; self.nodes.nodes.len()];
        for (point, ratios) in points.iter().zip(&ratios) {
            shift(&mut posterior, 1.0 / points.len() as f64, &probabilities(&self.node_logs(point, ratios)));
        }
        let (fraction, coefficients) = (
            self.nodes.mean_fraction(&posterior).max(least_fraction),
            self.nodes.mean_coefficients(&posterior),
        );
        let logs = points.iter().zip(&ratios).flat_map(|(point, ratios)| {
            let signal = (1.0 - fraction) / self.signal.efficiencies(point).of(&coefficients);
            let own = ratios.chunks(coefficients.len()).map(|own| dot(own, &coefficients).max(0.0));
            own.enumerate()
                .map(move |(event, ratio)| self.sample.weight(event) * (fraction + signal * ratio).ln())
        });
        DMatrix::from_iterator(self.sample.len(), points.len(), logs)
    }

    /// ln of each node's weight times its likelihood, given the signal's ratios at these masses.
    pub(super) fn node_logs(&self, masses: &[f64], ratios: &[f64]) -> Vec<f64> {
        let (nodes, efficiencies) = (&self.nodes.nodes, self.signal.efficiencies(masses));
        let Some(shape) = &self.shape else {
            let mut factors = Vec::new();
            for Node { fraction, coefficients, .. } in nodes {
                let signal = (1.0 - fraction) / efficiencies.of(coefficients);
                factors.push(*fraction);
                factors.extend(coefficients.iter().map(|coefficient| signal * coefficient));
            }
            let sums =
                sums_of_logs(Level::new(), &factors, self.sample.basis.components(), ratios, &self.weights);
            return sums.into_iter().zip(nodes).map(|(sum, node)| sum + node.log_weight).collect();
        };
        let mut logs = vec![f64::NEG_INFINITY; nodes.len()];
        for tilted in shape.at(masses) {
            let efficiency = efficiencies.of(tilted.coefficients());
            for (&node, log) in tilted.nodes().iter().zip(self.tilted_logs(&tilted, ratios, efficiency)) {
                logs[node] = if log.is_finite() { log } else { f64::NEG_INFINITY };
            }
        }
        logs
    }

    /// The same for the nodes of one tilt.
    fn tilted_logs(&self, tilted: &Tilted, ratios: &[f64], efficiency: f64) -> Vec<f64> {
        let events = ratios.chunks(tilted.coefficients().len()).zip(tilted.factors());
        let ratios: Vec<_> =
            events.map(|(ratios, factor)| factor * dot(ratios, tilted.coefficients()) / efficiency).collect();
        let nodes = tilted.nodes().iter().map(|&node| &self.nodes.nodes[node]);
        let factors: Vec<_> = nodes.clone().flat_map(|node| [node.fraction, 1.0 - node.fraction]).collect();
        let sums = sums_of_logs(Level::new(), &factors, 1, &ratios, &self.weights);

        // How far each event counts as signal is judged at the best fraction.
        let best = sums.iter().zip(nodes.clone()).max_by(|a, b| a.0.total_cmp(b.0));
        let fraction = best.map_or(0.0, |(_, node)| node.fraction);
        let as_signal =
            |event: usize, _| self.sample.weight(event) * signal_probability(fraction, ratios[event]);
        let gain = tilted.gain(&DVector::from_fn(ratios.len(), as_signal));
        sums.into_iter().zip(nodes).map(|(sum, node)| sum + node.log_weight + gain).collect()
    }
}

impl Model for Mixture<'_> {
    fn log_likelihood(&self, masses: &[f64]) -> f64 {
        log_sum(&self.node_logs(masses, &self.signal.ratios(masses)))
    }

    fn constant(&self) -> f64 {
        self.sample.constant
    }

    fn boundary(&self) -> Boundary {
        self.signal.boundary()
    }

    fn margins(&self, masses: &[f64]) -> Vec<f64> {
        self.signal.margins(masses)
    }
}
