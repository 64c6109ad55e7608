//! The likelihood of imperfect data, around any event density.
//!
//! Each event is background or signal. The signal is averaged over the orders of its visibles, and
//! carries the factors of spin, shape and efficiency. `docs/reference/imperfect-data.md` has the method.

pub(crate) mod likelihood;
pub(crate) mod plan;
pub(crate) mod verdicts;
