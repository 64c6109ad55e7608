//! The generated functions. Users' names never reach them.

use super::program::{Arithmetic, Program};
use super::statements::statements;
use crate::algebra::{NodeId, Symbol};
use crate::derive::{Cone, Derivation, Endpoint, Factors, Likelihood, Piecewise};
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

/// The argument through which a function receives a kind of symbol.
#[derive(Clone, Copy, PartialEq)]
enum Argument {
    Momenta,
    Invariants,
    Changes,
    Masses,
    VolumeRatios,
    Event,
    Spectrum,
}

impl Argument {
    fn of(symbol: Symbol) -> Self {
        match symbol {
            Symbol::VisibleMass(_) | Symbol::Dot(..) => Self::Momenta,
            Symbol::Invariant(_) => Self::Invariants,
            Symbol::Change(_) => Self::Changes,
            Symbol::Mass(_) => Self::Masses,
            Symbol::VolumeRatio(_) => Self::VolumeRatios,
            Symbol::Coefficient(_) => Self::Event,
            Symbol::Parameter(_) => Self::Spectrum,
        }
    }

    fn declaration(self, used: bool) -> TokenStream {
        let (name, kind) = match self {
            Self::Momenta => ("p", quote!(&[Momentum])),
            Self::Invariants => ("invariants", quote!(&[f64])),
            Self::Changes => ("changes", quote!(&[f64])),
            Self::Masses => ("masses", quote!(&[f64])),
            Self::VolumeRatios => ("ratios", quote!(&[f64])),
            Self::Event => ("event", quote!(&[V])),
            Self::Spectrum => ("spectrum", quote!(&[V])),
        };
        let name = format_ident!("{}{name}", if used { "" } else { "_" });
        quote!(#name: #kind)
    }
}

#[derive(Clone, Copy)]
enum Outputs<'a> {
    /// Returned.
    One(NodeId),
    /// Written to a slice.
    Many(&'a [NodeId]),
    /// Returned, for several events at once.
    Lanes(NodeId),
    /// Written to a slice, each by its first case that holds.
    Cases(&'a [Endpoint]),
}

use Argument::*;
use Outputs::*;

/// The items of the generated module.
pub(crate) fn functions(derivation: &Derivation, runtime: &TokenStream) -> TokenStream {
    let ids: Vec<_> = derivation.invariants.iter().map(|(_, id)| *id).collect();
    let about = "The squared mass of each run of visibles: 1, 12, 123, …, 2, 23, …";
    let invariants = function(derivation, "invariants", about, &[Momenta], Many(&ids));
    let likelihood = derivation.likelihood.as_ref().map(|it| likelihood(derivation, it));
    let cone = derivation.cone.as_ref().map(|it| cone(derivation, it, runtime));
    let about = "The endpoint of each group of subsets that has a closed form, for massless visibles.";
    let endpoints = function(derivation, "endpoints", about, &[Masses], Cases(&derivation.endpoints));
    quote! {
        use #runtime::Momentum;
        #invariants
        #likelihood
        #cone
        #endpoints
    }
}

fn likelihood(derivation: &Derivation, likelihood: &Likelihood) -> TokenStream {
    let emit = |name, about, arguments, outputs| function(derivation, name, about, arguments, outputs);
    TokenStream::from_iter([
        emit(
            "visible_domain",
            "The domain factors that hold visibles only.",
            &[Invariants],
            Many(&likelihood.visible_domain),
        ),
        emit("skeleton", "The skeleton factor.", &[Invariants, Masses], One(likelihood.skeleton)),
        emit(
            "normalisation",
            "N, which depends on the event alone.",
            &[Invariants],
            One(likelihood.normalisation),
        ),
        emit(
            "spectrum_factor",
            "F, which holds all dependence on the spectrum.",
            &[Invariants, Masses, VolumeRatios],
            One(likelihood.spectrum_factor),
        ),
    ])
}

fn cone(derivation: &Derivation, (cone, factors): &(Cone, Factors), runtime: &TokenStream) -> TokenStream {
    let emit = |name, about, arguments, outputs| function(derivation, name, about, arguments, outputs);
    TokenStream::from_iter([
        emit("measure", "J, the factor of N that all chains share.", &[Invariants], One(factors.measure)),
        emit(
            "event_factor",
            "The factor of L / J that depends on the event alone.",
            &[Invariants],
            One(factors.event_factor),
        ),
        emit(
            "volume_factor",
            "The factor of L that depends on the spectrum alone.",
            &[Masses, VolumeRatios],
            One(factors.volume_factor),
        ),
        emit(
            "cone_coefficients",
            "The event's cone: s, then for each row the factors of δ and a constant.",
            &[Invariants],
            Many(&cone.coefficients),
        ),
        emit(
            "cone_parameters",
            "What the kernel needs of a spectrum: (M_0 − m)², (M_0 + m)² and δ.",
            &[Masses],
            Many(&cone.parameters),
        ),
        emit(
            "cone_changes",
            "The derivatives of the cone's coefficients along a change of the invariants.",
            &[Invariants, Changes],
            Many(&cone.changes),
        ),
        quote!(use #runtime::__private::Lanes;),
        emit(
            "clearance",
            "The vector kernel: 4sρ², positive inside the cone.",
            &[Event, Spectrum],
            Lanes(cone.clearance),
        ),
    ])
}

fn function(
    derivation: &Derivation,
    name: &str,
    about: &str,
    arguments: &[Argument],
    outputs: Outputs,
) -> TokenStream {
    let graph = &derivation.expressions;
    let program = match outputs {
        One(id) => Program::new(graph, &[id], Arithmetic::Plain),
        Many(ids) => Program::new(graph, ids, Arithmetic::Plain),
        Cases(endpoints) => {
            let formulas = endpoints.iter().filter_map(|endpoint| endpoint.formula.as_ref());
            Program::new(graph, &formulas.flat_map(parts).collect::<Vec<_>>(), Arithmetic::Plain)
        }
        Lanes(id) => Program::new(graph, &[id], Arithmetic::Fused),
    };
    let (body, results) = statements(&program, |symbol| input(derivation, symbol));
    let arguments = arguments.iter().map(|&argument| {
        argument.declaration(program.inputs().any(|symbol| Argument::of(symbol) == argument))
    });
    let name = format_ident!("{name}");
    let definition = match outputs {
        One(_) => quote!(pub fn #name(#(#arguments),*) -> f64 { #body #(#results)* }),
        Many([]) | Cases([]) => quote!(pub fn #name(#(#arguments,)* _out: &mut [f64]) {}),
        Many(ids) => {
            let places = (0..ids.len()).map(Literal::usize_unsuffixed);
            quote!(pub fn #name(#(#arguments,)* out: &mut [f64]) { #body #(out[#places] = #results;)* })
        }
        Cases(endpoints) => {
            let mut results = results.into_iter();
            let assignments = endpoints.iter().enumerate().filter_map(|(place, endpoint)| {
                let (place, value) =
                    (Literal::usize_unsuffixed(place), choice(endpoint.formula.as_ref()?, &mut results));
                Some(quote!(out[#place] = #value;))
            });
            quote!(pub fn #name(#(#arguments,)* out: &mut [f64]) { #body #(#assignments)* })
        }
        // Inlining puts the arithmetic under the caller's choice of instruction set.
        Lanes(_) => quote! {
            #[inline(always)]
            pub fn #name<V: Lanes>(#(#arguments),*) -> V { #body #(#results)* }
        },
    };
    let (about, cost) = (format!(" {about}"), format!(" Operations: {}.", program.operation_count()));
    quote!(#[doc = #about] #[doc = ""] #[doc = #cost] #definition)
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

fn input(derivation: &Derivation, symbol: Symbol) -> (String, TokenStream) {
    let at = Literal::usize_unsuffixed;
    let element = |name: String, array: TokenStream, index| {
        let index = at(index);
        (name, quote!(#array[#index]))
    };
    match symbol {
        Symbol::Mass(i) => element(format!("mass{i}"), quote!(masses), i),
        Symbol::VolumeRatio(i) => element(format!("f{i}"), quote!(ratios), i),
        Symbol::Coefficient(i) => element(format!("c{i}"), quote!(event), i),
        Symbol::Parameter(i) => element(format!("a{i}"), quote!(spectrum), i),
        Symbol::Invariant(visibles) | Symbol::Change(visibles) => {
            let place = derivation.invariants.iter().position(|(listed, _)| *listed == visibles);
            let digits: String = visibles.indices().map(|index| format!("{:x}", index + 1)).collect();
            let (prefix, array) = if Argument::of(symbol) == Changes {
                ("ds", quote!(changes))
            } else {
                ("s", quote!(invariants))
            };
            element(format!("{prefix}{digits}"), array, place.expect("every run is listed"))
        }
        Symbol::VisibleMass(i) => {
            let index = at(i);
            (format!("m{}", i + 1), quote!(p[#index].mass()))
        }
        Symbol::Dot(i, j) => {
            let (left, right) = (at(i), at(j));
            (format!("p{}_p{}", i + 1, j + 1), quote!(p[#left].dot(&p[#right])))
        }
    }
}
