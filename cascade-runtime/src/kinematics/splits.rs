//! A tile of events as a string of two-body splits, and the generated kernel that gives their momenta.

#![allow(missing_docs, reason = "for generated code")]

use crate::numeric::tile::{Column, Rows, Tile};
use crate::numeric::vector::Real;
use fearless_simd::{Simd, dispatch};

/// The most that the macro accepts.
const MAX_VISIBLES: usize = 12;

#[derive(Clone, Copy, Default)]
pub struct Masses {
    pub heavy: [f64; MAX_VISIBLES],
    pub visible: [f64; MAX_VISIBLES],
    /// What each stage releases.
    pub kinetic: [f64; MAX_VISIBLES],
}

/// The split that sheds one visible.
#[derive(Clone, Default)]
pub struct Split<T: Real> {
    /// In the split's own frame.
    pub direction: [Column<T>; 3],
    /// The fraction of the stage's kinetic energy that is left after it.
    pub left: Column<T>,
    /// E, px, py and pz in the parent's frame.
    pub momentum: [Column<T>; 4],
}

pub trait DecayKernel {
    fn decays<S: Simd, const MASSLESS: bool>(rows: Rows<f64, S>, masses: &Masses, splits: &mut [Split<f64>]);
}

pub type DecayTile = fn(Tile, &Masses, &mut [Split<f64>]);

pub fn decay_tile<K: DecayKernel, const MASSLESS: bool>(
    tile: Tile,
    masses: &Masses,
    splits: &mut [Split<f64>],
) {
    dispatch!(tile.instructions, simd => {
        // With a copy of their own, the compiler moves all that depends on them alone out of the loop.
        let (masses, splits) = (*masses, &mut *splits);
        for rows in Rows::up_to(simd, tile.len) {
            K::decays::<_, MASSLESS>(rows, &masses, splits);
        }
    });
}
