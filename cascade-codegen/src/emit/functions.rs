//! The generated functions. Users' names never reach them.

use super::function::Function;
use super::function::Outputs::*;
use super::inputs::Argument::*;
use super::kernels::kernels;
use crate::derive::{self, Derivation, Likelihood};
use proc_macro2::TokenStream;
use quote::quote;

/// The items of the generated module.
pub(crate) fn functions(derivation: &Derivation, runtime: &TokenStream) -> TokenStream {
    let invariants: Vec<_> = derivation.invariants.iter().map(|(_, id)| *id).collect();
    let mut all = vec![Function {
        name: "invariants",
        about: "The squared mass of each run of visibles: 1, 12, 123, …, 2, 23, …",
        arguments: &[Momenta],
        outputs: Many(&invariants),
    }];
    all.extend(derivation.likelihood.iter().flat_map(standard_form));
    all.extend(derivation.cone.iter().flat_map(cone_form));
    all.extend(derivation.cone.iter().flat_map(|cone| &cone.equations).flat_map(equations));
    all.push(Function {
        name: "volume_factor",
        about: "The factor of L that depends on the spectrum alone.",
        arguments: &[Masses, VolumeRatios],
        outputs: One(derivation.volume_factor),
    });
    all.push(Function {
        name: "climb",
        about: "The frame in which the integral over true energies climbs the chain.",
        arguments: &[Momenta],
        outputs: Many(&derivation.climb),
    });
    all.push(Function {
        name: "decay_cosines",
        about: "cos θ of each intermediate particle, from the products of neighbouring stages' visibles.",
        arguments: &[StageProducts, Squares],
        outputs: Many(&derivation.decay_cosines),
    });
    all.push(Function {
        name: "endpoints",
        about: "The endpoint of each group of subsets that has a closed form, for massless visibles.",
        arguments: &[Masses],
        outputs: Cases(&derivation.endpoints),
    });
    let definitions = all.iter().map(|function| function.definition(derivation));
    let kernels = kernels(derivation);
    quote! {
        use #runtime::Momentum;
        use #runtime::__private::{Ascent, Column, Lanes, Masses, Part, Real, Rows, Simd, Split};
        #(#definitions)*
        #kernels
    }
}

fn standard_form(likelihood: &Likelihood) -> [Function<'_>; 4] {
    [
        Function {
            name: "visible_domain",
            about: "The domain factors that hold visibles only.",
            arguments: &[Invariants],
            outputs: Many(&likelihood.visible_domain),
        },
        Function {
            name: "normalisation",
            about: "N, which depends on the event alone.",
            arguments: &[Invariants],
            outputs: One(likelihood.normalisation),
        },
        Function {
            name: "reduced_normalisation",
            about: "N / J, which stays finite for coplanar visibles.",
            arguments: &[Invariants],
            outputs: One(likelihood.reduced_normalisation),
        },
        Function {
            name: "spectrum_factor",
            about: "F, which holds all dependence on the spectrum.",
            arguments: &[Invariants, Masses, VolumeRatios],
            outputs: One(likelihood.spectrum_factor),
        },
    ]
}

fn cone_form(cone: &derive::Cone) -> [Function<'_>; 7] {
    [
        Function {
            name: "skeleton",
            about: "The skeleton factor, of the first four stages at most.",
            arguments: &[Invariants, Masses],
            outputs: One(cone.skeleton),
        },
        Function {
            name: "skeleton_per_margin",
            about: "The skeleton factor over the margin, which depends on the event alone.",
            arguments: &[Invariants],
            outputs: One(cone.skeleton_per_margin),
        },
        Function {
            name: "measure",
            about: "J, the factor of N that all chains share, up to its sign.",
            arguments: &[Momenta, Invariants],
            outputs: One(cone.measure),
        },
        Function {
            name: "event_factor",
            about: "The factor of L / J that depends on the event alone.",
            arguments: &[Invariants],
            outputs: One(cone.event_factor),
        },
        Function {
            name: "cone_coefficients",
            about: "The event's cone: s, then for each row the factors of δ and an offset.",
            arguments: &[Invariants],
            outputs: Many(&cone.coefficients),
        },
        Function {
            name: "cone_parameters",
            about: "What the kernel needs of a spectrum: (M_0 − m)², (M_0 + m)² and δ.",
            arguments: &[Masses],
            outputs: Many(&cone.parameters),
        },
        Function {
            name: "margin",
            about: "The vector kernel: 4sρ², positive inside the cone.",
            arguments: &[Cone, Spectrum],
            outputs: OneLanes(cone.margin),
        },
    ]
}

fn equations(equations: &derive::Equations) -> [Function<'_>; 2] {
    [
        Function {
            name: "residuals",
            about: "What must vanish: the margin, and the cone's rows beyond the fourth.",
            arguments: &[Cone, Squares],
            outputs: Many(&equations.residuals),
        },
        Function {
            name: "residual_slopes",
            about: "The derivatives of all residuals by each squared mass in turn.",
            arguments: &[Cone, Squares],
            outputs: Many(&equations.slopes),
        },
    ]
}
