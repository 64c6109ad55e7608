//! A tile of [cascades at rest](super::super::decay), in single precision.

use super::deviates::Splits;
use super::momenta::{Four, Momenta};
use crate::numeric::lanes::Lanes;
use crate::numeric::tile::{Column, Tile, for_rows};
use crate::numeric::vector::Vector;
use fearless_simd::Simd;

/// A heavy particle's true mass. Its shift from the pole is kept apart, so that a small gap keeps its digits.
#[derive(Clone, Copy)]
pub(super) struct Heavy {
    pole: f64,
    shift: Column<f32>,
    pub mass: Column<f32>,
}

impl Heavy {
    pub fn stable(pole: f64) -> Self {
        Self { pole, shift: Column::default(), mass: Column::filled(pole) }
    }

    pub fn new(tile: Tile, pole: f64, width: f64, cauchy_deviates: &Column<f32>) -> Self {
        let mut new = Self::stable(pole);
        for_rows!(rows in tile => {
            let offset = rows.get(cauchy_deviates) * (pole * width);
            let mass = (offset + pole * pole).root();
            rows.set(&mut new.shift, offset / (mass + pole));
            rows.set(&mut new.mass, mass);
        });
        new
    }
}

/// One decay of the chain.
pub(super) struct Stage<'a> {
    pub parent: &'a Heavy,
    pub daughter: &'a Heavy,
    /// Those of its visibles.
    pub masses: &'a [Column<f32>],
    pub splits: &'a [Splits],
}

impl Stage<'_> {
    /// Turns the parent's momentum into the daughter's and the visibles', and multiplies the weight by that of phase space.
    pub fn decay(
        &self,
        tile: Tile,
        heavy: &mut Momenta,
        visibles: &mut [Momenta],
        weights: &mut Column<f32>,
    ) {
        let count = visibles.len() as f64;
        for_rows!(rows in tile => {
            let mut emitted = rows.all(0.0);
            for mass in self.masses {
                emitted = emitted + rows.get(mass);
            }
            let shift = rows.get(&self.parent.shift) - rows.get(&self.daughter.shift);
            let kinetic = shift - emitted + (self.parent.pole - self.daughter.pole);
            let (mut threshold, mut before) = (rows.get(&self.daughter.mass) + emitted, rows.all(1.0));
            let (mut rest, mut rest_mass) = (heavy.get(rows), rows.get(&self.parent.mass));
            let mut weight = rows.get(weights);
            for (index, (visible, split)) in visibles.iter_mut().zip(self.splits).enumerate() {
                let (mass, left) = (rows.get(&self.masses[index]), rows.get(&split.left));
                threshold = threshold - mass;
                let next_mass = kinetic.fused(left, threshold);
                let size = breakup(kinetic * (before - left).abs(), mass, next_mass);
                if count > 1.0 {
                    let evenly_left = 1.0 - (index + 1) as f64 / count;
                    weight = weight * size / breakup(kinetic * count.recip(), mass, kinetic * evenly_left + threshold);
                }
                let [x, y, z] = &split.direction;
                let p = [rows.get(x) * size, rows.get(y) * size, rows.get(z) * size];
                let own = Four { energy: size.fused(size, mass * mass).root(), p }.boosted(rest, rest_mass);
                visible.set(rows, own);
                (rest, rest_mass, before) = (rest.plus(own, -1.0), next_mass, left);
            }
            heavy.set(rows, rest);
            rows.set(weights, weight.where_finite().where_positive(kinetic));
        });
    }
}

#[inline(always)]
fn breakup<S: Simd>(kinetic: Vector<f32, S>, a: Vector<f32, S>, b: Vector<f32, S>) -> Vector<f32, S> {
    let (with_a, twice_b) = (kinetic + a * 2.0, b * 2.0);
    (kinetic * with_a).root() * ((kinetic + twice_b) * (with_a + twice_b)).root() / ((kinetic + a + b) * 2.0)
}

/// cos θ of the middle one of three heavy particles: in its rest frame, between the visibles above and below it.
pub(super) fn cosines(tile: Tile, heavies: &[Heavy; 3], [above, below]: [&[Momenta]; 2]) -> Column<f32> {
    let ([upper, middle, lower], mut cosines) = (heavies, Column::default());
    for_rows!(rows in tile => {
        let (above, below) = (Momenta::total(rows, above), Momenta::total(rows, below));
        let [upper, middle, lower] = [rows.get(&upper.mass), rows.get(&middle.mass), rows.get(&lower.mass)];
        let (square_above, square_below, per_mass) = (above.dot(above), below.dot(below), middle.inverse());
        let energy_above = ((upper - middle) * (upper + middle) - square_above) * per_mass * 0.5;
        let energy_below = ((middle - lower) * (middle + lower) + square_below) * per_mass * 0.5;
        let size_above = (energy_above * energy_above - square_above).root();
        let size_below = (energy_below * energy_below - square_below).root();
        let cosine = (energy_above * energy_below - above.dot(below)) / (size_above * size_below);
        rows.set(&mut cosines, cosine.where_finite().max(rows.all(-1.0)).min(rows.all(1.0)));
    });
    cosines
}
