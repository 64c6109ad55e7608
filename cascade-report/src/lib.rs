//! Pictures of results.

#[doc(hidden)]
pub mod plot;
