//! The likelihood of imperfect data, for any chain.
//!
//! Each event is background or signal. The signal is averaged over the orders of its visibles, and
//! carries the factors of spin and shape. `docs/imperfect-data.md` has the method.

pub(crate) mod likelihood;
pub(crate) mod roughness;
pub(crate) mod shortcut;
mod sides;
pub(crate) mod signal;
pub(crate) mod verdicts;
