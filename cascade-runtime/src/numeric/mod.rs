//! Numerical tools that know no physics.

pub(crate) mod edge;
pub(crate) mod elementary;
pub(crate) mod emulator;
pub(crate) mod frame;
pub(crate) mod interpolation;
pub(crate) mod lanes;
pub(crate) mod maximum;
pub(crate) mod memory;
pub(crate) mod parallel;
pub(crate) mod point;
pub(crate) mod prefetch;
pub(crate) mod progress;
pub(crate) mod quadrature;
pub(crate) mod random;
pub(crate) mod simplex;
pub(crate) mod sorting;
pub(crate) mod statistics;
pub(crate) mod student;
pub(crate) mod tile;
pub(crate) mod vector;
pub(crate) mod whitening;
