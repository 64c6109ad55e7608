//! Draws from the posterior, and its integral.

use super::convergence::Mixing;
use super::parameters::Parameter;
use crate::numeric::point::Point;

pub(crate) struct Posterior {
    pub draws: Vec<Point>,
    pub mixing: Mixing,
    pub converged: bool,
    pub evidence: Option<Evidence>,
    /// The nuisance parameters that the model integrates out, with draws from their own posteriors.
    pub integrated: Vec<(Parameter, Vec<f64>)>,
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
    pub fn independent(draws: Vec<Point>, effective_size: f64, evidence: Option<Evidence>) -> Self {
        Self {
            draws,
            mixing: Mixing::perfect(effective_size),
            converged: true,
            evidence,
            integrated: Vec::new(),
        }
    }
}
