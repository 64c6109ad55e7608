//! ln L of a sample, as a function of the masses.

pub(crate) mod background;
pub(crate) mod benchmarks;
pub(crate) mod climb;
pub(crate) mod density;
pub(crate) mod equations;
pub(crate) mod exact;
mod hypothesis;
pub(crate) mod interface;
mod mass_sets;
pub(crate) mod missing;
pub(crate) mod mixture;
pub(crate) mod nuisance;
pub(crate) mod precision;
pub(crate) mod rounded;
pub(crate) mod sample;
pub(crate) mod shape;
pub(crate) mod side;
pub(crate) mod spin_basis;
mod thresholds;
