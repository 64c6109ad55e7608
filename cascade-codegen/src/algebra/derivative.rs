//! Partial derivatives.

use super::arena::Expressions;
use super::node::{Node, NodeId, Symbol};
use super::term::Term;
use std::collections::HashMap;

/// Differentiates by one symbol, and does each shared subexpression once.
pub(crate) struct Derivative<'g> {
    graph: &'g Expressions,
    variable: Symbol,
    known: HashMap<NodeId, Term<'g>>,
}

impl<'g> Derivative<'g> {
    pub fn by(graph: &'g Expressions, variable: Symbol) -> Self {
        Self { graph, variable, known: HashMap::new() }
    }

    pub fn of(&mut self, id: NodeId) -> Term<'g> {
        if let Some(&known) = self.known.get(&id) {
            return known;
        }
        let graph = self.graph;
        let slope = match graph.node(id) {
            Node::Pi => graph.number(0),
            Node::Symbol(symbol) => graph.number(i128::from(symbol == self.variable)),
            Node::Sum(terms) => {
                graph.sum(terms.into_iter().map(|(term, weight)| self.of(term) * graph.number(weight)))
            }
            Node::Product(_, bases) => graph.sum(bases.into_iter().map(|(base, power)| {
                graph.term(id) / graph.term(base) * graph.number(power) * self.of(base)
            })),
            Node::Named(_, body) => self.of(body),
        };
        self.known.insert(id, slope);
        slope
    }
}
