//! The procedural half of `cascade_runtime::cascade!`. The work is in `cascade-codegen`.

use proc_macro::TokenStream;

/// Expands `path::to::runtime; chain`. Call it through `cascade_runtime::cascade!`.
#[proc_macro]
pub fn expand(input: TokenStream) -> TokenStream {
    cascade_codegen::expand(input.into()).into()
}
