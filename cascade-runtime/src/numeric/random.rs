//! Seeded random numbers, in streams that do not depend on the number of threads.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, RngExt, SeedableRng};
use rand_distr::StandardNormal;

pub(crate) type Random = Xoshiro256PlusPlus;

/// A fast generator for [`Topology::sample`](crate::Topology::sample). Any of `rand`'s will do too.
pub fn seeded_rng(seed: u64) -> impl Rng + Clone + Send + Sync {
    Random::seed_from_u64(seed)
}

/// The generator of one numbered task within a run.
pub(crate) fn stream(seed: u64, task: u64) -> Random {
    // Hashing the seed first keeps runs with neighbouring seeds from sharing streams.
    Random::seed_from_u64(Random::seed_from_u64(seed).next_u64() ^ task)
}

#[inline]
pub(crate) fn normal(rng: &mut Random) -> f64 {
    rng.sample(StandardNormal)
}
