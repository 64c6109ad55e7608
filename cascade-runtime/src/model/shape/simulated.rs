//! The features of simulated events at one spectrum, and the factor that makes their means those of the data.

use super::features::Features;
use crate::data::effects::Effects;
use crate::data::events::Events;
use crate::kinematics::chains::Chains;
use crate::model::spin_basis::SpinBasis;
use crate::numeric::point::{dot, shift, squared_distance};
use crate::numeric::statistics::{log_sum, probabilities};
use crate::simulate::smooth::{SmoothSimulation, Templates};
use nalgebra::{DMatrix, DVector};

/// A feature is left out if the earlier ones explain all but this fraction of its variance.
const REDUNDANT: f64 = 1e-9;

/// Newton's method stops when a step would gain less than this in ln L, or after so many steps.
pub(super) const SETTLED: f64 = 0.05;
pub(super) const NEWTON_STEPS: usize = 20;

/// One event a column.
pub(super) struct Simulated {
    pub features: DMatrix<f64>,
    /// Each event's weight in each component of the spin's basis. Before any cuts, those of a component add up to 1.
    pub components: DMatrix<f64>,
}

/// The mean and the covariance of the features.
pub(super) struct Moments {
    pub mean: DVector<f64>,
    pub covariance: DMatrix<f64>,
}

/// The features of some events, one a column.
pub(super) fn features_of(features: &Features, sample: Templates) -> DMatrix<f64> {
    let (mut scratch, mut values) = (Vec::new(), Vec::new());
    for (index, event) in sample.events.iter().enumerate() {
        features.append(event, sample.summed_pt(index), &mut scratch, &mut values);
    }
    DMatrix::from_vec(features.len(), sample.events.len(), values)
}

/// Those of each column from a point.
pub(super) fn squared_distances(columns: &DMatrix<f64>, from: &DVector<f64>) -> Vec<f64> {
    columns.as_slice().chunks(from.len()).map(|column| squared_distance(column, from.as_slice())).collect()
}

impl Simulated {
    /// None if hardly a decay is open, or hardly an event passes the cuts.
    pub fn new(
        simulation: &SmoothSimulation,
        features: &Features,
        basis: &SpinBasis,
        masses: &[f64],
    ) -> Option<Self> {
        let mut values = Vec::with_capacity(simulation.len() * features.len());
        let (mut weights, mut own, mut scratch) = (Vec::new(), vec![0.0; basis.components()], Vec::new());
        let (mut totals, mut open) = (own.clone(), 0);
        let productions = simulation.production_weights(masses);
        simulation.for_each(masses, |event| {
            basis.evaluate(
                event.cosines,
                event.weight * productions.get(event.index).unwrap_or(&1.0),
                &mut own,
            );
            shift(&mut totals, 1.0, &own);
            open += 1;
            if event.whole > 0.0 {
                features.append(event.visibles, event.summed_pt, &mut scratch, &mut values);
                weights.extend(own.iter().map(|weight| weight * event.whole));
            }
        });
        let count = weights.len() / own.len();
        let mut components = DMatrix::from_vec(own.len(), count, weights);
        components.row_iter_mut().zip(totals).for_each(|(mut component, total)| component /= total);
        let features = DMatrix::from_vec(features.len(), count, values);
        let are_enough = 10 * open > simulation.len() && count > features.nrows();
        (are_enough && (features.sum() + components.sum()).is_finite())
            .then_some(Self { features, components })
    }

    pub fn whitened(self, whitening: &DMatrix<f64>) -> Self {
        Self { features: whitening * self.features, ..self }
    }

    /// Each event's weight for these coefficients of the components. They add up to 1.
    pub fn weights(&self, coefficients: &[f64]) -> DVector<f64> {
        let events = self.components.as_slice().chunks(coefficients.len());
        let weights = DVector::from_iterator(events.len(), events.map(|own| dot(own, coefficients).max(0.0)));
        &weights / weights.sum()
    }
}

impl Moments {
    /// The weights add up to 1.
    pub fn new(features: &DMatrix<f64>, weights: &DVector<f64>) -> Self {
        let (mean, mut offsets) = (features * weights, features.clone());
        for (mut offset, weight) in offsets.column_iter_mut().zip(weights) {
            offset -= &mean;
            offset *= weight.sqrt();
        }
        Self { covariance: &offsets * offsets.transpose(), mean }
    }

    /// Gram–Schmidt: the matrix that makes each feature independent of the earlier ones and of unit
    /// variance. It has no row for a redundant one, and comes with the index of each row's feature.
    pub fn whitening(&self) -> (DMatrix<f64>, Vec<usize>) {
        let size = self.mean.len();
        let (mut rest, mut rows, mut kept) =
            (self.covariance.clone(), DMatrix::identity(size, size), Vec::new());
        for index in 0..size {
            let variance = rest[(index, index)];
            if variance > REDUNDANT * self.covariance[(index, index)] {
                let (overlaps, row) = (rest.column(index).into_owned(), rows.row(index).transpose());
                rest.ger(-1.0 / variance, &overlaps, &overlaps, 1.0);
                rows.ger(-1.0 / variance, &overlaps, &row, 1.0);
                rows.set_row(index, &(row.transpose() / variance.sqrt()));
                kept.push(index);
            }
        }
        (rows.select_rows(&kept), kept)
    }
}

/// The most probable t, for whitened features.
pub(super) struct Slopes {
    pub t: DVector<f64>,
    /// The simulated events' weights under exp(t·f), which add up to 1, and the features' moments with them.
    pub weights: DVector<f64>,
    pub moments: Moments,
}

/// The precision of t's Gaussian prior, for so many whitened features. Under it ln of the factor spreads by 1 over the
/// events. Cuts that lose more than half of them, or the strongest spin correlation, need 0.6 to 0.8.
pub(super) fn prior_precision(features: usize) -> f64 {
    features as f64
}

impl Slopes {
    /// Maximises t·Σf − N ln Z with the prior, by Newton's method from `start`.
    pub fn fit(
        features: &DMatrix<f64>,
        weights: &DVector<f64>,
        sum: &DVector<f64>,
        count: f64,
        start: DVector<f64>,
    ) -> Self {
        let (precision, size) = (prior_precision(sum.len()), sum.len());
        let log_weights = weights.map(f64::ln);
        let logs = |t: &DVector<f64>| features.tr_mul(t) + &log_weights;
        let height = |t: &DVector<f64>| {
            t.dot(sum) - count * log_sum(logs(t).as_slice()) - 0.5 * precision * t.norm_squared()
        };
        let (mut t, mut steps) = (start, 0);
        loop {
            let weights = DVector::from_vec(probabilities(logs(&t).as_slice()));
            let moments = Moments::new(features, &weights);
            let gradient = sum - &moments.mean * count - &t * precision;
            let curvature = &moments.covariance * count + DMatrix::identity(size, size) * precision;
            let step = curvature.cholesky().map(|it| it.solve(&gradient));
            let Some(step) = step.filter(|step| 0.5 * step.dot(&gradient) > SETTLED && steps < NEWTON_STEPS)
            else {
                return Self { t, weights, moments };
            };
            let before = height(&t);
            let mut trials = (0..NEWTON_STEPS as i32).map(|halvings| &t + &step * 0.5_f64.powi(halvings));
            let better = trials.find(|trial| height(trial) > before);
            (t, steps) = better.map_or((t, NEWTON_STEPS), |better| (better, steps + 1));
        }
    }
}

/// The weights, with a mean of 1, under which simulated events take the fitted smooth shape of the measured ones.
pub fn shape_weights(
    chains: Chains,
    simulated: &Events,
    measured: &Events,
    weights: &[f64],
    effects: &Effects,
) -> Vec<f64> {
    let rows = [simulated, measured]
        .map(|events| (Vec::from_iter(events.iter().map(<[_]>::to_vec)), events.summed_pts()));
    let [simulated, measured] =
        rows.each_ref().map(|(events, summed_pts)| Templates::new(events, summed_pts));
    let (features, count) = (Features::new(chains, measured, effects, false), simulated.events.len());
    let even = DVector::from_element(count, 1.0 / count as f64);
    let own = features_of(&features, simulated);
    let (whitening, _) = Moments::new(&own, &even).whitening();
    let sum = &whitening * (features_of(&features, measured) * DVector::from_column_slice(weights));
    let slopes =
        Slopes::fit(&(&whitening * own), &even, &sum, weights.iter().sum(), DVector::zeros(sum.len()));
    slopes.weights.iter().map(|weight| weight * count as f64).collect()
}
