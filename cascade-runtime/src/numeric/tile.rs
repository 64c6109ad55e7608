//! Tables of so few rows that they stay in the first-level cache, and are worked on a vector at a time.
//!
//! A long formula goes over a tile in several short loops. The CPU then overlaps the rows, where in one long
//! loop each step would wait for the last.

use super::vector::{Real, Vector};
use fearless_simd::{Level, Simd};
use std::marker::PhantomData;

/// The most rows.
pub(crate) const TILE: usize = 128;

/// One number for each row.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Column<T>(pub(crate) [T; TILE]);

impl<T: Real> Column<T> {
    pub(crate) fn filled(value: f64) -> Self {
        Self([T::of(value); TILE])
    }
}

impl Column<f32> {
    /// Sums side by side, so that the compiler can vectorise them.
    pub(crate) fn sum(&self) -> f64 {
        let mut sums = [0.0; 16];
        for values in self.0.as_chunks::<16>().0 {
            sums = std::array::from_fn(|lane| sums[lane] + values[lane]);
        }
        sums.into_iter().map(f64::from).sum()
    }
}

impl<T: Real> Default for Column<T> {
    fn default() -> Self {
        Self::filled(0.0)
    }
}

/// So many rows, and the instruction set to work on them with.
#[derive(Clone, Copy)]
pub struct Tile {
    pub(crate) len: usize,
    pub(crate) instructions: Level,
}

/// Runs a block for each vector of a tile. The block is compiled for each instruction set.
macro_rules! for_rows {
    ($rows:ident in $tile:expr => $block:expr) => {
        fearless_simd::dispatch!($tile.instructions, simd => {
            for $rows in $crate::numeric::tile::Rows::up_to(simd, $tile.len) {
                $block;
            }
        })
    };
}
pub(crate) use for_rows;

/// The rows of one vector.
#[derive(Clone, Copy)]
pub struct Rows<T, S> {
    simd: S,
    index: usize,
    precision: PhantomData<T>,
}

// All is inlined into the dispatcher, which is the function compiled for the chosen instruction set.
impl<T: Real, S: Simd> Rows<T, S> {
    /// Those that cover the first so many.
    #[inline(always)]
    pub(crate) fn up_to(simd: S, count: usize) -> impl Iterator<Item = Self> {
        let vectors = count.min(TILE).div_ceil(Vector::<T, S>::LANES);
        (0..vectors).map(move |index| Self { simd, index, precision: PhantomData })
    }

    /// The remainder tells the compiler that no bound needs a check.
    #[inline(always)]
    fn first(self) -> usize {
        self.index * Vector::<T, S>::LANES % TILE
    }

    /// Reads them.
    #[inline(always)]
    pub fn get(self, column: &Column<T>) -> Vector<T, S> {
        self.simd.vectorize(
            #[inline(always)]
            move || Vector::load(self.simd, &column.0[self.first()..]),
        )
    }

    /// Writes them.
    #[inline(always)]
    pub fn set(self, column: &mut Column<T>, value: Vector<T, S>) {
        self.simd.vectorize(
            #[inline(always)]
            move || value.store(&mut column.0[self.first()..]),
        );
    }

    /// The same value in all of them.
    #[inline(always)]
    pub fn all(self, value: f64) -> Vector<T, S> {
        Vector::splat(self.simd, value)
    }
}
