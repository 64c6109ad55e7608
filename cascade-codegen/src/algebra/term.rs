//! Arithmetic on expressions. Like terms and like factors are collected, and constants folded.

use super::arena::Expressions;
use super::node::{Label, Node, NodeId, Rational, Symbol};
use std::collections::BTreeMap;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// A handle on a node that supports the usual operators.
#[derive(Clone, Copy)]
pub(crate) struct Term<'g> {
    pub id: NodeId,
    graph: &'g Expressions,
}

type Weighted = Vec<(NodeId, Rational)>;

/// Adds up the weights of equal nodes, and drops those that cancel.
fn collect(entries: impl IntoIterator<Item = (NodeId, Rational)>) -> Weighted {
    let mut totals = BTreeMap::new();
    for (id, weight) in entries {
        *totals.entry(id).or_insert(Rational::ZERO) += weight;
    }
    totals.into_iter().filter(|(_, total)| *total != Rational::ZERO).collect()
}

impl Expressions {
    fn intern(&self, node: Node) -> Term<'_> {
        self.term(self.id_of(node))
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

impl<'g> Term<'g> {
    pub fn named(self, label: Label) -> Self {
        self.graph.intern(Node::Named(label, self.id))
    }

    /// Names the term by a letter and a subscript, unless it is a mere number or symbol.
    pub fn called(self, letter: char, subscript: impl ToString) -> Self {
        self.named_unless_plain(Label::Letter(letter, subscript.to_string()))
    }

    /// The same with a variable's name.
    pub fn known_as(self, word: impl ToString) -> Self {
        self.named_unless_plain(Label::Word(word.to_string()))
    }

    fn named_unless_plain(self, label: Label) -> Self {
        match self.graph.node(self.id) {
            Node::Symbol(_) | Node::Named(..) => self,
            Node::Product(_, bases) if bases.is_empty() => self,
            _ => self.named(label),
        }
    }

    pub fn squared(self) -> Self {
        self.pow(2)
    }

    pub fn pow(self, exponent: i32) -> Self {
        let (number, bases) = self.factors();
        let scale = Rational::from(i128::from(exponent));
        self.multiplied(number.pow(exponent), bases.into_iter().map(|(id, power)| (id, power * scale)))
    }

    /// The square root of a term whose factors are all positive.
    pub fn sqrt(self) -> Self {
        let (number, bases) = self.factors();
        let half = Rational::new(1, 2);
        let root = Rational::new(number.numer().abs().isqrt(), number.denom().isqrt());
        if root * root == number && bases.iter().all(|(_, power)| power.is_integer()) {
            self.multiplied(root, bases.into_iter().map(|(id, power)| (id, power * half)))
        } else {
            self.multiplied(Rational::ONE, [(self.id, half)])
        }
    }

    /// The product of the factors with negative exponents, inverted.
    pub fn denominator(self) -> Self {
        let below = self.factors().1.into_iter().filter(|(_, power)| *power < Rational::ZERO);
        self.multiplied(Rational::ONE, below.map(|(id, power)| (id, -power)))
    }

    fn factors(self) -> (Rational, Weighted) {
        match self.graph.node(self.id) {
            Node::Product(number, bases) => (number, bases),
            _ => (Rational::ONE, vec![(self.id, Rational::ONE)]),
        }
    }

    fn terms(self) -> Weighted {
        match self.graph.node(self.id) {
            Node::Sum(terms) => terms,
            Node::Product(number, bases) => vec![(self.multiplied(Rational::ONE, bases).id, number)],
            _ => vec![(self.id, Rational::ONE)],
        }
    }

    fn multiplied(self, number: Rational, bases: impl IntoIterator<Item = (NodeId, Rational)>) -> Self {
        let bases = if number == Rational::ZERO { Vec::new() } else { collect(bases) };
        if let [(base, power)] = bases[..]
            && power == Rational::ONE
        {
            if number == Rational::ONE {
                return self.graph.term(base);
            }
            if let Node::Sum(terms) = self.graph.node(base) {
                return self.added(terms.into_iter().map(|(id, weight)| (id, weight * number)));
            }
        }
        self.graph.intern(Node::Product(number, bases))
    }

    fn added(self, terms: impl IntoIterator<Item = (NodeId, Rational)>) -> Self {
        let terms = collect(terms);
        match terms[..] {
            [] => self.graph.number(0),
            [(only, weight)] => self.graph.term(only) * self.graph.number(weight),
            _ => self.graph.intern(Node::Sum(terms)),
        }
    }
}

impl Add for Term<'_> {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        self.added(self.terms().into_iter().chain(other.terms()))
    }
}

impl Mul for Term<'_> {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let ((left, left_bases), (right, right_bases)) = (self.factors(), other.factors());
        self.multiplied(left * right, left_bases.into_iter().chain(right_bases))
    }
}

impl Neg for Term<'_> {
    type Output = Self;
    fn neg(self) -> Self {
        self * self.graph.number(-1)
    }
}

impl Sub for Term<'_> {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self.add(-other)
    }
}

impl Div for Term<'_> {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        self.mul(other.pow(-1))
    }
}

#[cfg(test)]
mod tests {
    use crate::algebra::{Expressions, Symbol};

    #[test]
    fn equal_expressions_are_one_node() {
        let graph = Expressions::default();
        let [a, b] = [0, 1].map(|index| graph.symbol(Symbol::Mass(index)));
        let number = |value: i128| graph.number(value);
        assert_eq!((a + b - a).id, b.id);
        assert_eq!((a * b / a).id, b.id);
        assert_eq!(((a + b) * number(2)).id, (b + a + b + a).id);
        assert_eq!((number(4) * a * a).sqrt().id, (a + a).id);
        assert_eq!((a * number(0) + number(2) * number(3)).id, number(6).id);
        assert_ne!((number(2) * a * a).sqrt().id, a.id);
    }
}
