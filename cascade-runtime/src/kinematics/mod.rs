//! Momenta, phase-space volumes, the cone with the allowed region, and endpoints.

pub(crate) mod ascent;
pub(crate) mod breit_wigner;
pub(crate) mod chains;
pub(crate) mod cones;
pub(crate) mod derived;
pub(crate) mod distribution;
pub(crate) mod endpoints;
pub(crate) mod kernel;
pub(crate) mod momentum;
pub(crate) mod polar;
pub(crate) mod region;
pub(crate) mod spectrum;
pub(crate) mod splits;
pub(crate) mod volume;
