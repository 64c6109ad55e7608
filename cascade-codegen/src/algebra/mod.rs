//! A small expression graph. Equal expressions are one node, and building one simplifies it.

mod derivative;
mod node;
mod term;

pub(crate) use derivative::Differential;
pub(crate) use node::{Label, Node, NodeId, Rational, Symbol, Visibles};
pub(crate) use term::Term;

use std::cell::RefCell;
use std::collections::HashMap;

/// The arena of nodes. Ids follow the order of creation, so output never depends on hashing.
#[derive(Default)]
pub(crate) struct Expressions {
    nodes: RefCell<Vec<Node>>,
    ids: RefCell<HashMap<Node, NodeId>>,
}

impl Expressions {
    pub fn node(&self, id: NodeId) -> Node {
        self.nodes.borrow()[id.0].clone()
    }

    fn intern(&self, node: Node) -> Term<'_> {
        let id = *self.ids.borrow_mut().entry(node).or_insert_with_key(|node| {
            let mut nodes = self.nodes.borrow_mut();
            nodes.push(node.clone());
            NodeId(nodes.len() - 1)
        });
        self.term(id)
    }

    pub fn term(&self, id: NodeId) -> Term<'_> {
        Term { id, graph: self }
    }

    pub fn number(&self, value: impl Into<Rational>) -> Term<'_> {
        self.intern(Node::Product(value.into(), Vec::new()))
    }

    pub fn pi(&self) -> Term<'_> {
        self.intern(Node::Pi)
    }

    pub fn symbol(&self, symbol: Symbol) -> Term<'_> {
        self.intern(Node::Symbol(symbol))
    }

    pub fn sum<'g>(&'g self, terms: impl IntoIterator<Item = Term<'g>>) -> Term<'g> {
        terms.into_iter().fold(self.number(0), |sum, term| sum + term)
    }

    pub fn product<'g>(&'g self, factors: impl IntoIterator<Item = Term<'g>>) -> Term<'g> {
        factors.into_iter().fold(self.number(1), |product, factor| product * factor)
    }
}
