//! A smooth unknown factor exp(t·f) / Z on the density, and the test of whether the data ask for one.

pub(crate) mod check;
mod features;
pub(crate) mod free;
pub(crate) mod residual;
pub(crate) mod simulated;
mod tilt;
