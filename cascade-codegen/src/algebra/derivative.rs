//! Forward differentiation: how an expression changes when its symbols do.

use super::{Expressions, Label, Node, NodeId, Rational, Symbol, Term};
use std::collections::HashMap;

pub(crate) struct Differential<'g, F> {
    graph: &'g Expressions,
    /// The change of a symbol, or `None` if it is held fixed.
    change_of: F,
    known: HashMap<NodeId, Term<'g>>,
}

impl<'g, F: Fn(Symbol) -> Option<Symbol>> Differential<'g, F> {
    pub fn new(graph: &'g Expressions, change_of: F) -> Self {
        Self { graph, change_of, known: HashMap::new() }
    }

    pub fn of(&mut self, id: NodeId) -> Term<'g> {
        if let Some(&known) = self.known.get(&id) {
            return known;
        }
        let graph = self.graph;
        let change = match graph.node(id) {
            Node::Pi => graph.number(0),
            Node::Symbol(symbol) => (self.change_of)(symbol).map_or(graph.number(0), |it| graph.symbol(it)),
            Node::Sum(terms) => {
                graph.sum(terms.into_iter().map(|(term, weight)| self.of(term) * graph.number(weight)))
            }
            Node::Product(_, bases) => graph.sum(bases.into_iter().map(|(base, power): (_, Rational)| {
                graph.term(id) / graph.term(base) * graph.number(power) * self.of(base)
            })),
            Node::Named(Label::Letter(letter, subscript), body) => {
                self.of(body).called('d', format!("{letter}{subscript}"))
            }
            Node::Named(_, body) => self.of(body),
        };
        self.known.insert(id, change);
        change
    }
}
