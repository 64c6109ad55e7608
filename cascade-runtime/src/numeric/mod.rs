//! Numerical tools that know no physics.

pub(crate) mod frame;
pub(crate) mod lanes;
pub(crate) mod quadrature;
pub(crate) mod random;
pub(crate) mod simplex;
pub(crate) mod statistics;
