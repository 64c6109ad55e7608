//! How a vector kernel reaches each cell, and what it calls it.

use crate::algebra::{Cell, Number};
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

pub(super) fn cell_name(cell: Cell) -> String {
    match cell {
        Cell::Point(Number::Factor) => "factor".to_owned(),
        Cell::Point(Number::Area) => "area".to_owned(),
        Cell::Point(Number::Product(i, j)) => format!("v{i}{j}"),
        Cell::Point(Number::Component(level, axis)) => {
            format!("v{level}_{}", ["in_v0", "in_v1", "x", "y"][axis])
        }
        Cell::Pole(level, field) | Cell::Step(level, field) | Cell::Given(field, level) => {
            format!("{field}{level}")
        }
        Cell::Ascent(field) => field.to_owned(),
        Cell::InvisibleSquare => "invisible_square".to_owned(),
        Cell::Cosine(index) => format!("cosine{index}"),
        Cell::Direction(visible, axis) => format!("n{}{}", ["x", "y", "z"][axis], visible + 1),
        Cell::Left(visible) => format!("left{}", visible + 1),
        Cell::Momentum(visible, axis) => format!("{}{}", ["e", "px", "py", "pz"][axis], visible + 1),
    }
}

/// The field or the element that it is, in a chain of so many stages.
pub(super) fn place(cell: Cell, stages: usize) -> TokenStream {
    let (at, named) = (Literal::usize_unsuffixed, |field: &str| format_ident!("{field}"));
    let element = |list: TokenStream, index: usize| {
        let index = at(index);
        quote!(#list[#index])
    };
    let field = |owner: TokenStream, name: &str| {
        let name = named(name);
        quote!(#owner.#name)
    };
    let of_split = |visible: usize, name: &str| field(element(quote!(splits), visible), name);
    match cell {
        Cell::Point(number) => {
            element(quote!(point), Number::all(stages).take_while(|it| *it != number).count())
        }
        Cell::Pole(level, name) => field(element(quote!(ascent.poles), level), name),
        Cell::Step(level, name) => field(element(quote!(ascent.steps), level), name),
        Cell::Ascent(name) => field(quote!(ascent), name),
        Cell::InvisibleSquare => quote!(ascent.invisible_square),
        Cell::Cosine(index) => element(quote!(ascent.cosines), index),
        Cell::Given(name, index) => element(field(quote!(masses), name), index),
        Cell::Direction(visible, axis) => element(of_split(visible, "direction"), axis),
        Cell::Left(visible) => of_split(visible, "left"),
        Cell::Momentum(visible, axis) => element(of_split(visible, "momentum"), axis),
    }
}

pub(super) fn read(cell: Cell, stages: usize) -> TokenStream {
    let place = place(cell, stages);
    match cell {
        Cell::Pole(..) | Cell::InvisibleSquare | Cell::Given(..) => quote!(rows.all(#place)),
        _ => quote!(rows.get(&#place)),
    }
}
