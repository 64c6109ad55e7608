//! Pseudo-experiments: sample, fit, and compare with the truth.

pub(crate) mod experiment;
pub(crate) mod summary;
pub(crate) mod toys;
