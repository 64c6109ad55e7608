//! One particle's momentum in each event of a tile, and in each of a vector.

use crate::numeric::lanes::Lanes;
use crate::numeric::tile::{Column, Rows};
use crate::numeric::vector::Vector;
use fearless_simd::Simd;

/// E, px, py and pz.
#[derive(Clone, Copy, Default)]
pub(super) struct Momenta(pub [Column<f32>; 4]);

#[derive(Clone, Copy)]
pub(super) struct Four<S: Simd> {
    pub energy: Vector<f32, S>,
    pub p: [Vector<f32, S>; 3],
}

// All is inlined into the dispatcher, which is the function compiled for the chosen instruction set.
impl Momenta {
    #[inline(always)]
    pub fn get<S: Simd>(&self, rows: Rows<f32, S>) -> Four<S> {
        let [energy, x, y, z] = &self.0;
        Four { energy: rows.get(energy), p: [rows.get(x), rows.get(y), rows.get(z)] }
    }

    #[inline(always)]
    pub fn set<S: Simd>(&mut self, rows: Rows<f32, S>, Four { energy, p: [x, y, z] }: Four<S>) {
        for (column, component) in self.0.iter_mut().zip([energy, x, y, z]) {
            rows.set(column, component);
        }
    }

    #[inline(always)]
    pub fn total<S: Simd>(rows: Rows<f32, S>, all: &[Self]) -> Four<S> {
        let mut total = all[0].get(rows);
        for other in &all[1..] {
            total = total.plus(other.get(rows), 1.0);
        }
        total
    }
}

impl<S: Simd> Four<S> {
    /// With this energy, and its three-momentum times a factor.
    #[inline(always)]
    pub fn stretched(self, energy: Vector<f32, S>, factor: Vector<f32, S>) -> Self {
        let [x, y, z] = self.p;
        Self { energy, p: [x * factor, y * factor, z * factor] }
    }

    #[inline(always)]
    pub fn plus(self, other: Self, sign: f64) -> Self {
        let ([x, y, z], [a, b, c]) = (self.p, other.p);
        Self { energy: self.energy + other.energy * sign, p: [x + a * sign, y + b * sign, z + c * sign] }
    }

    /// That of the three-momenta.
    #[inline(always)]
    pub fn spatial_dot(self, other: Self) -> Vector<f32, S> {
        let ([x, y, z], [a, b, c]) = (self.p, other.p);
        x.fused(a, y.fused(b, z * c))
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> Vector<f32, S> {
        self.energy * other.energy - self.spatial_dot(other)
    }

    /// From the rest frame of a particle that has this momentum and mass.
    #[inline(always)]
    pub fn boosted(self, frame: Self, mass: Vector<f32, S>) -> Self {
        let energy = frame.energy.fused(self.energy, self.spatial_dot(frame)) / mass;
        let drag = (self.energy + energy) / (frame.energy + mass);
        Self { energy, ..self.plus(frame.stretched(energy, drag), 1.0) }
    }
}
