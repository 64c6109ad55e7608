//! The score test of a fit's shape: do the features have the means that the fitted model gives them?

use super::features::Features;
use super::residual::Residual;
use super::simulated::{Moments, Simulated, Slopes, features_of, squared_distances};
use crate::data::effects::Effects;
use crate::kinematics::chains::Chains;
use crate::kinematics::distribution::Distribution;
use crate::kinematics::spectrum::straightening;
use crate::model::spin_basis::SpinBasis;
use crate::numeric::frame::most_central;
use crate::numeric::interpolation::{Design, Interpolation};
use crate::numeric::parallel;
use crate::numeric::point::Point;
use crate::numeric::random::{Purpose, Quasirandom};
use crate::numeric::statistics::{effective_count, probabilities};
use crate::numeric::whitening::Straightening;
use crate::simulate::smooth::{SmoothSimulation, Templates};
use nalgebra::{DMatrix, DVector};

/// So many events are simulated for each measured one, within these bounds. Their noise is allowed for.
const SIMULATED_PER_EVENT: usize = 8;
const SIMULATED: [usize; 2] = [1024, 32_768];

/// A free shape is taken to double an error at most, which keeps the Newton step from overshooting.
const LEAST_INFORMATION: f64 = 0.25;

/// The fit that is tested.
pub(crate) struct Tested<'a> {
    pub chains: Chains,
    /// Posterior draws, and which of their parameters are free.
    pub cloud: &'a [Point],
    pub free: &'a [usize],
    /// Each event in the order that stands for it.
    pub measured: Templates<'a>,
    /// Each event's weight times its probability of being signal.
    pub weights: &'a [f64],
}

pub(crate) struct ScoreTest<'a> {
    simulation: SmoothSimulation<'a>,
    features: Features,
    basis: &'a SpinBasis,
    fit: &'a Tested<'a>,
    /// The fitted shape's t, for the features as they are. It is zero unless the shape is free.
    slopes: DVector<f64>,
    pub residual: Residual,
    /// The weight of the measured events.
    count: f64,
    /// The distribution that is off the most.
    pub worst: Distribution,
}

impl<'a> ScoreTest<'a> {
    /// All angular weights are stated. None if the fitted spectrum cannot be simulated.
    pub fn new(effects: &'a Effects, basis: &'a SpinBasis, fit: &'a Tested<'a>, seed: u64) -> Option<Self> {
        let weights = fit.weights;
        let features = Features::new(fit.chains, fit.measured, effects, true);
        let size =
            (SIMULATED_PER_EVENT * weights.len()).next_power_of_two().clamp(SIMULATED[0], SIMULATED[1]);
        let size = if effects.has_free_shape() { size.max(SIMULATED[1] / 4) } else { size };
        // Cuts keep only a part of them, and there are many features.
        let size = if effects.are_in_the_laboratory() { SIMULATED[1] } else { size };
        let central = most_central(fit.cloud, fit.free, straightening(fit.chains.masses()));
        let sequence = Quasirandom::new(&mut Purpose::Goodness.stream(seed, 1));
        let simulation = SmoothSimulation::new(fit.chains, effects, fit.measured, central, sequence, 0..size);
        let simulated = Simulated::new(&simulation, &features, basis, central)?;

        let count = Some(weights.iter().sum::<f64>()).filter(|count| *count > 0.0)?;
        let measured = features_of(&features, fit.measured) * DVector::from_column_slice(weights) / count;
        // A free shape has fitted the first features, so what the others hold beyond those is left to test.
        let fitted = if effects.has_free_shape() { features.of_a_free_shape } else { 0 };
        let slopes = fitted_slopes(&simulated, &measured, count, fitted);
        let simulated_weights = tilted_weights(&simulated, &slopes);
        let moments = Moments::new(&simulated.features, &simulated_weights);
        let (whitening, kept) = moments.whitening();
        let whitening = whitening.remove_rows(0, kept.partition_point(|&feature| feature < fitted));
        (!whitening.is_empty()).then_some(())?;

        let difference = measured - &moments.mean;
        let (worst, events) = (worst(&features, &difference, &moments), effective_count(weights));
        let variance = 1.0 / events + 1.0 / effective_count(simulated_weights.as_slice());
        let fourth_moment = fourth_moment(&whitening * &simulated.features, &simulated_weights);
        let residual = Residual { difference, whitening, variance, fourth_moment, events };
        Some(Self { simulation, features, basis, fit, slopes, residual, count, worst })
    }

    /// How far each parameter would move if the tested features were fitted too, by one Newton step.
    pub fn shifts(&self) -> Option<Point> {
        let interpolation =
            Interpolation::new(self.fit.cloud, self.fit.free, Straightening::NONE, Design::LINEAR)?;
        let means_at = |masses: &Point| {
            let simulated = Simulated::new(&self.simulation, &self.features, self.basis, masses)?;
            let weights = tilted_weights(&simulated, &self.slopes);
            Some(&self.residual.whitening * (simulated.features * weights))
        };
        let means: Vec<_> =
            parallel::for_each(&interpolation.points, means_at).into_iter().collect::<Option<_>>()?;
        let slopes = (DMatrix::from_columns(&means) * &interpolation.solution).remove_column(0);

        // In the whitened masses y, ln L becomes −y²/2 + N (residual − slopes y)² / 2.
        let gradient = -self.count * slopes.tr_mul(&self.residual.tested());
        let mut curvature = (slopes.tr_mul(&slopes) * self.count).try_symmetric_eigen(1e-9, 1000)?;
        curvature.eigenvalues.apply(|lost| *lost = (1.0 - *lost).max(LEAST_INFORMATION).recip());
        Some(interpolation.whitening.displacement((curvature.recompose() * gradient).as_slice()))
    }
}

/// The best t for the first so many features, as factors of all.
fn fitted_slopes(simulated: &Simulated, measured: &DVector<f64>, count: f64, fitted: usize) -> DVector<f64> {
    if fitted == 0 {
        return DVector::zeros(measured.len());
    }
    let weights = simulated.weights(&[1.0]);
    let (whitening, kept) = Moments::new(&simulated.features, &weights).whitening();
    let whitening = whitening.rows(0, kept.partition_point(|&feature| feature < fitted));
    let (features, sum) = (whitening * &simulated.features, whitening * measured * count);
    whitening.tr_mul(&Slopes::fit(&features, &weights, &sum, count, DVector::zeros(sum.len())).t)
}

fn tilted_weights(simulated: &Simulated, slopes: &DVector<f64>) -> DVector<f64> {
    let logs = simulated.features.tr_mul(slopes) + simulated.weights(&[1.0]).map(f64::ln);
    DVector::from_vec(probabilities(logs.as_slice()))
}

/// The mean of |f − ⟨f⟩|⁴.
fn fourth_moment(features: DMatrix<f64>, weights: &DVector<f64>) -> f64 {
    let distances = squared_distances(&features, &(&features * weights));
    distances.iter().zip(weights).map(|(squared, weight)| weight * squared * squared).sum()
}

/// By the χ² of each quantity's own powers.
fn worst(features: &Features, difference: &DVector<f64>, moments: &Moments) -> Distribution {
    let chi_squared = |&quantity: &usize| {
        let own: Vec<_> =
            (0..features.len()).filter(|&it| features.terms[it].is_a_power_of(quantity)).collect();
        let covariance = moments.covariance.select_rows(&own).select_columns(&own);
        let own = Moments { mean: difference.select_rows(&own), covariance };
        (own.whitening().0 * own.mean).norm_squared()
    };
    let worst = (0..features.quantities.len()).max_by(|a, b| chi_squared(a).total_cmp(&chi_squared(b)));
    features.quantities[worst.unwrap_or(0)]
}
