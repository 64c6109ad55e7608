//! ln L of a sample, as a function of the masses.

mod background;
pub(crate) mod benchmarks;
pub(crate) mod climb;
pub(crate) mod equations;
pub(crate) mod exact;
pub(crate) mod interface;
mod mass_sets;
pub(crate) mod missing;
pub(crate) mod mixture;
pub(crate) mod nuisance;
mod rounded;
pub(crate) mod sample;
pub(crate) mod shape;
pub(crate) mod side;
pub(crate) mod spin_basis;
