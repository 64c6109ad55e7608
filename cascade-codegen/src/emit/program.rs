//! Lowers expressions to straight-line arithmetic, shared across all outputs of a function.

use crate::algebra::{Expressions, Label, Node, NodeId, Rational, Symbol};
use std::collections::HashMap;
use std::f64::consts::PI;

/// The index of a step.
pub(super) type Value = usize;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Step {
    Input(Symbol),
    /// The bits of an `f64`.
    Constant(u64),
    Apply(Operation, Vec<Value>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
    Negate,
    SquareRoot,
    /// The same in generic code.
    LaneRoot,
    /// 1 / x and 1 / √x, which vectors have fast ways to.
    Inverse,
    InverseRoot,
    /// a·b + c in one instruction.
    MultiplyAdd,
}

/// Whether to use fused multiply-adds. Scalar code does not: without the instruction they are slow.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Arithmetic {
    Plain,
    Fused,
}

pub(super) struct Program<'g> {
    graph: &'g Expressions,
    arithmetic: Arithmetic,
    pub steps: Vec<Step>,
    pub outputs: Vec<Value>,
    /// Variable names for the steps that compute a named expression.
    pub names: HashMap<Value, String>,
    known_steps: HashMap<Step, Value>,
    known_nodes: HashMap<NodeId, Value>,
}

fn to_float(number: Rational) -> f64 {
    *number.numer() as f64 / *number.denom() as f64
}

impl<'g> Program<'g> {
    pub fn new(graph: &'g Expressions, outputs: &[NodeId], arithmetic: Arithmetic) -> Self {
        let mut program = Self {
            graph,
            arithmetic,
            steps: Vec::new(),
            outputs: Vec::new(),
            names: HashMap::new(),
            known_steps: HashMap::new(),
            known_nodes: HashMap::new(),
        };
        program.outputs = outputs.iter().map(|&output| program.lower(output)).collect();
        program
    }

    pub fn inputs(&self) -> impl Iterator<Item = Symbol> {
        self.steps.iter().filter_map(|step| match step {
            Step::Input(symbol) => Some(*symbol),
            _ => None,
        })
    }

    /// Such as "3 additions, 1 square root". A change of sign is free.
    pub fn operation_count(&self) -> String {
        use Operation::*;
        let count = |wanted: &[Operation]| {
            let counts = |step: &&Step| matches!(step, Step::Apply(kind, _) if wanted.contains(kind));
            self.steps.iter().filter(counts).count()
        };
        let dots = self.inputs().filter(|symbol| matches!(symbol, Symbol::Dot(..)));
        let counts = [
            (dots.count(), "dot product"),
            (count(&[Add, Subtract]), "addition"),
            (count(&[Multiply]), "multiplication"),
            (count(&[MultiplyAdd]), "multiply-add"),
            (count(&[Divide, Inverse]), "division"),
            (count(&[SquareRoot, LaneRoot, InverseRoot]), "square root"),
        ];
        let phrases: Vec<_> = (counts.iter().filter(|(count, _)| *count > 0))
            .map(|(count, noun)| format!("{count} {noun}{}", if *count == 1 { "" } else { "s" }))
            .collect();
        if phrases.is_empty() { "none".to_owned() } else { phrases.join(", ") }
    }

    fn push(&mut self, step: Step) -> Value {
        *self.known_steps.entry(step).or_insert_with_key(|step| {
            self.steps.push(step.clone());
            self.steps.len() - 1
        })
    }

    fn apply<const N: usize>(&mut self, operation: Operation, operands: [Value; N]) -> Value {
        self.push(Step::Apply(operation, operands.to_vec()))
    }

    fn constant(&mut self, value: f64) -> Value {
        self.push(Step::Constant(value.to_bits()))
    }

    fn lower(&mut self, id: NodeId) -> Value {
        if let Some(&value) = self.known_nodes.get(&id) {
            return value;
        }
        let value = match self.graph.node(id) {
            Node::Pi => self.constant(PI),
            Node::Symbol(symbol) => self.push(Step::Input(symbol)),
            Node::Sum(terms) => self.sum(terms),
            Node::Product(number, bases) => self.product(to_float(number), &bases),
            Node::Named(label, body) => {
                let value = self.lower(body);
                let name = match label {
                    Label::Lambda(n, _) => format!("lambda_{n}"),
                    Label::Letter(letter, subscript) => format!("{letter}{subscript}"),
                    Label::Word(word) => word,
                };
                self.names.entry(value).or_insert(name);
                value
            }
        };
        self.known_nodes.insert(id, value);
        value
    }

    /// The two factors of a term that a multiply-add can take.
    fn fusable(&self, (id, weight): (NodeId, Rational)) -> Option<[NodeId; 2]> {
        let Node::Product(_, bases) = self.graph.node(id) else { return None };
        if self.arithmetic == Arithmetic::Plain || to_float(weight).abs() != 1.0 {
            return None;
        }
        match bases[..] {
            [(a, left), (b, right)] if left == Rational::ONE && right == left => Some([a, b]),
            [(a, power)] if power == Rational::from(2) => Some([a, a]),
            _ => None,
        }
    }

    fn sum(&mut self, mut terms: Vec<(NodeId, Rational)>) -> Value {
        // A weight that all terms share is applied once.
        let size = |weight: Rational| to_float(weight).abs();
        let first = size(terms[0].1);
        let shared = if terms.iter().all(|term| size(term.1) == first) { first } else { 1.0 };
        terms.sort_by_key(|&term| (term.1 < Rational::ZERO, self.fusable(term).is_some()));
        let mut total = None;
        for (id, weight) in terms {
            let negative = weight < Rational::ZERO;
            total = Some(if let (Some(total), Some([a, b])) = (total, self.fusable((id, weight))) {
                let (a, b) = (self.lower(a), self.lower(b));
                let a = if negative { self.apply(Operation::Negate, [a]) } else { a };
                self.apply(Operation::MultiplyAdd, [a, b, total])
            } else {
                let term = self.product(size(weight) / shared, &[(id, Rational::ONE)]);
                match (total, negative) {
                    (None, false) => term,
                    (None, true) => self.apply(Operation::Negate, [term]),
                    (Some(total), false) => self.apply(Operation::Add, [total, term]),
                    (Some(total), true) => self.apply(Operation::Subtract, [total, term]),
                }
            });
        }
        self.scaled(shared, total)
    }

    fn product(&mut self, mut number: f64, bases: &[(NodeId, Rational)]) -> Value {
        let (mut above, mut below, is_vector) = (None, None, self.arithmetic == Arithmetic::Fused);
        for &(base, exponent) in bases {
            if self.graph.node(base) == Node::Pi {
                number *= PI.powi(exponent.to_integer() as i32);
                continue;
            }
            let (mut factor, mut is_above) = (self.lower(base), exponent > Rational::ZERO);
            if !exponent.is_integer() {
                let root = match (is_vector, is_above) {
                    (false, _) => Operation::SquareRoot,
                    (true, true) => Operation::LaneRoot,
                    (true, false) => Operation::InverseRoot,
                };
                (factor, is_above) = (self.apply(root, [factor]), is_above || is_vector);
            }
            let factor = self.power(factor, exponent.numer().unsigned_abs());
            let side = if is_above { &mut above } else { &mut below };
            *side = Some(side.map_or(factor, |side| self.apply(Operation::Multiply, [side, factor])));
        }
        // A vector multiplies by the inverse, which other terms may share.
        if let Some(divisor) = below.take_if(|_| is_vector) {
            let inverse = self.apply(Operation::Inverse, [divisor]);
            above = Some(above.map_or(inverse, |above| self.apply(Operation::Multiply, [above, inverse])));
        }
        let above = self.scaled(number, above);
        below.map_or(above, |below| self.apply(Operation::Divide, [above, below]))
    }

    fn scaled(&mut self, number: f64, value: Option<Value>) -> Value {
        match value {
            None => self.constant(number),
            Some(value) if number == 1.0 => value,
            Some(value) if number == -1.0 => self.apply(Operation::Negate, [value]),
            Some(value) => {
                let number = self.constant(number);
                // A vector takes a scalar factor on its right only.
                let is_vector = self.arithmetic == Arithmetic::Fused;
                self.apply(Operation::Multiply, if is_vector { [value, number] } else { [number, value] })
            }
        }
    }

    fn power(&mut self, base: Value, exponent: u128) -> Value {
        if exponent == 1 {
            return base;
        }
        let half = self.power(base, exponent / 2);
        let square = self.apply(Operation::Multiply, [half, half]);
        if exponent % 2 == 1 { self.apply(Operation::Multiply, [square, base]) } else { square }
    }
}
