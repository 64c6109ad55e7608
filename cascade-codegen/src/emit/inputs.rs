//! How a generated function receives each symbol, and what it calls it.

use super::cells::{cell_name, read};
use crate::algebra::Symbol;
use crate::derive::{Derivation, row_letter};
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

/// The argument that holds a kind of symbol.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Argument {
    Momenta,
    Invariants,
    Masses,
    Squares,
    StageProducts,
    VolumeRatios,
    Cone,
    Spectrum,
}

impl Argument {
    /// None for the cells of a tile.
    pub fn of(symbol: Symbol) -> Option<Self> {
        Some(match symbol {
            Symbol::Cell(_) => return None,
            Symbol::VisibleMass(_) | Symbol::Dot(..) | Symbol::Component(..) => Self::Momenta,
            Symbol::Invariant(_) => Self::Invariants,
            Symbol::Mass(_) => Self::Masses,
            Symbol::MassSquared(_) => Self::Squares,
            Symbol::StageProduct(..) => Self::StageProducts,
            Symbol::VolumeRatio(_) => Self::VolumeRatios,
            Symbol::S | Symbol::Slope { .. } | Symbol::Offset { .. } => Self::Cone,
            Symbol::GapSquared | Symbol::SumSquared | Symbol::Delta(_) => Self::Spectrum,
        })
    }

    fn name(self) -> &'static str {
        match self {
            Self::Momenta => "p",
            Self::Invariants => "invariants",
            Self::Masses => "masses",
            Self::Squares => "squares",
            Self::StageProducts => "products",
            Self::VolumeRatios => "ratios",
            Self::Cone => "cone",
            Self::Spectrum => "spectrum",
        }
    }

    /// `number` is the type of one number.
    pub fn declaration(self, number: &TokenStream, used: bool) -> TokenStream {
        let name = format_ident!("{}{}", if used { "" } else { "_" }, self.name());
        if self == Self::Momenta { quote!(#name: &[Momentum]) } else { quote!(#name: &[#number]) }
    }
}

/// A symbol's variable name, and the code that reads it.
pub(super) fn input(derivation: &Derivation, symbol: Symbol) -> (String, TokenStream) {
    let at = Literal::usize_unsuffixed;
    let element = |name: String, index: usize| {
        let (array, index) = (Argument::of(symbol).map(|it| format_ident!("{}", it.name())), at(index));
        (name, quote!(#array[#index]))
    };
    // After s, row r of the cone takes r + 2 numbers.
    let row_start = |row: usize| row * (row + 3) / 2 - 1;
    match symbol {
        Symbol::Cell(cell) => (cell_name(cell), read(cell, derivation.decay.stages())),
        Symbol::Mass(i) => element(format!("mass{i}"), i),
        Symbol::MassSquared(i) => element(format!("mass{i}_squared"), i),
        Symbol::StageProduct(i, j) => element(format!("stage{}_stage{}", i + 1, j + 1), i + j),
        Symbol::VolumeRatio(i) => element(format!("volume_ratio{i}"), i),
        Symbol::S => element("s".to_owned(), 0),
        Symbol::Slope { row, heavy } => {
            element(format!("{}_per_delta{heavy}", row_letter(row)), row_start(row) + heavy)
        }
        Symbol::Offset { row } => element(format!("{}_offset", row_letter(row)), row_start(row + 1) - 1),
        Symbol::GapSquared => element("gap_squared".to_owned(), 0),
        Symbol::SumSquared => element("sum_squared".to_owned(), 1),
        Symbol::Delta(i) => element(format!("delta{i}"), 2 + i),
        Symbol::Invariant(visibles) => {
            let index = derivation.invariants.iter().position(|(listed, _)| *listed == visibles);
            let digits: String = visibles.indices().map(|index| format!("{:x}", index + 1)).collect();
            element(format!("s{digits}"), index.expect("every run is listed"))
        }
        Symbol::VisibleMass(i) => {
            let index = at(i);
            (format!("m{}", i + 1), quote!(p[#index].mass()))
        }
        Symbol::Dot(i, j) => {
            let (left, right) = (at(i), at(j));
            (format!("p{}_p{}", i + 1, j + 1), quote!(p[#left].dot(&p[#right])))
        }
        Symbol::Component(i, axis) => {
            let (name, index, axis) = (["e", "px", "py", "pz"][axis], at(i), at(axis));
            (format!("{name}{}", i + 1), quote!(p[#index].components()[#axis]))
        }
    }
}
