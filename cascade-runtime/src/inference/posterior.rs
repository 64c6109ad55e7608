//! Draws from the posterior, and its integral.

use super::convergence::Mixing;
use super::parameters::Parameter;
use crate::numeric::point::Point;

pub(crate) struct Posterior {
    pub draws: Vec<Point>,
    pub sampler: Sampler,
    pub mixing: Mixing,
    /// That of importance weights.
    pub pareto_k: Option<f64>,
    pub converged: bool,
    pub evidence: Option<Evidence>,
    /// The nuisance parameters that the model integrates out, with draws from their own posteriors.
    pub integrated: Vec<(Parameter, Vec<f64>)>,
}

/// How a posterior was drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Sampler {
    /// From a fitted distribution, and weighted by the likelihood.
    Importance,
    /// By Markov chains.
    Walkers,
    /// From the Gaussian errors of the solution to a long chain's equations.
    Gaussian,
}

/// The likelihood averaged over the prior.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Evidence {
    pub log: f64,
    /// The standard error of the logarithm.
    pub error: f64,
}

impl Posterior {
    /// For draws that needed no Markov chain, and are worth so many.
    pub fn independent(draws: Vec<Point>, sampler: Sampler, effective_size: f64) -> Self {
        let mixing = Mixing::perfect(effective_size);
        Self {
            draws,
            sampler,
            mixing,
            pareto_k: None,
            converged: true,
            evidence: None,
            integrated: Vec::new(),
        }
    }

    pub fn of_walkers(
        draws: Vec<Point>,
        mixing: Mixing,
        converged: bool,
        evidence: Option<Evidence>,
    ) -> Self {
        Self { mixing, converged, evidence, ..Self::independent(draws, Sampler::Walkers, 0.0) }
    }
}
