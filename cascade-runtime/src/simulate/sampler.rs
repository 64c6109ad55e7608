//! Exact, unweighted events: a string of isotropic two-body splits, each of which sheds one visible.

use super::stage::{BATCH, Stage};
use super::vectors::{Streams, direction};
use crate::data::events::Events;
use crate::data::events::store::Store;
use crate::error::Error;
use crate::kinematics::derived::Derived;
use crate::kinematics::momentum::Momentum;
use crate::kinematics::spectrum::Spectrum;
use crate::kinematics::splits::{DecayTile, Masses, Split};
use crate::numeric::lanes::{WIDTH, instructions};
use crate::numeric::memory::check_memory;
use crate::numeric::prefetch::Upcoming;
use crate::numeric::random::Random;
use crate::numeric::tile::{Column, Tile};
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x4};
use rand::{Rng, SeedableRng};

/// Eight momenta fill five cache lines. The next batch gets so many for eight directions, and for four momenta.
const LINES_WHILE_DRAWING: usize = 3;
const LINES_WHILE_WRITING: usize = 1;

pub(crate) fn sample(
    chain: &Derived,
    spectrum: &Spectrum,
    count: usize,
    rng: &mut dyn Rng,
) -> Result<Events, Error> {
    let mut sampler = Sampler::new(chain, spectrum, rng)?;
    check_memory(count, chain.visibles() * size_of::<Momentum>())?;
    if let Some(mut store) = Store::in_large_pages(count * chain.visibles()) {
        sampler.fill(&mut store);
        return Ok(Events::exact(chain.visibles(), store));
    }
    // Batches stay in the cache, which saves filling the whole vector twice.
    let mut momenta = Vec::with_capacity(count * chain.visibles());
    let mut batch = vec![Momentum::default(); BATCH.min(count) * chain.visibles()];
    for done in (0..count).step_by(BATCH) {
        let batch = &mut batch[..BATCH.min(count - done) * chain.visibles()];
        sampler.fill(batch);
        momenta.extend_from_slice(batch);
    }
    Ok(Events::exact(chain.visibles(), momenta))
}

/// The momenta must make whole events.
pub(crate) fn sample_into(
    chain: &Derived,
    spectrum: &Spectrum,
    momenta: &mut [Momentum],
    rng: &mut dyn Rng,
) -> Result<(), Error> {
    Sampler::new(chain, spectrum, rng)?.fill(momenta);
    Ok(())
}

struct Sampler {
    stages: Vec<Stage>,
    masses: Masses,
    kernel: DecayTile,
    instructions: Level,
    streams: Streams,
    rng: Random,
    splits: Vec<Split<f64>>,
}

impl Sampler {
    fn new(chain: &Derived, spectrum: &Spectrum, rng: &mut dyn Rng) -> Result<Self, Error> {
        let (heavy, visible) = (spectrum.masses(), spectrum.open_decays(chain)?);
        let stages = chain.emissions().zip(heavy.windows(2));
        let stages: Vec<_> =
            stages.map(|(emitted, pair)| Stage::new(pair[0], &visible[emitted], pair[1])).collect();
        let mut masses = Masses::default();
        masses.heavy[..heavy.len()].copy_from_slice(heavy);
        masses.visible[..visible.len()].copy_from_slice(&visible);
        masses.kinetic.iter_mut().zip(&stages).for_each(|(kinetic, stage)| *kinetic = stage.kinetic);

        let kernel =
            if visible.iter().all(|&mass| mass == 0.0) { chain.massless_decays } else { chain.decays };
        let mut rng = Random::from_rng(rng);
        let (streams, splits) = (Streams::new(&mut rng), vec![Split::default(); visible.len()]);
        Ok(Self { stages, masses, kernel, instructions: instructions(), streams, rng, splits })
    }

    fn fill(&mut self, mut momenta: &mut [Momentum]) {
        let size = BATCH * self.splits.len();
        while !momenta.is_empty() {
            let batch;
            (batch, momenta) = momenta.split_at_mut(size.min(momenta.len()));
            let tile = Tile { len: batch.len() / self.splits.len(), instructions: self.instructions };
            let mut next = Upcoming::new(&momenta[..size.min(momenta.len())]);
            dispatch!(self.instructions, simd => self.draw(simd, tile.len, &mut next));
            (self.kernel)(tile, &self.masses, &mut self.splits);
            dispatch!(self.instructions, simd => self.write(simd, batch, &mut next));
        }
    }

    /// From columns to one momentum after another.
    #[inline(always)]
    fn write<S: Simd>(&self, simd: S, batch: &mut [Momentum], next: &mut Upcoming<Momentum>) {
        let visibles = self.splits.len();
        for (events, start) in batch.chunks_mut(4 * visibles).zip((0..BATCH).step_by(4)) {
            for (visible, (split, &mass)) in self.splits.iter().zip(&self.masses.visible).enumerate() {
                next.fetch(simd.level(), LINES_WHILE_WRITING);
                let [energies, xs, ys, zs] = &split.momentum;
                let four = |column: &Column<f64>| f64x4::from_slice(simd, &column.0[start..start + 4]);
                let ((a, b), (c, d)) = (four(energies).interleave(four(ys)), four(xs).interleave(four(zs)));
                let ((first, second), (third, fourth)) = (a.interleave(c), b.interleave(d));
                for (row, components) in [first, second, third, fourth].into_iter().enumerate() {
                    if let Some(momentum) = events.get_mut(row * visibles + visible) {
                        let [energy, p @ ..] = components.to_array();
                        *momentum = Momentum { energy, p, mass };
                    }
                }
            }
        }
    }

    /// The random numbers of so many events.
    #[inline(always)]
    fn draw<S: Simd>(&mut self, simd: S, count: usize, next: &mut Upcoming<Momentum>) {
        let (mut streams, mut splits) = (self.streams.load(simd), &mut self.splits[..]);
        for stage in &self.stages {
            let own;
            (own, splits) = splits.split_at_mut(stage.visibles.len());
            stage.draw(&mut streams, &mut self.rng, count, own);
            for split in own {
                for first in (0..count).step_by(WIDTH) {
                    next.fetch(simd.level(), LINES_WHILE_DRAWING);
                    let [height, turn] = streams.two_uniforms();
                    let direction = direction(height, turn);
                    for (column, component) in split.direction.iter_mut().zip(direction) {
                        component.store_slice(&mut column.0[first..first + WIDTH]);
                    }
                }
            }
        }
        self.streams = streams.stored();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::prelude::*;
    use crate::tests::named;

    /// Each split in its own frame, boosted by the rest.
    fn plain_twin(sampler: &Sampler, row: usize) -> Vec<Momentum> {
        let (mut rest, mut event) = (Momentum::on_shell(sampler.masses.heavy[0], [0.0; 3]), Vec::new());
        let visibles = sampler
            .stages
            .iter()
            .flat_map(|it| it.visibles.iter().zip(&it.thresholds).map(|own| (own, it.kinetic)));
        for (((&mass, threshold), kinetic), split) in visibles.zip(&sampler.splits) {
            let after = threshold + kinetic * split.left.0[row];
            let size = (((rest.mass.powi(2) + mass * mass - after * after) / (2.0 * rest.mass)).powi(2)
                - mass * mass)
                .sqrt();
            let p = split.direction.map(|column| size * column.0[row]);
            event.push(Momentum::on_shell(mass, p).boosted(&rest));
            rest = Momentum::on_shell(after, p.map(|it| -it)).boosted(&rest);
        }
        event
    }

    #[test]
    fn the_generated_decays_equal_their_plain_twin_at_every_level() {
        let (chain, heavy) = (named("3+2+4"), Spectrum::new(&[900.0, 500.0, 300.0, 10.0]).unwrap());
        for spectrum in [heavy.clone(), heavy.with_visible_masses(&[5.0, 0.0, 80.0, 1.0, 0.0, 30.0]).unwrap()]
        {
            let expected = chain.sample(&spectrum, 43, &mut seeded_rng(1)).unwrap();
            for (name, level) in crate::numeric::lanes::levels() {
                let sampler = Sampler::new(chain.derived(), &spectrum, &mut seeded_rng(1)).unwrap();
                let (mut sampler, mut momenta) =
                    (Sampler { instructions: level, ..sampler }, [Momentum::default(); 43 * 6]);
                sampler.fill(&mut momenta);
                for (row, event) in momenta.chunks(6).enumerate() {
                    for other in [&plain_twin(&sampler, row)[..], &expected[row]] {
                        let mut pairs = event
                            .iter()
                            .zip(other)
                            .flat_map(|(a, b)| a.components().into_iter().zip(b.components()));
                        assert!(pairs.all(|(a, b)| (a - b).abs() < 1e-8), "{name}: {event:?}, {other:?}");
                    }
                }
            }
        }
    }
}
