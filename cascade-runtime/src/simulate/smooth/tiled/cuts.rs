//! The [soft cuts](Cuts::acceptance) on a tile's measured events.

use super::super::SOFTNESS;
use super::momenta::Momenta;
use crate::data::cuts::Cuts;
use crate::numeric::lanes::Lanes;
use crate::numeric::tile::{Column, Tile, for_rows};
use crate::numeric::vector::{Real, Vector};
use fearless_simd::Simd;

/// A visible's η, and the cosine and the sine of its φ.
#[derive(Clone, Copy, Default)]
struct Polar {
    eta: Column<f32>,
    cos: Column<f32>,
    sin: Column<f32>,
}

/// The chance of each event to pass. It is not finite for a degenerate one.
pub(super) fn acceptance(
    tile: Tile,
    cuts: &Cuts,
    visibles: &[Momenta],
    summed_pt: &[Column<f32>; 2],
) -> Column<f32> {
    let (mut acceptance, mut earlier) = (Column::filled(1.0), Vec::with_capacity(visibles.len()));
    for (index, visible) in visibles.iter().enumerate() {
        let least_pt = cuts.min_pt.as_ref().map_or(0.0, |least| least[index]);
        let own = cut_alone(tile, visible, (least_pt, cuts.max_eta), &mut acceptance);
        if let Some(least) = cuts.min_dr {
            earlier.iter().for_each(|other| keep_apart(tile, [&own, other], least, &mut acceptance));
            earlier.push(own);
        }
    }
    if let Some(least) = cuts.min_missing {
        for_rows!(rows in tile => {
            let [x, y, _] = Momenta::total(rows, visibles).p;
            let (x, y) = (rows.get(&summed_pt[0]) - x, rows.get(&summed_pt[1]) - y);
            let passing = rows.get(&acceptance) * soft_step(x.fused(x, y * y).root(), rows.all(least));
            rows.set(&mut acceptance, passing);
        });
    }
    acceptance
}

fn cut_alone(
    tile: Tile,
    visible: &Momenta,
    (least_pt, most_eta): (f64, Option<f64>),
    acceptance: &mut Column<f32>,
) -> Polar {
    let (steepest, mut polar) = (most_eta.map_or(f64::INFINITY, f64::sinh), Polar::default());
    for_rows!(rows in tile => {
        let [x, y, z] = visible.get(rows).p;
        let pt_squared = x.fused(x, y * y);
        let (pt, per_pt) = (pt_squared.root(), pt_squared.inverse_root());
        let passing = soft_step(pt, rows.all(least_pt)) * soft_step(pt * steepest, z.abs());
        rows.set(acceptance, rows.get(acceptance) * passing);

        let size_of_eta = ((z.fused(z, pt_squared).root() + z.abs()) * per_pt).ln();
        rows.set(&mut polar.eta, size_of_eta.where_positive(z) - size_of_eta.where_positive(-z));
        rows.set(&mut polar.cos, x * per_pt);
        rows.set(&mut polar.sin, y * per_pt);
    });
    polar
}

fn keep_apart(tile: Tile, [one, other]: [&Polar; 2], least: f64, acceptance: &mut Column<f32>) {
    for_rows!(rows in tile => {
        let in_eta = rows.get(&one.eta) - rows.get(&other.eta);
        let cos = rows.get(&one.cos).fused(rows.get(&other.cos), rows.get(&one.sin) * rows.get(&other.sin));
        let separation = in_eta.fused(in_eta, cos.squared_arccos().abs()).root();
        rows.set(acceptance, rows.get(acceptance) * soft_step(separation, rows.all(least)));
    });
}

#[inline(always)]
fn soft_step<S: Simd>(value: Vector<f32, S>, threshold: Vector<f32, S>) -> Vector<f32, S> {
    let excess = value / (threshold + f32::TINY) + -1.0;
    let rise = (excess * (0.5 / SOFTNESS) + 0.5).max(value.with(0.0)).min(value.with(1.0));
    rise * rise * (rise * -2.0 + 3.0)
}
