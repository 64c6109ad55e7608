//! Random numbers and two-body decays, eight events at a time.
//!
//! No step fuses a multiplication with an addition, so every CPU gives the same events.
//! All is inlined into the dispatcher, which is the function compiled for the chosen instruction set.

use crate::numeric::lanes::WIDTH;
use fearless_simd::prelude::*;
use fearless_simd::{f64x8, u64x8};
use rand::Rng;
use std::f64::consts::FRAC_PI_2;

/// Eight streams of xoshiro256+ (Blackman and Vigna, arXiv:1805.01407), whose high bits are used.
pub(super) struct Streams<S: Simd>([u64x8<S>; 4]);

impl<S: Simd> Streams<S> {
    #[inline(always)]
    pub fn new(simd: S, rng: &mut impl Rng) -> Self {
        let mut word = || u64x8::load_array(simd, [(); WIDTH].map(|()| rng.next_u64()));
        Self([word(), word(), word(), word()])
    }

    /// Strictly between 0 and 1.
    #[inline(always)]
    pub fn uniform(&mut self) -> f64x8<S> {
        let [a, b, c, d] = self.0;
        let (mixed_c, mixed_d) = (c ^ a, d ^ b);
        self.0 = [a ^ mixed_d, b ^ mixed_c, mixed_c ^ (b << 17), (mixed_d << 45) | (mixed_d >> 19)];
        f64x8::from_bits((a + d) >> 12 | 1_f64.to_bits()) - (1.0 - f64::EPSILON / 2.0)
    }
}

/// The terms x^n / n! of sin x / x and of cos x, highest first, which are exact up to x = π/4.
const fn series(offset: u32) -> [f64; 9] {
    let (mut terms, mut index) = ([1.0; 9], 1);
    while index < 9 {
        let n = 2 * index as u32 + offset;
        terms[8 - index] = -terms[9 - index] / (n * (n - 1)) as f64;
        index += 1;
    }
    terms
}

/// The point of the unit sphere for two uniform numbers.
#[inline(always)]
pub(super) fn direction<S: Simd>(height: f64x8<S>, turn: f64x8<S>) -> [f64x8<S>; 3] {
    let quarter = (turn - 0.5) * FRAC_PI_2;
    let square = quarter * quarter;
    let (mut sin, mut cos) = (square * series(1)[0] + series(1)[1], square * series(0)[0] + series(0)[1]);
    for index in 2..9 {
        (sin, cos) = (sin * square + const { series(1) }[index], cos * square + const { series(0) }[index]);
    }
    sin *= quarter;
    for _doubling in 0..2 {
        (sin, cos) = ((sin + sin) * cos, (cos - sin) * (cos + sin));
    }
    let radius = (height - height * height).sqrt() * 2.0;
    [radius * cos, radius * sin, height * 2.0 - 1.0]
}

/// λ_2 in terms of the kinetic energy, as for the volumes.
#[inline(always)]
pub(super) fn triangle<S: Simd>(kinetic: f64x8<S>, a: f64, b: f64x8<S>) -> f64x8<S> {
    let (with_a, twice_b) = (kinetic + 2.0 * a, b + b);
    kinetic * with_a * (kinetic + twice_b) * (with_a + twice_b)
}

#[derive(Clone, Copy)]
pub(super) struct Bodies<S: Simd> {
    pub energy: f64x8<S>,
    pub p: [f64x8<S>; 3],
}

impl<S: Simd> Bodies<S> {
    /// Emits a visible, keeps the rest, and gives the visible. `kinetic` is what the split releases.
    #[inline(always)]
    pub fn emit(
        &mut self,
        visible: f64,
        rest: f64x8<S>,
        kinetic: f64x8<S>,
        [x, y, z]: [f64x8<S>; 3],
    ) -> Self {
        let mass = rest + kinetic + visible;
        let inverse = (mass * (self.energy + mass)).recip();
        let per_mass = inverse * (self.energy + mass);
        let size = triangle(kinetic, visible, rest).sqrt() * per_mass * 0.5;
        let own_energy = kinetic * (kinetic + rest + rest) * per_mass * 0.5
            + (kinetic + rest + visible) * per_mass * visible;
        let own = [x * size, y * size, z * size];

        let energy =
            (self.energy * own_energy + self.p[0] * own[0] + self.p[1] * own[1] + self.p[2] * own[2])
                * per_mass;
        let drag = (own_energy + energy) * inverse * mass;
        let p = [own[0] + drag * self.p[0], own[1] + drag * self.p[1], own[2] + drag * self.p[2]];
        *self =
            Self { energy: self.energy - energy, p: [self.p[0] - p[0], self.p[1] - p[1], self.p[2] - p[2]] };
        Self { energy, p }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Momentum;
    use crate::numeric::random::stream;
    use fearless_simd::{Level, dispatch};
    use std::f64::consts::TAU;

    #[test]
    fn a_decay_equals_its_plain_twin() {
        dispatch!(Level::new(), simd => {
            let (mut streams, splat) = (Streams::new(simd, &mut stream(1, 0)), |value| f64x8::splat(simd, value));
            let parent = Momentum::from_mass(150.0, 30.0, -400.0, 70.0);
            for _ in 0..100 {
                let (height, turn) = (streams.uniform(), streams.uniform());
                let mut bodies = Bodies { energy: splat(parent.energy), p: parent.p.map(splat) };
                let fast = bodies.emit(5.0, splat(100.0), splat(45.0), direction(height, turn));
                for lane in 0..WIDTH {
                    let (z, (sin, cos)) = (2.0 * height[lane] - 1.0, (TAU * (turn[lane] - 0.5)).sin_cos());
                    let size = ((150.0_f64.powi(2) + 25.0 - 1e4).powi(2) / 9e4 - 25.0).sqrt();
                    let across = size * (1.0 - z * z).sqrt();
                    let plain = Momentum::from_mass(5.0, across * cos, across * sin, size * z).boosted(&parent).components();
                    let fast = [fast.energy[lane], fast.p[0][lane], fast.p[1][lane], fast.p[2][lane]];
                    assert!(fast.iter().zip(plain).all(|(a, b)| (a - b).abs() < 1e-11), "{fast:?}, {plain:?}");
                }
            }
        });
    }
}
