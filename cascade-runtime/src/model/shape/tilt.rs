//! The free shape, with t integrated out by Laplace's method.
//!
//! A spin and a smooth shape can stand in for each other, so the best t depends on the angular weights.
//! It is found exactly at a few anchors, and each node expands around the nearest.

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

/// The expansion is off by about N d³ in ln L, at a distance d in the angular density from the anchor.
/// Anchors are added until that is below this, or there are so many.
const TOLERATED_CUBIC: f64 = 1.0;
const MAX_ANCHORS: usize = 24;

pub(crate) struct Shape {
    interpolation: Interpolation,
    /// The whitened features of the measured events, one a column.
    measured: DMatrix<f64>,
    pub tilts: Vec<Tilt>,
}

/// The expansion around one anchor.
pub(crate) struct Tilt {
    /// The anchor's index among the nodes, and the indices of those that expand around it.
    pub anchor: usize,
    pub nodes: Vec<usize>,
    t: DVector<f64>,
    /// exp(t·f) of each measured event.
    pub factors: Vec<f64>,
    /// Makes the curvature of ln L in t the unit matrix.
    scaling: DMatrix<f64>,
    /// The prior at t, times the volume that the data leave it.
    log_occam_factor: f64,
    /// For each component, the means of exp(t·f) and of its products with f, as polynomials in the masses.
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
    /// The posterior mean.
    pub coefficients: &'a [f64],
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
        let moments = Moments::new(&central.features, &central.weights(&sample.basis.even()));
        let (whitening, _) = moments.whitening();
        let whiten = |mut features: DMatrix<f64>| {
            features.column_iter_mut().for_each(|mut event| event -= &moments.mean);
            &whitening * features
        };
        central.features = whiten(central.features);
        let measured = whiten(features_of(&features, earlier.events));

        let mut tilts: Vec<Tilt> = Vec::new();
        for (anchor, members) in anchors(nodes, earlier.coefficients, sample.len()) {
            let distance = |tilt: &&Tilt| {
                squared_distance(&nodes[tilt.anchor].coefficients, &nodes[anchor].coefficients)
            };
            let nearest = tilts.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
            let start = nearest.map_or(DVector::zeros(measured.nrows()), |tilt| tilt.t.clone());
            let weights = central.weights(&nodes[anchor].coefficients);
            let tilt = Tilt::new(sample, earlier, &central.features, &weights, &measured, start)?;
            tilts.push(Tilt { anchor, nodes: members, ..tilt });
        }

        let moments_at = |masses: &Point| {
            let Simulated { features, components } = simulate(masses)?;
            Some(tilted_moments(&tilts, whiten(features), &components))
        };
        let values: Vec<_> = interpolation.spectra.par_iter().map(moments_at).collect::<Option<_>>()?;
        for (index, tilt) in tilts.iter_mut().enumerate() {
            let own: Vec<_> = values.iter().map(|tilts| tilts[index].clone()).collect();
            tilt.moments = DMatrix::from_columns(&own) * &interpolation.solution;
        }
        Some(Self { interpolation, measured, tilts })
    }

    /// One tilt at these masses. None beyond the reach of the interpolation.
    pub fn at<'a>(&'a self, tilt: &'a Tilt, masses: &[f64]) -> Option<Expansion<'a>> {
        self.interpolation.reaches(masses).then_some(())?;
        let (moments, size) = (&tilt.moments * self.interpolation.terms(masses), self.measured.nrows());
        let moments = DMatrix::from_column_slice(size + 1, moments.len() / (size + 1), moments.as_slice());
        let norms = moments.row(0).iter().copied().collect();
        Some(Expansion { shape: self, tilt, norms, means: &tilt.scaling * moments.rows(1, size) })
    }
}

/// Each anchor with its nodes. The first is nearest to the earlier mean, and each further one the farthest from all so far.
fn anchors(nodes: &[Node], earlier: &[f64], events: usize) -> Vec<(usize, Vec<usize>)> {
    // The squared difference of two densities, over the angles, is at most about this multiple of that of their coefficients.
    let density_per_coefficient = (earlier.len() as f64 / 3.0).sqrt();
    let tolerated = (TOLERATED_CUBIC / events as f64).cbrt() / density_per_coefficient;
    let distance = |node: usize, to: &[f64]| squared_distance(&nodes[node].coefficients, to).sqrt();
    let all = || 0..nodes.len();

    let first = all().min_by(|&a, &b| distance(a, earlier).total_cmp(&distance(b, earlier))).unwrap_or(0);
    let (mut anchors, mut nearest) = (Vec::new(), vec![(f64::INFINITY, first); nodes.len()]);
    let mut next = Some(first);
    while let Some(anchor) = next.filter(|_| anchors.len() < MAX_ANCHORS) {
        anchors.push(anchor);
        for (node, nearest) in nearest.iter_mut().enumerate() {
            let distance = distance(node, &nodes[anchor].coefficients);
            *nearest = if distance < nearest.0 { (distance, anchor) } else { *nearest };
        }
        next = all()
            .filter(|&node| nearest[node].0 > tolerated)
            .max_by(|&a, &b| nearest[a].0.total_cmp(&nearest[b].0));
    }
    anchors
        .into_iter()
        .map(|anchor| (anchor, all().filter(|&node| nearest[node].1 == anchor).collect()))
        .collect()
}

/// For each tilt, component after component: the mean of exp(t·f), and of its product with each feature.
fn tilted_moments(tilts: &[Tilt], features: DMatrix<f64>, components: &DMatrix<f64>) -> Vec<DVector<f64>> {
    let (count, slopes) = (components.nrows(), Vec::from_iter(tilts.iter().map(|tilt| tilt.t.transpose())));
    let factors = (DMatrix::from_rows(&slopes) * &features).map(f64::exp);
    let weight =
        |column: usize, event: usize| factors[(column / count, event)] * components[(column % count, event)];
    let weights = DMatrix::from_fn(tilts.len() * count, features.ncols(), weight);
    let moments = (weights * features.transpose().insert_column(0, 1.0)).transpose();
    moments.as_slice().chunks(count * moments.nrows()).map(DVector::from_column_slice).collect()
}

impl Tilt {
    /// `simulated` and `weights` are the features and the weights at the anchor. It has no moments yet.
    fn new(
        sample: &Sample,
        earlier: &Earlier,
        simulated: &DMatrix<f64>,
        weights: &DVector<f64>,
        measured: &DMatrix<f64>,
        start: DVector<f64>,
    ) -> Option<Self> {
        let signal = DVector::from_fn(sample.len(), |event, _| {
            sample.weight(event) * earlier.signal_probabilities[event]
        });
        let Slopes { t, covariance, .. } =
            Slopes::fit(simulated, weights, &(measured * &signal), signal.sum(), start);

        // An event that may be background tells less of the signal's shape.
        let information = dot(signal.as_slice(), earlier.signal_probabilities);
        let (size, precision) = (t.len(), prior_precision(t.len()));
        let curvature = covariance * information + DMatrix::identity(size, size) * precision;
        let scaling = curvature.cholesky()?.unpack().try_inverse()?;
        let log_volume = scaling.diagonal().map(|it| (it * precision.sqrt()).ln()).sum();
        Some(Self {
            anchor: 0,
            nodes: Vec::new(),
            factors: measured.tr_mul(&t).iter().map(|log| log.exp()).collect(),
            log_occam_factor: log_volume - 0.5 * precision * t.norm_squared(),
            t,
            scaling,
            moments: DMatrix::zeros(0, 0),
        })
    }
}

/// One tilt at one spectrum.
pub(crate) struct Expansion<'a> {
    shape: &'a Shape,
    tilt: &'a Tilt,
    /// Z of each component, and Z times its mean of the scaled features.
    norms: Vec<f64>,
    means: DMatrix<f64>,
}

impl Expansion<'_> {
    /// Z for these coefficients of the components.
    pub fn norm(&self, coefficients: &[f64]) -> f64 {
        dot(&self.norms, coefficients)
    }

    /// Gives what integrating over t adds to ln L of a node, if these are the events' weights as signal.
    /// With the gradient g = Σ w (f − ⟨f⟩) of ln L, that is g²/2 and the Occam factor.
    pub fn gain(&self, signal: &DVector<f64>) -> impl Fn(&[f64]) -> f64 {
        let Tilt { t, scaling, log_occam_factor, .. } = self.tilt;
        let pull = scaling * (&self.shape.measured * signal - t * prior_precision(t.len()));
        let (overlaps, products, count) =
            (self.means.tr_mul(&pull), self.means.tr_mul(&self.means), signal.sum());
        move |coefficients| {
            let scale = count / self.norm(coefficients);
            let rows = products.as_slice().chunks(coefficients.len()).zip(coefficients);
            let mean_squared: f64 = rows.map(|(row, coefficient)| coefficient * dot(row, coefficients)).sum();
            let squared = pull.norm_squared() - 2.0 * scale * dot(overlaps.as_slice(), coefficients)
                + scale * scale * mean_squared;
            0.5 * squared + log_occam_factor
        }
    }
}
