//! The free shape, with t integrated out by Laplace's method.
//!
//! A spin and a smooth shape can stand in for each other, so each set of angular weights gets a best t
//! of its own. That is found at the centre of the posterior, and one Newton step follows the masses.

use super::features::Features;
use super::polynomial::Interpolation;
use super::simulated::{Moments, Simulated, Slopes, features_of, prior_precision};
use crate::kinematics::momentum::Momentum;
use crate::model::nuisance::nodes::{Node, squared_distance};
use crate::model::sample::Sample;
use crate::numeric::point::{Point, dot};
use crate::numeric::random::Purpose;
use crate::simulate::smooth::SmoothSimulation;
use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;
use std::collections::BTreeMap;

pub(crate) struct Shape {
    interpolation: Interpolation,
    /// The whitened features of the measured events, one a column.
    measured: DMatrix<f64>,
    pub tilts: Vec<Tilt>,
}

/// The factor exp(t·f) for one set of angular weights.
pub(crate) struct Tilt {
    /// Their coefficients, and the indices of the nodes that have them.
    pub coefficients: Vec<f64>,
    pub nodes: Vec<usize>,
    t: DVector<f64>,
    /// exp(t·f) of each measured event.
    factors: Vec<f64>,
    /// Makes the curvature of ln L in t the unit matrix.
    scaling: DMatrix<f64>,
    /// The prior at t times the volume that the data leave it, less what t gains from the simulation's noise.
    log_occam_factor: f64,
    /// ln Z and the mean features, as polynomials in the masses.
    moments: DMatrix<f64>,
}

/// What an earlier model says of the events.
pub(crate) struct Earlier<'a> {
    /// Posterior draws, and which of their masses are free.
    pub cloud: &'a [Point],
    pub free: &'a [usize],
    /// Each event in its most probable order.
    pub events: &'a [Vec<Momentum>],
    pub signal_probabilities: &'a [f64],
}

impl Shape {
    /// Z comes from so many simulated events. None if they cannot be made across the cloud.
    pub fn new(sample: &Sample, earlier: &Earlier, nodes: &[Node], count: usize) -> Option<Self> {
        let interpolation = Interpolation::new(earlier.cloud, earlier.free, true)?;
        let features = Features::new(earlier.events, sample.effects, false);
        let mut rng = Purpose::Shape.stream(sample.seed, 0);
        let simulation = SmoothSimulation::new(sample.chain, sample.effects, earlier.events, count, &mut rng);
        let simulate = |masses: &[f64]| Simulated::new(&simulation, &features, &sample.basis, masses);

        let mut central = simulate(interpolation.whitening.centre())?;
        let (whitening, _) = Moments::new(&central.features, &central.weights(&sample.basis.even())).whitening();
        central.features = &whitening * central.features;
        let measured = &whitening * features_of(&features, earlier.events);

        let mut tilts: Vec<Tilt> = Vec::new();
        for members in by_angular_weights(nodes) {
            let coefficients = &nodes[members[0]].coefficients;
            let distance = |tilt: &&Tilt| squared_distance(&tilt.coefficients, coefficients);
            let nearest = tilts.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
            let start = nearest.map_or(DVector::zeros(measured.nrows()), |tilt| tilt.t.clone());
            tilts.push(Tilt { nodes: members, ..Tilt::new(sample, earlier, &central, &measured, coefficients, start)? });
        }

        let moments_at = |masses: &Point| Some(tilted_moments(&tilts, &simulate(masses)?, &whitening));
        let values: Vec<_> = interpolation.spectra.par_iter().map(moments_at).collect::<Option<_>>()?;
        for (index, tilt) in tilts.iter_mut().enumerate() {
            let own: Vec<_> = values.iter().map(|moments| moments.column(index)).collect();
            tilt.moments = DMatrix::from_columns(&own) * &interpolation.solution;
        }
        Some(Self { interpolation, measured, tilts })
    }

    /// One tilt at these masses. None beyond the reach of the interpolation.
    pub fn at<'a>(&'a self, tilt: &'a Tilt, masses: &[f64]) -> Option<Tilted<'a>> {
        self.interpolation.reaches(masses).then_some(())?;
        Some(Tilted { shape: self, tilt, moments: &tilt.moments * self.interpolation.terms(masses) })
    }
}

/// The indices of the nodes that differ in the background's fraction alone.
fn by_angular_weights(nodes: &[Node]) -> impl Iterator<Item = Vec<usize>> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    nodes.iter().enumerate().for_each(|(index, node)| groups.entry(&node.picks[1..]).or_default().push(index));
    groups.into_values()
}

/// One tilt a column: ln Z, and then the mean of each whitened feature.
fn tilted_moments(tilts: &[Tilt], simulated: &Simulated, whitening: &DMatrix<f64>) -> DMatrix<f64> {
    let slopes: Vec<_> = tilts.iter().map(|tilt| tilt.t.tr_mul(whitening)).collect();
    let coefficients = DMatrix::from_fn(tilts.len(), simulated.components.nrows(), |tilt, it| tilts[tilt].coefficients[it]);
    let mut weights = coefficients * &simulated.components;
    weights.zip_apply(&(DMatrix::from_rows(&slopes) * &simulated.features), |weight, log| *weight = weight.max(0.0) * log.exp());

    let (norms, sums) = (weights.column_sum(), whitening * (&simulated.features * weights.transpose()));
    DMatrix::from_fn(sums.nrows() + 1, tilts.len(), |row, tilt| match row {
        0 => norms[tilt].ln(),
        _ => sums[(row - 1, tilt)] / norms[tilt],
    })
}

impl Tilt {
    /// It has no nodes and no moments yet.
    fn new(
        sample: &Sample,
        earlier: &Earlier,
        simulated: &Simulated,
        measured: &DMatrix<f64>,
        coefficients: &[f64],
        start: DVector<f64>,
    ) -> Option<Self> {
        let signal = DVector::from_fn(sample.len(), |event, _| sample.weight(event) * earlier.signal_probabilities[event]);
        let (sum, count) = (measured * &signal, signal.sum());
        let Slopes { t, weights, moments } = Slopes::fit(&simulated.features, &simulated.weights(coefficients), &sum, count, start);

        // An event that may be background tells less of the signal's shape.
        let information = dot(signal.as_slice(), earlier.signal_probabilities);
        let (size, precision) = (t.len(), prior_precision(t.len()));
        let curvature = &moments.covariance * information + DMatrix::identity(size, size) * precision;
        let scaling = curvature.cholesky()?.unpack().try_inverse()?;
        let log_volume = scaling.diagonal().map(|it| (it * precision.sqrt()).ln()).sum();

        // The simulated mean has the variance Σ w² (f − ⟨f⟩)², which t fits as if it were the data's.
        let distances = squared_distances(&(&scaling * &simulated.features), &(&scaling * &moments.mean));
        let overfit = 0.5 * count * count * weights.iter().zip(distances).map(|(weight, it)| weight * weight * it).sum::<f64>();
        Some(Self {
            coefficients: coefficients.to_vec(),
            nodes: Vec::new(),
            factors: measured.tr_mul(&t).iter().map(|log| log.exp()).collect(),
            log_occam_factor: log_volume - 0.5 * precision * t.norm_squared() - overfit,
            t,
            scaling,
            moments: DMatrix::zeros(0, 0),
        })
    }
}

/// Those of each column from a point.
pub(super) fn squared_distances(columns: &DMatrix<f64>, from: &DVector<f64>) -> Vec<f64> {
    columns.as_slice().chunks(from.len()).map(|column| squared_distance(column, from.as_slice())).collect()
}

/// One tilt at one spectrum.
pub(crate) struct Tilted<'a> {
    shape: &'a Shape,
    tilt: &'a Tilt,
    moments: DVector<f64>,
}

impl Tilted<'_> {
    /// exp(t·f) / Z of each event.
    pub fn factors(&self) -> impl Iterator<Item = f64> {
        let per_norm = (-self.moments[0]).exp();
        self.tilt.factors.iter().map(move |factor| factor * per_norm)
    }

    /// What integrating over t adds to ln L, if these are the events' weights as signal. With the gradient
    /// g = Σ w (f − ⟨f⟩) in units of the curvature, that is g²/2 and the Occam factor.
    pub fn gain(&self, signal: &DVector<f64>) -> f64 {
        let Tilt { t, scaling, log_occam_factor, .. } = self.tilt;
        let gradient = &self.shape.measured * signal - self.moments.rows(1, t.len()) * signal.sum() - t * prior_precision(t.len());
        0.5 * (scaling * gradient).norm_squared() + log_occam_factor
    }
}
