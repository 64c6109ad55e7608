//! Some simulated events, at each of some anchors.

use crate::data::laboratory::Laboratory;
use crate::data::production::LogDensity;
use crate::kinematics::derived::MAX_MASSES;
use crate::model::sample::Sample;
use crate::numeric::lanes::instructions;
use crate::numeric::point::Point;
use crate::numeric::random::Quasirandom;
use crate::numeric::tile::{Column, TILE, Tile, for_rows};
use crate::simulate::smooth::tiled::productions::Productions;
use crate::simulate::smooth::tiled::{SmoothTile, WeightedTile};
use crate::simulate::smooth::{SmoothSimulation, Templates};
use nalgebra::{DMatrix, DVector};
use smallvec::SmallVec;

/// So many events make one.
pub(super) const BLOCK: usize = TILES * TILE;
const TILES: usize = 16;

/// What all blocks are drawn from.
pub(super) struct Source<'a> {
    pub sample: &'a Sample<'a>,
    pub templates: Templates<'a>,
    /// The production that the events are drawn with, as a point.
    pub pilot: Point,
    pub sequence: Quasirandom,
}

pub(super) struct Block {
    productions: Vec<Productions>,
    /// w A, with a row for each anchor and each component, and a column for each event.
    passing: DMatrix<f32>,
    /// Σ w for each of those rows.
    pub totals: DVector<f64>,
}

fn whole_tile() -> Tile {
    Tile { len: TILE, instructions: instructions() }
}

impl Source<'_> {
    pub fn block(&self, number: usize, anchors: &[Point]) -> Block {
        let rows = self.sample.basis.components() * anchors.len();
        let (passing, totals) = (DMatrix::zeros(rows, BLOCK), DVector::zeros(rows));
        let mut block = Block { productions: Vec::new(), passing, totals };
        match self.sample.effects.has_response() {
            true => self.fill_event_by_event(&mut block, number, anchors),
            false => (0..TILES).for_each(|tile| self.add_tile(&mut block, number * TILES + tile, anchors)),
        }
        block
    }

    /// Those that a block holds.
    pub fn numbers(&self, anchors: &[Point]) -> usize {
        BLOCK * anchors.len() * self.sample.basis.components()
            + TILES * size_of::<Productions>() / size_of::<f32>()
    }

    pub fn density_at(&self, point: &[f64]) -> LogDensity {
        self.laboratory(point).production.log_density(self.sample.chains.is_pair())
    }

    fn laboratory(&self, point: &[f64]) -> Laboratory {
        Laboratory::at(self.sample.chains, self.sample.effects, point)
            .expect("only a laboratory has an efficiency")
    }

    fn fill_event_by_event(&self, block: &mut Block, number: usize, anchors: &[Point]) {
        let (Sample { chains, effects, basis, .. }, numbers) =
            (self.sample, number * BLOCK..(number + 1) * BLOCK);
        let simulation =
            SmoothSimulation::new(*chains, effects, self.templates, &self.pilot, self.sequence, numbers)
                .softened();
        let mut components = vec![0.0; basis.components()];
        for (index, anchor) in anchors.iter().enumerate() {
            simulation.for_each(anchor, |event| {
                basis.evaluate(event.cosines, event.weight, &mut components);
                for (row, weight) in (basis.components() * index..).zip(&components) {
                    block.passing[(row, event.index)] = (weight * event.acceptance) as f32;
                    block.totals[row] += weight;
                }
            });
        }
        block.productions =
            Vec::from_iter(simulation.productions()).chunks(TILE).map(Productions::of).collect();
    }

    fn add_tile(&self, block: &mut Block, number: usize, anchors: &[Point]) {
        let (Sample { chains, effects, basis, .. }, production) =
            (self.sample, self.laboratory(&self.pilot).production);
        let tile = SmoothTile::new(
            whole_tile(),
            (*chains, effects),
            self.templates,
            production,
            (self.sequence, number),
        );
        let (mut events, mut components) = (tile.room(), vec![[Column::default(); 2]; basis.components()]);
        let first = block.productions.len() * TILE;
        for (index, anchor) in anchors.iter().enumerate() {
            tile.simulate(anchor, self.laboratory(anchor), &mut events);
            self.split(&events, &mut components);
            for (row, [all, passing]) in (basis.components() * index..).zip(&components) {
                let events = block.passing.as_mut_slice().chunks_mut(block.totals.len()).skip(first);
                events.zip(passing.0).for_each(|(event, weight)| event[row] = weight);
                block.totals[row] += all.sum();
            }
        }
        block.productions.push(tile.into_productions());
    }

    /// w and w A of each component.
    fn split(&self, events: &WeightedTile, components: &mut [[Column<f32>; 2]]) {
        for_rows!(rows in whole_tile() => {
            let mut cosines = [rows.all(0.0); 2 * MAX_MASSES];
            for (cosine, column) in cosines.iter_mut().zip(&events.cosines) {
                *cosine = rows.get(column);
            }
            let mut weights = SmallVec::<[_; 9]>::from_elem(rows.all(0.0), components.len());
            self.sample.basis.evaluate(&cosines, rows.get(&events.weights), &mut weights);
            for ([all, passing], &weight) in components.iter_mut().zip(&weights) {
                rows.set(all, weight);
                rows.set(passing, weight * rows.get(&events.acceptance).where_finite());
            }
        });
    }
}

impl Block {
    /// Σ w v A, with a column for each wanted production.
    pub fn sums(&self, wanted: &[LogDensity], drawn: LogDensity) -> DMatrix<f64> {
        let as_drawn: Vec<_> =
            self.productions.iter().map(|it| it.log_densities(whole_tile(), drawn)).collect();
        let mut weights = Vec::with_capacity(wanted.len() * BLOCK);
        for &density in wanted {
            for (productions, as_drawn) in self.productions.iter().zip(&as_drawn) {
                weights.extend_from_slice(&productions.weights(whole_tile(), density, as_drawn).0);
            }
        }
        (&self.passing * DMatrix::from_vec(BLOCK, wanted.len(), weights)).cast()
    }
}
