//! Events with their rounding and weights, and what is known of their imperfections.

pub(crate) mod counts;
pub(crate) mod cuts;
pub(crate) mod degenerate;
pub(crate) mod distinct;
pub(crate) mod effect_options;
pub(crate) mod effects;
pub(crate) mod events;
pub(crate) mod laboratory;
pub(crate) mod missing_doubts;
pub(crate) mod names;
pub(crate) mod nudges;
pub(crate) mod objects;
pub(crate) mod orders;
pub(crate) mod permutations;
pub(crate) mod production;
pub(crate) mod recoil;
mod resolution;
pub(crate) mod response;
pub(crate) mod rounding;
mod shell;
pub(crate) mod spin;
pub(crate) mod symmetry;
