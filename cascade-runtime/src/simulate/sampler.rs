//! Exact, unweighted events: a string of isotropic two-body splits, each of which sheds one visible.

use super::stage::{BATCH, Fractions, Stage};
use super::vectors::{Bodies, Streams, direction};
use crate::data::events::Events;
use crate::error::Error;
use crate::kinematics::derived::Derived;
use crate::kinematics::momentum::Momentum;
use crate::kinematics::spectrum::Spectrum;
use crate::numeric::lanes::WIDTH;
use crate::numeric::memory::check_memory;
use crate::numeric::random::Random;
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8};
use rand::{Rng, SeedableRng};

pub(crate) fn sample(
    chain: &Derived,
    spectrum: &Spectrum,
    count: usize,
    rng: &mut dyn Rng,
) -> Result<Events, Error> {
    sample_on(Level::new(), chain, spectrum, count, rng)
}

fn sample_on(
    level: Level,
    chain: &Derived,
    spectrum: &Spectrum,
    count: usize,
    rng: &mut dyn Rng,
) -> Result<Events, Error> {
    let visible_masses = spectrum.open_decays(chain)?;
    let pairs = spectrum.masses().windows(2);
    let stages = chain
        .emissions()
        .zip(pairs)
        .map(|(emitted, pair)| Stage::new(pair[0], &visible_masses[emitted], pair[1]));
    let stages: Vec<_> = stages.collect();

    check_memory(count, chain.visibles() * size_of::<Momentum>())?;
    let mut momenta = Vec::with_capacity(count * chain.visibles());
    let (mut rng, parent) = (Random::from_rng(rng), spectrum.masses()[0]);
    dispatch!(level, simd => fill(simd, parent, &stages, count, &mut rng, &mut momenta));
    Ok(Events::exact(chain.visibles(), momenta))
}

#[inline(always)]
fn fill<S: Simd>(
    simd: S,
    parent: f64,
    stages: &[Stage],
    count: usize,
    rng: &mut Random,
    momenta: &mut Vec<Momentum>,
) {
    let mut streams = Streams::new(simd, rng);
    let mut fractions: Vec<Vec<Fractions>> =
        stages.iter().map(|stage| vec![[0.0; _]; stage.visibles.len()]).collect();
    let visibles: usize = stages.iter().map(|stage| stage.visibles.len()).sum();
    let (mut eight, zero) = (vec![Momentum::default(); WIDTH * visibles], f64x8::splat(simd, 0.0));
    for done in (0..count).step_by(BATCH) {
        let batch = BATCH.min(count - done);
        for (stage, fractions) in stages.iter().zip(&mut fractions) {
            stage.draw(&mut streams, rng, batch, fractions);
        }
        for first in (0..batch).step_by(WIDTH) {
            let (mut rest, mut visible) = (Bodies { energy: zero + parent, p: [zero; 3] }, 0);
            for (stage, fractions) in stages.iter().zip(&fractions) {
                let mut before = zero + 1.0;
                for ((&mass, &threshold), fractions) in
                    stage.visibles.iter().zip(&stage.thresholds).zip(fractions)
                {
                    let after = f64x8::from_slice(simd, &fractions[first..first + WIDTH]);
                    let direction = direction(streams.uniform(), streams.uniform());
                    let Bodies { energy, p: [x, y, z] } = rest.emit(
                        mass,
                        after * stage.kinetic + threshold,
                        (before - after) * stage.kinetic,
                        direction,
                    );
                    for lane in 0..WIDTH {
                        eight[lane * visibles + visible] =
                            Momentum { energy: energy[lane], p: [x[lane], y[lane], z[lane]], mass };
                    }
                    (before, visible) = (after, visible + 1);
                }
            }
            momenta.extend_from_slice(&eight[..WIDTH.min(batch - first) * visibles]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::prelude::*;

    #[test]
    fn every_level_gives_the_same_events() {
        let (chain, spectrum) = (cascade!(3 + 2 + 4), Spectrum::new(&[900.0, 500.0, 300.0, 0.0]).unwrap());
        let events = |level| sample_on(level, chain.derived(), &spectrum, 301, &mut seeded_rng(1)).unwrap();
        assert!(
            crate::numeric::lanes::levels()
                .into_iter()
                .all(|(_, level)| events(level) == events(Level::new()))
        );
    }
}
