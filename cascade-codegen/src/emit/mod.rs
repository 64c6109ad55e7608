//! The derivation, printed for the Rust compiler and for people.

mod cells;
mod document;
mod dot;
mod expansion;
mod function;
mod functions;
mod inputs;
mod kernels;
mod math;
mod notation;
mod program;
mod statements;

pub(crate) use document::document;
pub(crate) use dot::dot;
pub(crate) use expansion::{expansion, placeholder};
#[cfg(feature = "pretty")]
pub(crate) use functions::functions;
pub(crate) use notation::Notation;
