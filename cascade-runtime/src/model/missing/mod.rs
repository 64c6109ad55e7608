//! The signal's density in the laboratory, given the parents' summed transverse momentum.
//!
//! The climb turns each chain into a cloud of weighted parents. The density is the sum over all pairs of
//! them, times their production and a Gaussian in the transverse momentum that they leave unexplained.
//! `docs/pairs.md` has the method.

mod allocation;
pub(super) mod cloud;
mod efficiency;
mod integral;
mod interpolated;
mod production;
pub(crate) mod signal;
#[cfg(test)]
mod tests;
