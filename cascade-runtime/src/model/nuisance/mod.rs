//! The background's fraction and the angular weights, which are integrated out at every spectrum.
//!
//! The density is linear in them, so once it is known by components, a thousand values cost less
//! than the components did. Their prior has point masses, which a sampler could not cross.

pub(crate) mod grid;
pub(crate) mod nodes;
pub(crate) mod sums;
