//! Prints expressions the way the paper writes them.

use super::Notation;
use crate::algebra::{Label, Node, NodeId, Rational, Symbol, Visibles};
use crate::derive::Derivation;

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
            Symbol::Change(visibles) => format!("d{}", self.invariant(visibles)),
            Symbol::VolumeRatio(stage) => {
                let [parent, daughter] = [stage, stage + 1].map(|i| self.symbol(Symbol::Mass(i)));
                let function = notation.subscript("f", &decay.daughters(stage).to_string());
                notation.call(&function, &[format!("{daughter}/{parent}")])
            }
            Symbol::Coefficient(index) => notation.subscript("c", &index.to_string()),
            Symbol::Parameter(index) => notation.subscript("a", &index.to_string()),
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
