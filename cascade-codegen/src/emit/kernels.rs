//! The climb and the sampler, as straight-line code on one vector of a tile.

use super::cells::place;
use super::function::documentation;
use super::inputs::input;
use super::program::{Arithmetic, Program};
use super::statements::statements;
use crate::algebra::{Cell, Symbol};
use crate::derive::{Assignments, Derivation, Kernels};
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

pub(super) fn kernels(derivation: &Derivation) -> TokenStream {
    let kernels = Kernels::of(derivation);
    let (climb, [massive, massless]) = (climb(derivation, &kernels), &kernels.splits);
    let sampler = |name, about, outputs| {
        kernel(derivation, name, about, outputs, |_| quote!(masses: &Masses, splits: &mut [Split<T>]))
    };
    let massive =
        sampler("decays", "The sampler: each visible's momentum, from its random numbers.", massive);
    let massless = sampler("massless_decays", "The same for massless visibles.", massless);
    quote! {
        #climb
        #massive
        #massless
    }
}

/// Each part, and a function that picks one.
fn climb(derivation: &Derivation, Kernels { ascent, .. }: &Kernels) -> TokenStream {
    let mut parts = Vec::new();
    for (level, outputs) in ascent.levels.iter().enumerate() {
        let about = match level {
            0 => "The climb starts with the least V_0·q.".to_owned(),
            1 | 2 => format!("The ends of V_{level}·Y_{level} that the levels below leave."),
            _ => format!("The V_{level}·Y_{level} that the levels below leave."),
        };
        let index = Literal::usize_unsuffixed(level);
        parts.push((quote!(Level(#index)), format!("climb_level{level}"), about, outputs));
    }
    let others = [
        (quote!(Circle), "climb_circle", "The radius of the circle that two levels leave q.", &ascent.circle),
        (quote!(Across), "climb_across", "Where on that circle the third level puts q.", &ascent.across),
        (quote!(Weight), "climb_weight", "The weight of a point that has reached the top.", &ascent.weight),
        (quote!(OffShell), "climb_off_shell", "What its true masses do to the volumes.", &ascent.off_shell),
        (quote!(Cosines), "climb_cosines", "Its decay angles, for the spin factor.", &ascent.cosines),
    ];
    parts.extend(
        others.map(|(part, name, about, outputs)| (part, name.to_owned(), about.to_owned(), outputs)),
    );
    parts.retain(|(.., outputs)| !outputs.is_empty());

    let arguments = |program: &Program| {
        let is_used = program.inputs().any(|symbol| matches!(symbol, Symbol::Cell(Cell::Point(_))));
        let point = if is_used { quote!(point) } else { quote!(_point) };
        quote!(#point: &[Column<T>], ascent: &mut Ascent<T>)
    };
    let definitions =
        parts.iter().map(|(_, name, about, outputs)| kernel(derivation, name, about, outputs, arguments));
    let arms = parts.iter().map(|(part, name, ..)| {
        let name = format_ident!("{name}");
        quote!(Part::#part => #name(rows, point, ascent),)
    });
    quote! {
        #(#definitions)*
        /// One of those parts.
        #[inline(always)]
        pub fn climb_part<T: Real, S: Simd>(part: Part, rows: Rows<T, S>, point: &[Column<T>], ascent: &mut Ascent<T>) {
            match part { #(#arms)* _ => {} }
        }
    }
}

fn kernel(
    derivation: &Derivation,
    name: &str,
    about: &str,
    outputs: &Assignments,
    arguments: impl Fn(&Program) -> TokenStream,
) -> TokenStream {
    let (cells, nodes): (Vec<_>, Vec<_>) = outputs.iter().copied().unzip();
    let program = Program::new(&derivation.expressions, &nodes, Arithmetic::Fused);
    let (body, results) = statements(&program, |symbol| input(derivation, symbol));
    let places = cells.into_iter().map(|cell| place(cell, derivation.decay.stages()));
    let (name, arguments, documentation) =
        (format_ident!("{name}"), arguments(&program), documentation(about, &program));
    quote! {
        #documentation
        #[inline(always)]
        pub fn #name<T: Real, S: Simd>(rows: Rows<T, S>, #arguments) {
            #body
            #(rows.set(&mut #places, #results);)*
        }
    }
}
