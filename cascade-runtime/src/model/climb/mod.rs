//! The signal's density with widths and resolution: the integral over true energies and masses.
//!
//! It climbs the chain from the last stage up. Each stage has one error that can meet its mass
//! shell, its *line*: the common scale of its visibles' energies, or its parent's Breit–Wigner.
//! Lines are drawn within what the stages below allow, so the sum is smooth in the masses and
//! nothing is frozen at a pilot spectrum. All other errors are drawn beforehand.

mod climber;
mod energies;
pub(super) mod errors;
mod frame;
pub(super) mod integral;
mod line;
pub(super) mod parents;
pub(crate) mod points;
pub(crate) mod quadrature;
#[cfg(test)]
mod tests;
