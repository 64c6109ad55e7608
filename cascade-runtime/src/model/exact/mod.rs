//! The likelihood of events that are perfect but for their rounding, for up to three stages.

pub(crate) mod density;
pub(super) mod edges;
pub(crate) mod likelihood;
pub(crate) mod local;
pub(crate) mod measure;
