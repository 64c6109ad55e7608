//! The signal's density in the laboratory, given the measured sum R of the parents' transverse momenta.
//!
//! The climb turns each chain into a cloud of parents P with weights w, which add up to its density under a
//! flat production. For the measured visibles, in Π d³p / 2E,
//!
//! ```text
//! L = Σ_ij  w_i w_j  (2 M_i²) (2 M_j²)  h(k) g(y_i, y_j)  N(P_i + P_j − λR; λσ²)  /  ε
//! ```
//!
//! - 2 M² is the Jacobian from the climb's measure d³P / (2E M²) to d²P_T dy.
//! - h and g are the [production](crate::data::production), of half the difference k of the two P_T and of the
//!   rapidities y. The change from the two P_T to their sum and k has the Jacobian 1.
//! - N is the Gaussian of the [true sum](crate::data::recoil), in the transverse plane.
//! - ε is the [efficiency] of any stated cuts.
//!
//! A lone chain has one sum, and no k. With a response the density is not one for a given R, and the factors of its
//! [balance] take the place of N.

mod balance;
pub(super) mod cloud;
mod coupling;
pub(super) mod efficiency;
pub(super) mod integral;
pub(super) mod listed;
mod paired;
pub(crate) mod posterior;
mod production;
#[cfg(test)]
mod tests;
