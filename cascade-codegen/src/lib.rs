//! The compiler behind `cascade!`: parse, build the decay graph, derive, emit.
//!
//! ```
//! use cascade_codegen::DecayGraph;
//!
//! let graph: DecayGraph = "go > q sq, sq > q n2, n2 > l l n1".parse()?;
//! assert_eq!(graph.topology(), "2+2+3");
//! assert!(graph.text().contains("λ_4(M_go², M_sq², M_n2², m_n1², m_1²,"));
//! # Ok::<(), cascade_codegen::ChainError>(())
//! ```

mod algebra;
mod derive;
mod emit;
mod error;
mod graph;
mod invocation;
mod parse;

pub use error::ChainError;
pub use graph::DecayGraph;

use derive::Derivation;
use emit::Notation;
use invocation::Invocation;
use proc_macro2::TokenStream;

impl DecayGraph {
    /// The chain's formulas as plain text.
    pub fn text(&self) -> String {
        emit::document(&Derivation::of(self), Notation::Text)
    }

    /// The chain's formulas as a LaTeX document that needs only `amsmath`.
    pub fn latex(&self) -> String {
        emit::document(&Derivation::of(self), Notation::Latex)
    }

    /// The chain's formulas as Markdown with LaTeX mathematics, as notebooks render it.
    pub fn markdown(&self) -> String {
        emit::document(&Derivation::of(self), Notation::Markdown)
    }

    /// The functions that `cascade!` generates for the chain.
    #[cfg(feature = "pretty")]
    pub fn rust(&self) -> String {
        let code = emit::functions(&Derivation::of(self), &quote::quote!(::cascade_runtime));
        prettyplease::unparse(&syn::parse2(code).expect("the emitter writes valid items"))
    }

    /// The decay graph in Graphviz's DOT language.
    pub fn dot(&self) -> String {
        emit::dot(self)
    }
}

/// Expands the arguments of `cascade!`, preceded by the runtime's path and a semicolon.
#[doc(hidden)]
pub fn expand(input: TokenStream) -> TokenStream {
    let invocation: Invocation = match syn::parse2(input) {
        Ok(invocation) => invocation,
        Err(error) => return error.into_compile_error(),
    };
    match invocation.decay_graph() {
        Ok(graph) => emit::expansion(&invocation, &Derivation::of(&graph)),
        Err(error) => emit::placeholder(&invocation, error),
    }
}
