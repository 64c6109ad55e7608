//! Parameters and priors, finding a peak, sampling, evidence and diagnostics. It knows no physics.

mod boundary;
mod chart;
pub(crate) mod convergence;
pub(crate) mod ensemble;
mod evidence;
mod excursion;
pub(crate) mod importance;
pub(crate) mod parameters;
mod pareto;
pub(crate) mod peak;
pub(crate) mod posterior;
pub(crate) mod prior;
mod proposal;
mod roaming;
pub(crate) mod sandwich;
pub(crate) mod scoring;
mod surrogate;
pub(crate) mod target;
#[cfg(test)]
mod tests;
mod walker;
mod weighted;
