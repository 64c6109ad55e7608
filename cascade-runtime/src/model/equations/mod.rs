//! Chains of four or more stages, in which each event gives equations for the masses.

pub(crate) mod event;
mod least_squares;
pub(crate) mod system;
