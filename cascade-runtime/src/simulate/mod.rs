//! The models as generators of events.

mod decays;
pub(crate) mod sampler;
pub(crate) mod simulation;
pub(crate) mod smooth;
mod stage;
mod vectors;
