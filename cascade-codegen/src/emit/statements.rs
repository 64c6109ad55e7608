//! Prints a program as Rust statements: inputs first, then shared subexpressions.

use super::program::{Operation, Program, Step, Value};
use crate::algebra::Symbol;
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};
use std::collections::HashSet;

/// An expression of more operations than this gets a line of its own.
const LONGEST_INLINE: usize = 6;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Sum,
    Product,
    Sign,
    Atom,
}

#[derive(Clone)]
struct Code {
    tokens: TokenStream,
    binding: Binding,
    operations: usize,
}

impl Code {
    fn atom(tokens: TokenStream) -> Self {
        Self { tokens, binding: Binding::Atom, operations: 0 }
    }

    fn at_least(&self, binding: Binding) -> TokenStream {
        let tokens = &self.tokens;
        if self.binding >= binding { quote!(#tokens) } else { quote!((#tokens)) }
    }
}

/// The `let` statements, and an expression for each output.
/// `input` gives a symbol's variable name and the code that reads it.
pub(super) fn statements(
    program: &Program,
    input: impl Fn(Symbol) -> (String, TokenStream),
) -> (TokenStream, Vec<TokenStream>) {
    let mut uses = vec![0; program.steps.len()];
    let operands = program.steps.iter().flat_map(|step| match step {
        Step::Apply(_, operands) => operands.as_slice(),
        _ => &[],
    });
    for &value in operands.chain(&program.outputs) {
        uses[value] += 1;
    }

    let (mut inputs, mut shared) = (Vec::new(), Vec::new());
    // All inputs are read first, so no step may take the name of one.
    let mut taken: HashSet<_> = program.inputs().map(|symbol| input(symbol).0).collect();
    let mut codes: Vec<Code> = Vec::new();
    for (value, step) in program.steps.iter().enumerate() {
        codes.push(match step {
            Step::Constant(bits) => constant(f64::from_bits(*bits)),
            Step::Input(symbol) => {
                let (name, read) = input(*symbol);
                let name = format_ident!("{name}");
                inputs.push((*symbol, quote!(let #name = #read;)));
                Code::atom(quote!(#name))
            }
            Step::Apply(operation, operands) => {
                let code = applied(*operation, operands, &codes);
                let given = program.names.get(&value).filter(|name| taken.insert((*name).clone()));
                let worth_a_line = given.is_some() || code.operations > LONGEST_INLINE;
                let only_an_output = uses[value] == 1 && program.outputs.contains(&value);
                if uses[value] > 1 || (worth_a_line && !only_an_output) {
                    let name = given.cloned().unwrap_or_else(|| format!("t{}", shared.len()));
                    let (name, tokens) = (format_ident!("{name}"), code.tokens);
                    shared.push(quote!(let #name = #tokens;));
                    Code::atom(quote!(#name))
                } else {
                    code
                }
            }
        });
    }
    inputs.sort_by_key(|(symbol, _)| *symbol);
    let inputs = inputs.into_iter().map(|(_, statement)| statement);
    let outputs = program.outputs.iter().map(|&value| codes[value].tokens.clone());
    (quote!(#(#inputs)* #(#shared)*), outputs.collect())
}

fn constant(value: f64) -> Code {
    let size = Literal::f64_unsuffixed(value.abs());
    match value < 0.0 {
        true => Code { tokens: quote!(-#size), binding: Binding::Sign, operations: 0 },
        false => Code::atom(quote!(#size)),
    }
}

fn applied(operation: Operation, operands: &[Value], codes: &[Code]) -> Code {
    use Binding::*;
    let operand = |index: usize, binding| codes[operands[index]].at_least(binding);
    let infix = |sign: TokenStream, binding, tighter| {
        let (left, right) = (operand(0, binding), operand(1, tighter));
        (quote!(#left #sign #right), binding)
    };
    let first = operand(0, Atom);
    let (tokens, binding) = match operation {
        Operation::Add => infix(quote!(+), Sum, Product),
        Operation::Subtract => infix(quote!(-), Sum, Product),
        Operation::Multiply => infix(quote!(*), Product, Sign),
        Operation::Divide => infix(quote!(/), Product, Sign),
        Operation::Negate => (quote!(-#first), Sign),
        Operation::SquareRoot => (quote!(#first.sqrt()), Atom),
        Operation::LaneRoot => (quote!(#first.root()), Atom),
        Operation::Inverse => (quote!(#first.inverse()), Atom),
        Operation::InverseRoot => (quote!(#first.inverse_root()), Atom),
        Operation::MultiplyAdd => {
            let (factor, addend) = (operand(1, Sum), operand(2, Sum));
            (quote!(#first.fused(#factor, #addend)), Atom)
        }
    };
    let operations = 1 + operands.iter().map(|&value| codes[value].operations).sum::<usize>();
    Code { tokens, binding, operations }
}
