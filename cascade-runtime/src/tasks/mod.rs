//! Fits, identification and studies. Each picks a model and a way to explore it, and writes a result.

pub(crate) mod fit;
pub(crate) mod identify;
pub(crate) mod measure;
pub(crate) mod reconstruct;
pub(crate) mod study;
pub(crate) mod topology;
