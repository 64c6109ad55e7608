//! The models as generators of events.

mod collisions;
mod decays;
pub(crate) mod detector;
mod lists;
pub(crate) mod mixing;
pub(crate) mod sampler;
pub(crate) mod simulation;
pub(crate) mod smooth;
mod stage;
mod vectors;
