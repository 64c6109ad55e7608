//! What a response adds to a result: its summary, its warnings, and the error from its simulation's size.

pub(crate) mod doubts;
pub(super) mod sensitivity;
pub(crate) mod summary;
