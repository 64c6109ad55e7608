//! The signal's density with widths and resolution: the integral over true energies and masses.
//!
//! ```text
//! L(measured) = ∫ Π_a dw_a N(w_a) |p_a| / (w_a |p'_a|)  ∫ Π_i dM_i² B(M_i²)  P(cos θ)  L_ideal(p; M) / J
//! ```
//!
//! - w_a is the measured energy of visible a over its true one, and N the Gaussian transfer function.
//!   The true momentum p_a has the direction and the mass of the measured p'_a. The factor after N is the
//!   Jacobian between their measures d³p / 2E.
//! - M_i are the true masses, and B their Breit–Wigners, [normalised](super::thresholds) where all decays are open.
//!   P is the factor of the spins.
//! - L_ideal / J is the density of a perfect event in Π d³p / 2E. It is the integral over the invisible
//!   momentum q of one delta function for each stage's mass shell, over M_0² and the phase-space volumes.
//!
//! That density is singular at the boundary, so q is not integrated out first. The integral climbs the chain from
//! the last stage up. Each stage has one error that can meet its mass shell (Y + sV)² = M², its *line*: the common
//! scale s of its visibles' energies, or its parent's mass. The delta function then gives 1 / |∂shell / ∂line|, and
//! the scale s^n for the stage's n visibles.
//!
//! The last stage leaves q a sphere and the next a circle, which the third meets at two points with the Jacobian
//! 1 / |sin φ|. These three lines are drawn within what the stages below allow, and any above are solved for. So
//! the sum is smooth in the masses. All other errors are drawn beforehand, as is all but one Gaussian step of a
//! learnt [transfer function](unfolding).

mod climber;
mod energies;
pub(super) mod errors;
mod frame;
pub(super) mod integral;
mod line;
pub(super) mod parents;
pub(crate) mod points;
pub(crate) mod quadrature;
mod sphere;
#[cfg(test)]
mod tests;
mod unfolding;
