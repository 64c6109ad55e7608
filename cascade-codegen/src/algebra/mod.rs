//! A small expression graph. Equal expressions are one node, and building one simplifies it.

mod arena;
mod cell;
mod derivative;
mod node;
mod term;

pub(crate) use arena::Expressions;
pub(crate) use cell::{Cell, Number};
pub(crate) use derivative::Derivative;
pub(crate) use node::{Label, Node, NodeId, Rational, Symbol, Visibles};
pub(crate) use term::Term;
