//! The free shape across the posterior, with t integrated out by Laplace's method.
//!
//! A spin and a smooth shape can stand in for each other, so each set of angular weights gets a best t
//! of its own. One Newton step from there follows the masses.

use super::earlier::Earlier;
use super::features::Features;
use super::simulated::{Moments, Simulated, features_of, prior_precision};
use super::tilt::{Measured, Tilt};
use crate::model::nuisance::nodes::Node;
use crate::model::sample::Sample;
use crate::numeric::interpolation::{Design, Interpolation};
use crate::numeric::parallel;
use crate::numeric::point::{Point, squared_distance};
use crate::numeric::random::Purpose;
use crate::simulate::smooth::SmoothSimulation;
use nalgebra::{DMatrix, DVector};
use std::collections::BTreeMap;

/// A step is trusted while it moves the features by less than this many of one event's standard deviations.
const TRUSTED_STEP: f64 = 0.4;

/// Stated cuts are softened as for their efficiency.
const SOFTNESS: f64 = 0.1;

pub(crate) struct Shape {
    interpolation: Interpolation,
    measured: Measured,
    expansions: Vec<Expansion>,
}

/// One tilt as a function of the masses.
struct Expansion {
    tilt: Tilt,
    /// The indices of the nodes that have its angular weights.
    nodes: Vec<usize>,
    /// exp(t·f) of each measured event.
    factors: Vec<f64>,
    /// ln Z and the mean features, as polynomials.
    moments: DMatrix<f64>,
    /// The fraction by which Newton's quadratic overstates a gain, for each whitened coordinate.
    skew: DVector<f64>,
}

/// One tilt at one spectrum where events were simulated.
struct Probe {
    /// ln Z, and then the mean of each feature.
    moments: DVector<f64>,
    gain: f64,
    overstatement: f64,
}

impl Shape {
    /// Z comes from so many simulated events. None if they cannot be made across the cloud.
    pub fn new(
        sample: &Sample,
        earlier: &Earlier,
        nodes: &[Node],
        count: usize,
        design: Design,
    ) -> Option<Self> {
        let interpolation = Interpolation::new(earlier.cloud, earlier.free, earlier.straightening(), design)?;
        let features = Features::new(sample.chains, earlier.measured, sample.effects, false);
        let mut rng = Purpose::Shape.stream(sample.seed, 0);
        let simulation = SmoothSimulation::new(
            sample.chains,
            sample.effects,
            earlier.measured,
            earlier.central(),
            count,
            &mut rng,
        )
        .softened(SOFTNESS);
        let simulate = |masses: &[f64]| Simulated::new(&simulation, &features, &sample.basis, masses);

        let mut central = simulate(earlier.central())?;
        let (whitening, _) =
            Moments::new(&central.features, &central.weights(&sample.basis.even())).whitening();
        central.features = &whitening * central.features;
        let measured = measured(sample, earlier, &whitening * features_of(&features, earlier.measured));

        let (groups, mut tilts) = (by_angular_weights(nodes), Vec::<Tilt>::new());
        for coefficients in groups.iter().map(|group| &nodes[group[0]].coefficients) {
            let distance = |tilt: &&Tilt| squared_distance(&tilt.coefficients, coefficients);
            let nearest = tilts.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
            let start = nearest.map_or(DVector::zeros(measured.sum.len()), |tilt| tilt.t.clone());
            tilts.push(Tilt::new(&measured, &central, coefficients, start)?);
        }

        let probe_at = |masses: &Point| Some(probe(&tilts, &measured, &simulate(masses)?, &whitening));
        let probes: Vec<_> =
            parallel::for_each(&interpolation.points, probe_at).into_iter().collect::<Option<_>>()?;
        let expand = |(index, (tilt, nodes)): (usize, (Tilt, Vec<usize>))| {
            let probes: Vec<_> = probes.iter().map(|probes| &probes[index]).collect();
            let values =
                DMatrix::from_columns(&Vec::from_iter(probes.iter().map(|probe| probe.moments.clone())));
            let factors = measured.features.tr_mul(&tilt.t).iter().map(|log| log.exp()).collect();
            Expansion {
                tilt,
                nodes,
                factors,
                moments: values * &interpolation.solution,
                skew: skew(&interpolation, &probes),
            }
        };
        let expansions = tilts.into_iter().zip(groups).enumerate().map(expand).collect();
        Some(Self { interpolation, measured, expansions })
    }

    /// Each tilt at these masses, or none beyond the reach of the interpolation.
    pub fn at(&self, masses: &[f64]) -> Vec<Tilted<'_>> {
        let Some(terms) = self.interpolation.terms_at(masses) else { return Vec::new() };
        let overstated = |skew: &DVector<f64>| skew.dot(&terms.rows(1, skew.len()));
        let tilts = self.expansions.iter().map(|expansion| Tilted {
            measured: &self.measured,
            expansion,
            moments: &expansion.moments * &terms,
            overstated: overstated(&expansion.skew),
        });
        tilts.collect()
    }
}

fn measured(sample: &Sample, earlier: &Earlier, features: DMatrix<f64>) -> Measured {
    let weights = DVector::from_column_slice(earlier.weights);
    // w p², from w p and w.
    let informations = (0..sample.len()).map(|event| weights[event].powi(2) / sample.weight(event));
    let information = informations.filter(|it| it.is_finite()).sum();
    Measured { sum: &features * &weights, count: weights.sum(), information, features }
}

/// The indices of the nodes that differ in the background's fraction alone.
fn by_angular_weights(nodes: &[Node]) -> Vec<Vec<usize>> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    nodes
        .iter()
        .enumerate()
        .for_each(|(index, node)| groups.entry(&node.picks[1..]).or_default().push(index));
    groups.into_values().collect()
}

/// All tilts at once, as products of matrices. The simulated features are not whitened.
fn probe(tilts: &[Tilt], measured: &Measured, simulated: &Simulated, whitening: &DMatrix<f64>) -> Vec<Probe> {
    // One simulated event a row, and one tilt a column.
    let features = simulated.features.transpose();
    let tilted = |mut weights: DMatrix<f64>, slopes: Vec<DVector<f64>>| {
        let logs = &features * whitening.tr_mul(&DMatrix::from_columns(&slopes));
        weights.zip_apply(&logs, |weight, log| *weight *= log.exp());
        weights
    };
    let untilted = DMatrix::from_columns(&Vec::from_iter(
        tilts.iter().map(|tilt| simulated.weights(&tilt.coefficients)),
    ));
    let weights = tilted(untilted, tilts.iter().map(|tilt| tilt.t.clone()).collect());
    let (norms, sums) = (weights.row_sum(), whitening * (&simulated.features * &weights));

    let means = |index: usize| sums.column(index) / norms[index];
    let steps: Vec<_> =
        tilts.iter().enumerate().map(|(index, tilt)| tilt.step(measured, &means(index))).collect();
    let stepped_norms = tilted(weights, steps.iter().map(|step| step.change.clone()).collect()).row_sum();
    let probe = |index: usize| Probe {
        moments: means(index).insert_row(0, norms[index].ln()),
        gain: steps[index].gain,
        overstatement: steps[index].overstatement(measured, (stepped_norms[index] / norms[index]).ln()),
    };
    (0..tilts.len()).map(probe).collect()
}

/// The overstatement is of third order, so as a fraction of the gain it is about linear. This fits that line.
fn skew(interpolation: &Interpolation, probes: &[&Probe]) -> DVector<f64> {
    let size = interpolation.whitening.dimensions();
    // The unit matrix holds it near zero where the gains are too small to matter.
    let (mut normal, mut sum) = (DMatrix::identity(size, size), DVector::zeros(size));
    for (point, probe) in interpolation.points.iter().zip(probes) {
        let lever = interpolation.terms(point).rows(1, size) * probe.gain;
        normal += &lever * lever.transpose();
        sum += lever * probe.overstatement;
    }
    normal.cholesky().map_or(DVector::zeros(size), |normal| normal.solve(&sum))
}

/// One tilt at one spectrum.
pub(crate) struct Tilted<'a> {
    measured: &'a Measured,
    expansion: &'a Expansion,
    moments: DVector<f64>,
    /// The fraction by which the quadratic overstates the gain here, to first order.
    overstated: f64,
}

impl Tilted<'_> {
    pub fn nodes(&self) -> &[usize] {
        &self.expansion.nodes
    }

    pub fn coefficients(&self) -> &[f64] {
        &self.expansion.tilt.coefficients
    }

    /// exp(t·f) / Z of each event.
    pub fn factors(&self) -> impl Iterator<Item = f64> {
        let per_norm = (-self.moments[0]).exp();
        self.expansion.factors.iter().map(move |factor| factor * per_norm)
    }

    /// What integrating over t adds to ln L, if these are the events' weights as signal.
    pub fn gain(&self, signal: &DVector<f64>) -> f64 {
        let (tilt, size) = (&self.expansion.tilt, self.moments.len() - 1);
        let pull =
            tilt.pull(&self.measured.features * signal - self.moments.rows(1, size) * signal.sum()).norm();
        // The whole step gains pull² / 2. An overstated gain would make a false peak, so a long step is cut short.
        let taken = pull.min(TRUSTED_STEP * (signal.sum() + prior_precision(size)).sqrt());
        taken * (pull - 0.5 * taken) * (1.0 - self.overstated.tanh()) + tilt.log_occam_factor
    }
}
