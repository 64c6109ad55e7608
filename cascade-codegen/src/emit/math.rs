//! Prints expressions the way the paper writes them.

use super::cells::cell_name;
use super::notation::Notation;
use crate::algebra::{Label, Node, NodeId, Rational, Symbol, Visibles};
use crate::derive::{Derivation, row_letter};
use std::collections::HashSet;

#[derive(Clone, Copy)]
pub(super) struct Printer<'a> {
    pub derivation: &'a Derivation<'a>,
    pub notation: Notation,
}

impl Printer<'_> {
    pub fn print(self, id: NodeId) -> String {
        let notation = self.notation;
        match self.node(id) {
            Node::Pi => notation.pick("π", "\\pi").to_owned(),
            Node::Symbol(symbol) => self.symbol(symbol),
            Node::Sum(terms) => self.sum(terms),
            Node::Product(number, bases) => self.product(number, &bases),
            Node::Named(Label::Letter(letter, subscript), _) => {
                notation.subscript(&letter.to_string(), &subscript)
            }
            Node::Named(Label::Word(word), _) => word,
            Node::Named(Label::Lambda(n, arguments), _) => {
                let arguments: Vec<_> = arguments.into_iter().map(|id| self.print(id)).collect();
                notation.call(&notation.subscript(notation.pick("λ", "\\lambda"), &n.to_string()), &arguments)
            }
        }
    }

    pub fn symbol(self, symbol: Symbol) -> String {
        let (decay, notation) = (self.derivation.decay, self.notation);
        let numbered = |letter, index: usize| notation.subscript(letter, &(index + 1).to_string());
        match symbol {
            Symbol::Mass(heavy) => {
                let (name, last) = (decay.mass_names()[heavy], heavy == decay.stages());
                match (decay.named, last) {
                    (true, _) => notation.subscript(if last { "m" } else { "M" }, &notation.name(name)),
                    (false, true) => numbered("m", decay.visibles()),
                    (false, false) => notation.subscript("M", name),
                }
            }
            Symbol::VisibleMass(index) => numbered("m", index),
            Symbol::Dot(i, j) => [numbered("p", i), numbered("p", j)].join(notation.pick("·", "\\cdot ")),
            Symbol::Invariant(visibles) => self.invariant(visibles),
            Symbol::MassSquared(heavy) => notation.power(&self.symbol(Symbol::Mass(heavy)), 2.into()),
            Symbol::Component(index, axis) => numbered(["E", "px", "py", "pz"][axis], index),
            Symbol::StageProduct(i, j) if i == j => notation.power(&numbered("P", i), 2.into()),
            Symbol::StageProduct(i, j) => {
                [numbered("P", i), numbered("P", j)].join(notation.pick("·", "\\cdot "))
            }
            Symbol::VolumeRatio(stage) => {
                let [parent, daughter] = [stage, stage + 1].map(|i| self.symbol(Symbol::Mass(i)));
                let function = notation.subscript("f", &decay.daughters(stage).to_string());
                notation.call(&function, &[format!("{daughter}/{parent}")])
            }
            Symbol::Cell(cell) => cell_name(cell),
            Symbol::S => "s".to_owned(),
            Symbol::Slope { row, heavy } => {
                notation.subscript(&row_letter(row).to_string(), &heavy.to_string())
            }
            Symbol::Offset { row } => notation.subscript(&row_letter(row).to_string(), "c"),
            Symbol::GapSquared | Symbol::SumSquared => {
                let sign = if symbol == Symbol::SumSquared { " + " } else { notation.pick(" − ", " - ") };
                let ends = [0, decay.stages()].map(|heavy| self.symbol(Symbol::Mass(heavy)));
                notation.power(&format!("({})", ends.join(sign)), 2.into())
            }
            Symbol::Delta(heavy) => notation.subscript(notation.pick("δ", "\\delta"), &heavy.to_string()),
        }
    }

    /// `name = body` for each letter that the expressions use, with those that it needs before it.
    pub fn definitions(self, ids: &[NodeId]) -> Vec<String> {
        let (mut visited, mut lines) = (HashSet::new(), Vec::new());
        ids.iter().for_each(|&id| self.define(id, &mut visited, &mut lines));
        lines
    }

    fn define(self, id: NodeId, visited: &mut HashSet<NodeId>, lines: &mut Vec<String>) {
        if !visited.insert(id) {
            return;
        }
        match self.node(id) {
            Node::Sum(parts) | Node::Product(_, parts) => {
                parts.into_iter().for_each(|(part, _)| self.define(part, visited, lines));
            }
            Node::Named(Label::Letter(..), body) => {
                self.define(body, visited, lines);
                lines.push(format!("{} = {}", self.print(id), self.print(body)));
            }
            _ => {}
        }
    }

    pub fn invariant(self, visibles: Visibles) -> String {
        // Once a particle's number has two digits, m_12 could be one particle or two.
        let separator = if self.derivation.decay.visibles() < 9 { "" } else { "," };
        let numbers: Vec<_> = visibles.indices().map(|index| (index + 1).to_string()).collect();
        self.notation.power(&self.notation.subscript("m", &numbers.join(separator)), 2.into())
    }

    fn node(self, id: NodeId) -> Node {
        self.derivation.expressions.node(id)
    }

    fn sum(self, mut terms: Vec<(NodeId, Rational)>) -> String {
        let first_positive = terms.iter().position(|(_, weight)| *weight > Rational::ZERO);
        terms[..=first_positive.unwrap_or(0)].rotate_right(1);
        let mut printed = String::new();
        for (id, weight) in terms {
            let size = if weight < Rational::ZERO { -weight } else { weight };
            printed += match (weight < Rational::ZERO, printed.is_empty()) {
                (true, _) => self.notation.pick(" − ", " - "),
                (false, false) => " + ",
                (false, true) => "",
            };
            printed += &match self.node(id) {
                Node::Product(_, bases) => self.product(size, &bases),
                _ => self.product(size, &[(id, Rational::ONE)]),
            };
        }
        printed.trim_start().to_owned()
    }

    fn product(self, number: Rational, bases: &[(NodeId, Rational)]) -> String {
        if number < Rational::ZERO {
            return format!("{}{}", self.notation.pick("−", "-"), self.product(-number, bases));
        }
        // The paper's tables use negative exponents, and its endpoints fractions.
        let tabular = bases.iter().any(|&(base, _)| {
            matches!(
                self.node(base),
                Node::Named(Label::Lambda(..), _) | Node::Symbol(Symbol::VolumeRatio(_)) | Node::Pi
            )
        });
        let (mut above, mut below) = (Vec::new(), Vec::new());
        if tabular && !number.is_integer() {
            above.push(format!("({number})"));
        } else {
            above.extend((*number.numer() != 1).then(|| number.numer().to_string()));
            below.extend((*number.denom() != 1).then(|| number.denom().to_string()));
        }
        for &(base, exponent) in bases {
            match tabular || exponent > Rational::ZERO {
                true => above.push(self.power(base, exponent)),
                false => below.push(self.power(base, -exponent)),
            }
        }
        self.notation.fraction(&above, &below)
    }

    fn power(self, base: NodeId, exponent: Rational) -> String {
        let printed = self.print(base);
        let enclose = match self.node(base) {
            Node::Sum(_) if exponent == Rational::new(1, 2) => return self.notation.root(&printed),
            Node::Sum(_) | Node::Product(..) => true,
            Node::Symbol(Symbol::Invariant(_) | Symbol::Dot(..)) => exponent != Rational::ONE,
            _ => false,
        };
        self.notation.power(&if enclose { format!("({printed})") } else { printed }, exponent)
    }
}
