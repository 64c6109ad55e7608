//! One generated function, with its operation count.

use super::inputs::{Argument, input};
use super::program::{Arithmetic, Program};
use super::statements::statements;
use crate::algebra::NodeId;
use crate::derive::{Derivation, Endpoint, Piecewise};
use Outputs::*;
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

pub(super) struct Function<'a> {
    pub name: &'static str,
    pub about: &'static str,
    pub arguments: &'static [Argument],
    pub outputs: Outputs<'a>,
}

#[derive(Clone, Copy)]
pub(super) enum Outputs<'a> {
    /// Returned.
    One(NodeId),
    /// Written to a slice.
    Many(&'a [NodeId]),
    /// Returned, and generic over scalars and vectors.
    OneLanes(NodeId),
    /// Written to a slice, each by its first case that holds.
    Cases(&'a [Endpoint]),
}

impl Function<'_> {
    pub fn definition(&self, derivation: &Derivation) -> TokenStream {
        let is_generic = matches!(self.outputs, OneLanes(_));
        let arithmetic = if is_generic { Arithmetic::Fused } else { Arithmetic::Plain };
        let program = Program::new(&derivation.expressions, &self.outputs.nodes(), arithmetic);
        let (body, results) = statements(&program, |symbol| input(derivation, symbol));

        let number = if is_generic { quote!(V) } else { quote!(f64) };
        let arguments = self.arguments.iter().map(|&argument| {
            let is_used = program.inputs().any(|symbol| Argument::of(symbol) == Some(argument));
            argument.declaration(&number, is_used)
        });
        let rest = match self.outputs {
            One(_) | OneLanes(_) => quote!((#(#arguments),*) -> #number { #body #(#results)* }),
            _ if results.is_empty() => quote!((#(#arguments,)* _out: &mut [#number]) {}),
            outputs => {
                let assignments = outputs.assignments(results);
                quote!((#(#arguments,)* out: &mut [#number]) { #body #(#assignments)* })
            }
        };

        let name = format_ident!("{}", self.name);
        // Inlining puts the arithmetic under the caller's choice of instruction set.
        let head =
            if is_generic { quote!(#[inline(always)] pub fn #name<V: Lanes>) } else { quote!(pub fn #name) };
        let documentation = documentation(self.about, &program);
        quote!(#documentation #head #rest)
    }
}

pub(super) fn documentation(about: &str, program: &Program) -> TokenStream {
    let (about, cost) = (format!(" {about}"), format!(" Operations: {}.", program.operation_count()));
    quote!(#[doc = #about] #[doc = ""] #[doc = #cost])
}

impl Outputs<'_> {
    fn nodes(self) -> Vec<NodeId> {
        match self {
            One(id) | OneLanes(id) => vec![id],
            Many(ids) => ids.to_vec(),
            Cases(endpoints) => endpoints.iter().flat_map(|it| &it.formula).flat_map(parts).collect(),
        }
    }

    /// `results` are the code of the nodes.
    fn assignments(self, results: Vec<TokenStream>) -> Vec<TokenStream> {
        let assign = |index: usize, value: TokenStream| {
            let index = Literal::usize_unsuffixed(index);
            quote!(out[#index] = #value;)
        };
        let mut results = results.into_iter();
        match self {
            Cases(endpoints) => (endpoints.iter().enumerate())
                .filter_map(|(index, it)| Some(assign(index, choice(it.formula.as_ref()?, &mut results))))
                .collect(),
            _ => results.enumerate().map(|(index, value)| assign(index, value)).collect(),
        }
    }
}

/// The expressions of a piecewise formula, in the order in which they are written.
fn parts(formula: &Piecewise) -> impl Iterator<Item = NodeId> {
    let cases = formula.cases.iter().flat_map(|case| case.conditions.iter().flatten().chain([&case.value]));
    cases.chain([&formula.otherwise]).copied()
}

/// The `if` chain of a piecewise formula, given the code of its parts.
fn choice(formula: &Piecewise, parts: &mut impl Iterator<Item = TokenStream>) -> TokenStream {
    let mut branches = TokenStream::new();
    for case in &formula.cases {
        let conditions = case.conditions.iter().map(|_| {
            let (larger, smaller) = (parts.next(), parts.next());
            quote!(#larger > #smaller)
        });
        let (conditions, value): (Vec<_>, _) = (conditions.collect(), parts.next());
        branches.extend(quote!(if #(#conditions)&&* { #value } else));
    }
    let otherwise = parts.next();
    if formula.cases.is_empty() { quote!(#otherwise) } else { quote!(#branches { #otherwise }) }
}
