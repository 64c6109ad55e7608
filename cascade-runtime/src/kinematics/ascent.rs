//! A tile of points on their way up a chain, and the generated kernel that does their kinematics.
//!
//! Y_0 = q, and Y_(j+1) = Y_j + s_j V_j is the parent of level j, where V_j is the sum of its visibles.

#![allow(missing_docs, reason = "for generated code")]

use crate::numeric::tile::{Column, Rows, Tile, for_rows};
use crate::numeric::vector::Real;
use fearless_simd::Simd;

/// The parent of one level, as the spectrum has it.
#[derive(Clone, Copy, Default)]
pub struct Pole {
    /// M², M² less that of the particle below, and MΓ.
    pub(crate) square: f64,
    pub(crate) gap: f64,
    pub(crate) half_width: f64,
    pub per_square: f64,
    pub per_gap: f64,
}

/// One level of each point.
#[derive(Clone, Default)]
pub struct Step<T: Real> {
    /// The ends that the levels below leave V·Y, and its value.
    pub low: Column<T>,
    pub high: Column<T>,
    pub product: Column<T>,
    /// Where those ends lie along the integral of the curve that the line is drawn from.
    pub(crate) start: Column<T>,
    pub(crate) range: Column<T>,
    /// s, the true over the drawn momenta.
    pub scale: Column<T>,
    /// The parent's true squared mass, and how far that is above the pole and above the particle below.
    /// Single precision would lose those differences.
    pub square: Column<T>,
    pub(crate) offset: Column<T>,
    pub gap: Column<T>,
    /// That of this step and those below.
    pub weight: Column<T>,
}

#[derive(Default)]
pub struct Ascent<T: Real> {
    pub invisible_square: f64,
    pub poles: Vec<Pole>,
    pub steps: Vec<Step<T>>,
    /// The part of q across the plane of V_0 and V_1: its size, and its components along V_2 and beyond.
    pub rho: Column<T>,
    pub x: Column<T>,
    pub y: Column<T>,
    /// At the top. An impossible point has a weight of zero or NaN.
    pub weight: Column<T>,
    pub cosines: Vec<Column<T>>,
}

/// One of the generated functions `climb_…`.
#[derive(Clone, Copy)]
pub enum Part {
    Level(usize),
    Circle,
    Across,
    Weight,
    OffShell,
    Cosines,
}

pub trait ClimbKernel {
    fn part<T: Real, S: Simd>(part: Part, rows: Rows<T, S>, point: &[Column<T>], ascent: &mut Ascent<T>);
}

pub type ClimbTile<T> = fn(Tile, Part, &[Column<T>], &mut Ascent<T>);

pub fn climb_tile<K: ClimbKernel, T: Real>(
    tile: Tile,
    part: Part,
    point: &[Column<T>],
    ascent: &mut Ascent<T>,
) {
    for_rows!(rows in tile => K::part(part, rows, point, ascent));
}
