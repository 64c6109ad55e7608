//! The parts of a fit's result.

use super::estimate::Estimate;
use super::status::Status;
use super::warning::Warning;
use crate::data::spin::Spin;
use crate::inference::posterior::Sampler;
use crate::kinematics::distribution::Distribution;
use crate::model::shape::residual::Residual;

/// How a result was reached.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Diagnostics {
    /// How the posterior was drawn, if there is one.
    pub sampler: Option<Sampler>,
    /// The shape of the tail of importance weights. It is below 0.7, since others are not used.
    pub pareto_k: Option<f64>,
    /// For imperfect data, by how many of its errors the worst mass moves when the likelihood is worked out afresh.
    pub numerical_error: Option<f64>,
    /// The largest factor by which the sandwich has widened the posterior, for weights or a calibrated misfit, or 1.
    pub widening: f64,
}

/// The decay angle of one intermediate particle.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct AngularFit {
    /// The particle's name.
    pub name: String,
    /// Those of the shapes of the largest spin allowed, in the order of [`Effects::angular`](crate::Effects::angular).
    pub weights: Vec<Estimate>,
    /// Their posterior means. Unlike the medians, they add up to 1.
    pub mean_weights: Vec<f64>,
    /// Each spin that was allowed, with all equally likely beforehand.
    pub spins: Vec<SpinProbability>,
    /// The weights if the most probable spin is the true one, named by that spin's shapes. Empty if they were stated.
    pub shapes: Vec<Estimate>,
}

/// How probable one spin is.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct SpinProbability {
    /// The spin.
    pub spin: Spin,
    /// Its posterior probability.
    pub probability: f64,
}

/// Whether the masses of pairs of visibles, and in a fit with the missing momentum the transverse momenta,
/// are distributed as the fitted model says.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct ShapeCheck {
    /// The probability of a misfit as large under a right model.
    pub p_value: f64,
    /// The one that is off the most.
    pub distribution: Distribution,
    /// How far each mass would move, in GeV, if the misfit were fitted. Empty unless it is significant.
    pub shifts: Vec<f64>,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) residual: Residual,
}

/// Where the unordered visibles may stand in the chain.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Assignments {
    /// Each order lists, place by place, the number from 1 of the given visible that stands there.
    pub orders: Vec<Vec<usize>>,
    /// For each event, the probability of each order if it is signal.
    pub weights: Vec<Vec<f64>>,
}

/// One of several separate solutions.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Mode {
    /// From the parent down.
    pub masses: Vec<Estimate>,
    /// Its fraction of the posterior, where there is a density to weigh it by.
    pub weight: Option<f64>,
}

/// A few events that no spectrum can produce together, by a certificate that was checked.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Exclusion {
    /// Their numbers in the sample, counting from 1.
    pub events: Vec<usize>,
    /// The proof holds for all masses from zero up to this one.
    pub max_mass: f64,
}

/// One source of error beside the data's statistics.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Systematic {
    /// `calibration`, `response`, or such as `scale of visibles 1, 3`.
    pub name: String,
    /// For each mass, the half width in GeV of the 68% interval that it would give alone.
    pub errors: Vec<f64>,
}

/// How simulated samples have corrected the masses.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Calibration {
    /// The data's masses as they were fitted.
    pub uncalibrated: Vec<Estimate>,
    /// How fast each fitted mass follows its true one. Its prior is 1 ± 0.15, which several samples narrow.
    pub slopes: Vec<f64>,
    /// The probability that the data's shape differs so much from the samples', if they simulate the data well.
    pub p_value: Option<f64>,
    /// In the order that they were given.
    pub samples: Vec<CalibrationSample>,
}

/// The fit of one simulated sample.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct CalibrationSample {
    /// The number of cascades used, or of pairs.
    pub events: usize,
    /// Its true masses.
    pub truth: Vec<f64>,
    /// Its fitted ones.
    pub masses: Vec<Estimate>,
    /// How its fit ended.
    pub status: Status,
    /// Those of its fit.
    pub warnings: Vec<Warning>,
}
