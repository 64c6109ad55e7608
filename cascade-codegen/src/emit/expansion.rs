//! What the macro expands to: a zero-sized type, and a table of the generated functions.

use super::document::document;
use super::functions::functions;
use super::notation::Notation;
use crate::derive::{Cone, Derivation};
use crate::invocation::Invocation;
use proc_macro2::TokenStream;
use quote::quote;

pub(crate) fn expansion(invocation: &Invocation, derivation: &Derivation) -> TokenStream {
    let runtime = &invocation.runtime;
    let functions = functions(derivation, runtime);
    let table = table(derivation, runtime);
    let about = format!(" The decay chain `{}`.", derivation.decay.topology());
    topology(
        invocation,
        &about,
        quote! {
            // Powers of π are folded into the constants.
            #[allow(clippy::approx_constant)]
            mod formulas {
                #functions
                #table
            }
            &formulas::DERIVED
        },
    )
}

/// After a mistake the type still exists, so that the user sees one error and no avalanche.
pub(crate) fn placeholder(invocation: &Invocation, error: syn::Error) -> TokenStream {
    topology(invocation, "", error.into_compile_error())
}

fn topology(invocation: &Invocation, about: &str, derived: TokenStream) -> TokenStream {
    let runtime = &invocation.runtime;
    let define = |header: TokenStream, name: TokenStream| {
        quote! {
            #[doc = #about]
            #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
            #header struct #name;
            impl #runtime::Topology for #name {
                fn derived(&self) -> &'static #runtime::__private::Derived { #derived }
            }
        }
    };
    match &invocation.item {
        Some(item) => {
            let (attributes, visibility, name) = (&item.attributes, &item.visibility, &item.name);
            define(quote!(#(#attributes)* #visibility), quote!(#name))
        }
        None => {
            let definition = define(quote!(), quote!(Chain));
            quote!({ #definition Chain })
        }
    }
}

fn table(derivation: &Derivation, runtime: &TokenStream) -> TokenStream {
    let decay = derivation.decay;
    let support = quote!(#runtime::__private);
    let likelihood = optional(derivation.likelihood.as_ref().map(|likelihood| {
        let domain_count = likelihood.visible_domain.len();
        quote!(#support::LikelihoodFormulas {
            domain_count: #domain_count,
            visible_domain, normalisation, reduced_normalisation, spectrum_factor,
        })
    }));
    let cone = optional(derivation.cone.as_ref().map(|cone| cone_table(cone, &support)));
    let groups = derivation.endpoints.iter().map(|endpoint| {
        let (subsets, closed) = (endpoint.subsets.iter().map(|subset| subset.0), endpoint.formula.is_some());
        quote!(#support::EndpointGroup { subsets: &[#(#subsets),*], closed: #closed })
    });
    let (topology, climb_count) = (decay.topology(), derivation.climb.len());
    let daughters = (0..decay.stages()).map(|stage| decay.daughters(stage));
    let (mass_names, visible_names) = (decay.mass_names(), decay.visible_names());
    let [text, latex] = [Notation::Text, Notation::Latex].map(|it| document(derivation, it));
    quote! {
        struct Kernels;
        impl #support::ClimbKernel for Kernels {
            #[inline(always)]
            fn part<T: Real, S: Simd>(part: Part, rows: Rows<T, S>, point: &[Column<T>], ascent: &mut Ascent<T>) {
                climb_part(part, rows, point, ascent);
            }
        }
        impl #support::DecayKernel for Kernels {
            #[inline(always)]
            fn decays<S: Simd, const MASSLESS: bool>(rows: Rows<f64, S>, masses: &Masses, splits: &mut [Split<f64>]) {
                if MASSLESS { massless_decays(rows, masses, splits) } else { decays(rows, masses, splits) }
            }
        }
        pub static DERIVED: #support::Derived = #support::Derived {
            topology: #topology,
            daughters: &[#(#daughters),*],
            mass_names: &[#(#mass_names),*],
            visible_names: &[#(#visible_names),*],
            text: #text,
            latex: #latex,
            invariants,
            likelihood: #likelihood,
            cone: #cone,
            volume_factor,
            climb_count: #climb_count,
            climb,
            climb_single: #support::climb_tile::<Kernels, f32>,
            climb_double: #support::climb_tile::<Kernels, f64>,
            decay_cosines,
            decays: #support::decay_tile::<Kernels, false>,
            massless_decays: #support::decay_tile::<Kernels, true>,
            endpoints,
            endpoint_groups: &[#(#groups),*],
        };
    }
}

fn cone_table(cone: &Cone, support: &TokenStream) -> TokenStream {
    let (coefficients, parameters) = (cone.coefficients.len(), cone.parameters.len());
    let has_density = cone.equations.is_none();
    let sum_of_logs =
        optional(has_density.then(|| quote!(#support::sum_of_logs::<Margin, #coefficients, #parameters>)));
    let equations =
        optional((!has_density).then(|| quote!(#support::EquationFormulas { residuals, residual_slopes })));
    quote!({
        struct Margin;
        impl #support::Kernel for Margin {
            #[inline(always)]
            fn margin<V: Lanes>(cone: &[V], spectrum: &[V]) -> V { margin(cone, spectrum) }
        }
        #support::ConeFormulas {
            coefficient_count: #coefficients,
            coefficients: cone_coefficients,
            parameters: cone_parameters,
            skeleton, skeleton_per_margin, measure, event_factor,
            margin: <Margin as #support::Kernel>::margin::<f64>,
            sum_of_logs: #sum_of_logs,
            equations: #equations,
        }
    })
}

fn optional(value: Option<TokenStream>) -> TokenStream {
    match value {
        Some(value) => quote!(::core::option::Option::Some(#value)),
        None => quote!(::core::option::Option::None),
    }
}
