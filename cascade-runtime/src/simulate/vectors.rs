//! Random numbers and directions, eight events at a time on every CPU.
//!
//! All is inlined into the dispatcher, which is the function compiled for the chosen instruction set.

use crate::numeric::lanes::{Lanes, WIDTH};
use crate::numeric::vector::Vector;
use fearless_simd::prelude::*;
use fearless_simd::{f64x8, u64x8};
use rand::Rng;
use std::f64::consts::FRAC_PI_2;

/// Eight streams of xoshiro256+ (Blackman and Vigna, arXiv:1805.01407).
pub(super) struct Streams([[u64; WIDTH]; 4]);

/// The same in registers.
pub(super) struct Flowing<S: Simd>([u64x8<S>; 4]);

impl Streams {
    pub fn new(rng: &mut impl Rng) -> Self {
        Self([[(); WIDTH]; 4].map(|word| word.map(|()| rng.next_u64())))
    }

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> Flowing<S> {
        let [a, b, c, d] = self.0;
        Flowing([a.simd_into(simd), b.simd_into(simd), c.simd_into(simd), d.simd_into(simd)])
    }
}

impl<S: Simd> Flowing<S> {
    #[inline(always)]
    pub fn stored(self) -> Streams {
        Streams(self.0.map(|word| word.to_array()))
    }

    /// Strictly between 0 and 1, with 32 random bits each.
    #[inline(always)]
    pub fn two_uniforms(&mut self) -> [f64x8<S>; 2] {
        let [a, b, c, d] = self.0;
        let (mixed_c, mixed_d) = (c ^ a, d ^ b);
        self.0 = [a ^ mixed_d, b ^ mixed_c, mixed_c ^ (b << 17), (mixed_d << 45) | (mixed_d >> 19)];
        // Below its own bits each has the other's, so that it is no grid.
        let bits = a + d;
        [fraction(bits), fraction((bits << 32) | (bits >> 32))]
    }
}

#[inline(always)]
fn fraction<S: Simd>(bits: u64x8<S>) -> f64x8<S> {
    f64x8::from_bits(bits >> 12 | 1_f64.to_bits()) - (1.0 - f64::EPSILON / 2.0)
}

/// The terms x^n / n! of sin x / x, highest first, which are exact up to x = π/4.
const SINE: [f64; 8] = {
    let (mut terms, mut index) = ([1.0; 8], 1);
    while index < 8 {
        terms[7 - index] = -terms[8 - index] / (2 * index * (2 * index + 1)) as f64;
        index += 1;
    }
    terms
};

/// The point of the unit sphere for two uniform numbers.
#[inline(always)]
pub(super) fn direction<S: Simd>(height: f64x8<S>, turn: f64x8<S>) -> [f64x8<S>; 3] {
    let quarter = turn.mul_add(FRAC_PI_2, -0.5 * FRAC_PI_2);
    let square = quarter * quarter;
    let mut series = square.mul_add(SINE[0], SINE[1]);
    for &term in &SINE[2..] {
        series = series.mul_add(square, term);
    }
    // From a quarter of φ to all of it.
    let sin = series * quarter;
    let cos_of_half = (sin * -2.0).mul_add(sin, 1.0);
    let (z, across) = (height.mul_add(2.0, -1.0), (-height).mul_add(height, height));
    let x = root(across) * (cos_of_half * 4.0).mul_add(cos_of_half, -2.0);
    [x, root(across * (-sin).mul_add(sin, 1.0)) * (sin * cos_of_half * 8.0), z]
}

#[inline(always)]
fn root<S: Simd>(squares: f64x8<S>) -> f64x8<S> {
    let mut values = squares.to_array();
    for first in (0..WIDTH).step_by(Vector::<f64, S>::LANES) {
        Vector::load(squares.simd, &values[first..]).root().store(&mut values[first..]);
    }
    values.simd_into(squares.simd)
}

/// λ_2 in terms of the kinetic energy, as for the volumes.
#[inline(always)]
pub(super) fn triangle<S: Simd>(kinetic: f64x8<S>, a: f64, b: f64x8<S>) -> f64x8<S> {
    let (with_a, twice_b) = (kinetic + 2.0 * a, b + b);
    kinetic * with_a * (kinetic + twice_b) * (with_a + twice_b)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::random::stream;
    use fearless_simd::dispatch;
    use std::f64::consts::TAU;

    #[test]
    fn a_direction_equals_its_plain_twin_at_every_level() {
        for (name, level) in crate::numeric::lanes::levels() {
            dispatch!(level, simd => {
                let mut streams = Streams::new(&mut stream(1, 0)).load(simd);
                for lane in (0..WIDTH).cycle().take(800) {
                    let [height, turn] = streams.two_uniforms();
                    let (z, (sin, cos)) = (2.0 * height[lane] - 1.0, (TAU * (turn[lane] - 0.5)).sin_cos());
                    let plain = [(1.0 - z * z).sqrt() * cos, (1.0 - z * z).sqrt() * sin, z];
                    let fast = direction(height, turn).map(|component| component[lane]);
                    assert!(fast.iter().zip(plain).all(|(a, b)| (a - b).abs() < 1e-14), "{name}: {fast:?}, {plain:?}");
                }
            });
        }
    }
}
