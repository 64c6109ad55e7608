//! A smooth unknown factor exp(t·f) / Z on the density, and the test of whether the data ask for one.

pub(crate) mod check;
pub(crate) mod features;
mod polynomial;
pub(crate) mod simulated;
pub(crate) mod tilt;
