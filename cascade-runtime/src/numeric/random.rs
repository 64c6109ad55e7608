//! Seeded random numbers, in streams that do not depend on the number of threads.

use super::tile::{Column, TILE};
use fearless_simd::{Level, dispatch};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, RngExt, SeedableRng};
use rand_distr::StandardNormal;
use sobol_burley::parts::{hash, owen_scramble_rev, sobol_rev, u32_to_f32_norm};
use statrs::function::erf::erfc_inv;
use std::f64::consts::SQRT_2;
use std::sync::LazyLock;

pub(crate) type Random = Xoshiro256PlusPlus;

/// A fast generator for [`Topology::sample`](crate::Topology::sample). Any of `rand`'s will do too.
pub fn seeded_rng(seed: u64) -> impl Rng + Clone + Send + Sync {
    Random::seed_from_u64(varied(seed))
}

/// In a build for the tests, `CASCADE_SEED_SET` turns every seed into another, which exposes a test that passes by luck.
#[cfg(any(test, feature = "seed-sets"))]
fn varied(seed: u64) -> u64 {
    static SET: std::sync::LazyLock<u64> = std::sync::LazyLock::new(|| {
        let set = std::env::var("CASCADE_SEED_SET");
        set.map_or(0, |set| set.parse().expect("CASCADE_SEED_SET must be a whole number"))
    });
    seed ^ (*SET << 40)
}

#[cfg(not(any(test, feature = "seed-sets")))]
fn varied(seed: u64) -> u64 {
    seed
}

/// The generator of one numbered task within a run.
pub(crate) fn stream(seed: u64, task: u64) -> Random {
    // Hashing the seed first keeps runs with neighbouring seeds from sharing streams.
    Random::seed_from_u64(Random::seed_from_u64(varied(seed)).next_u64() ^ task)
}

#[inline]
pub(crate) fn normal(rng: &mut Random) -> f64 {
    rng.sample(StandardNormal)
}

/// A uniform number strictly between 0 and 1.
pub(crate) fn above_zero(rng: &mut Random) -> f64 {
    rng.sample(rand_distr::Open01)
}

/// The normal deviate below which this fraction lies.
pub(crate) fn normal_quantile(fraction: f64) -> f64 {
    -SQRT_2 * erfc_inv(2.0 * fraction)
}

/// What random numbers are for. Each use has streams of its own.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    Annealing = 1,
    Background,
    Climb,
    Evidence,
    Goodness,
    Importance,
    Nodes,
    Peaks,
    Scan,
    Shape,
    Strays,
    Verdicts,
    Walkers,
    Efficiency,
    Orders,
    Outlines,
    Systematics,
    Excursions,
    Responses,
    Histories,
}

impl Purpose {
    pub fn stream(self, seed: u64, number: usize) -> Random {
        stream(seed, (self as u64) << 56 | number as u64)
    }
}

/// Sobol points with Owen's scrambling: uniform in the unit cube, and far more even than random ones.
#[derive(Clone, Copy)]
pub(crate) struct Quasirandom(u32);

impl Quasirandom {
    pub fn new(rng: &mut Random) -> Self {
        Self(rng.next_u32())
    }

    /// The coordinates of one point, strictly between 0 and 1. The first are the most even.
    pub fn point(self, index: usize) -> impl FnMut() -> f64 {
        // A sequence has 2^16 points, and another scrambling follows it.
        let (seed, index) = (self.0.wrapping_add((index >> 16) as u32), index as u32 & 0xffff);
        let (mut dimension, mut four) = (0, [0.0; 4]);
        move || {
            if dimension % 4 == 0 {
                four = sobol_burley::sample_4d(index, dimension / 4, seed);
            }
            dimension += 1;
            f64::from(four[(dimension as usize - 1) % 4]) + 0.5 * f64::from(f32::EPSILON)
        }
    }

    /// As [`point`](Self::point) with another scrambling, for all the points of one tile.
    pub fn tile(self, number: usize, instructions: Level) -> impl FnMut() -> Column<f32> {
        // Before its scrambling a point is linear in the bits of its index, so all tiles follow from the first.
        static FIRST_TILE: LazyLock<Vec<[u32; TILE]>> = LazyLock::new(|| {
            let of = |dimension| std::array::from_fn(|row| sobol_rev((row as u32).reverse_bits(), dimension));
            (0..sobol_burley::NUM_DIMENSIONS).map(of).collect()
        });
        let (first, mut dimension) = (number * TILE, 0);
        let seed = hash(self.0.wrapping_add((first >> 16) as u32));
        move || {
            let offset = sobol_rev((first as u32).reverse_bits(), dimension);
            let (rows, scramble) = (&FIRST_TILE[dimension as usize], hash(seed ^ dimension));
            let mut column = Column::default();
            dispatch!(instructions, _ => for (uniform, row) in column.0.iter_mut().zip(rows) {
                let bits = owen_scramble_rev(row ^ offset, scramble).reverse_bits();
                *uniform = u32_to_f32_norm(bits) + 0.5 * f32::EPSILON;
            });
            dimension += 1;
            column
        }
    }
}

/// Picks `count` indices in proportion to the weights, at even steps along their sum.
pub(crate) fn resample(weights: &[f64], count: usize, rng: &mut Random) -> Vec<usize> {
    let step = weights.iter().sum::<f64>() / count as f64;
    let (mut picks, mut ahead) = (Vec::with_capacity(count), step * rng.random::<f64>());
    for (index, weight) in weights.iter().enumerate() {
        ahead -= weight;
        while ahead < 0.0 && picks.len() < count {
            picks.push(index);
            ahead += step;
        }
    }
    picks
}
