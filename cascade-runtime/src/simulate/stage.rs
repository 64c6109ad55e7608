//! The masses of what is left after each visible of a many-body stage.
//!
//! Their density is the product of the splits' momenta. A momentum rises with the mass before
//! the split and falls with the mass after it, so its value at the corner of a grid cell bounds
//! it. Drawing cells under that bound and rejecting is exact, and efficient for any number of bodies.

use super::vectors::{self, Flowing};
use crate::kinematics::splits::Split;
use crate::kinematics::volume::breakup;
use crate::numeric::lanes::WIDTH;
use crate::numeric::random::Random;
use crate::numeric::tile::Column;
use fearless_simd::prelude::*;
use rand::RngExt;

/// The events that are made in one go. They leave a tile room for the draws that come after the last.
pub(super) const BATCH: usize = 64;

/// The grid has so many cells along each mass.
const CELLS: usize = 64;

pub(super) struct Stage {
    pub visibles: Vec<f64>,
    /// The least mass that can be left after each visible.
    pub thresholds: Vec<f64>,
    pub kinetic: f64,
    /// For each split but the last and each cell before it, cumulative weights of the cells after.
    weights: Vec<Vec<Vec<f64>>>,
    /// For three bodies, a flat bound on the root of both λ_2 over the mass between them.
    ceiling: f64,
}

impl Stage {
    pub fn new(parent: f64, visibles: &[f64], heir: f64) -> Self {
        let after = |split: usize| heir + visibles[split + 1..].iter().sum::<f64>();
        let mut stage = Self {
            visibles: visibles.to_vec(),
            thresholds: (0..visibles.len()).map(after).collect(),
            kinetic: parent - heir - visibles.iter().sum::<f64>(),
            weights: Vec::new(),
            ceiling: 0.0,
        };
        let last = visibles.len() - 1;
        if last == 1 {
            let bounds = (0..CELLS).map(|cell| stage.bound(0, CELLS - 1, cell) * stage.bound(1, cell, 0));
            stage.ceiling = 4.0 * parent * bounds.fold(0.0, f64::max);
        }
        if last <= 1 {
            return stage;
        }
        let mut onward: Vec<_> = (0..CELLS).map(|cell| stage.bound(last, cell, 0)).collect();
        for split in (0..last).rev() {
            let cumulative = |before: usize| -> Vec<f64> {
                // The first split starts from the top cell alone.
                let reachable = if split == 0 && before < CELLS - 1 { 0..0 } else { 0..before + 1 };
                let mut total = 0.0;
                let running = reachable.map(|after| {
                    total += stage.bound(split, before, after) * onward[after];
                    total
                });
                running.collect()
            };
            let table: Vec<_> = (0..CELLS).map(cumulative).collect();
            onward = table.iter().map(|row| row.last().copied().unwrap_or(0.0)).collect();
            stage.weights.insert(0, table);
        }
        stage
    }

    /// The momentum of a split between two fractions of the stage's kinetic energy, in its own frame.
    fn momentum(&self, index: usize, before: f64, after: f64) -> f64 {
        let (visible, rest) = (self.visibles[index], self.thresholds[index] + self.kinetic * after);
        breakup(self.kinetic * (before - after), visible, rest)
    }

    fn bound(&self, index: usize, before: usize, after: usize) -> f64 {
        self.momentum(index, (before + 1) as f64 / CELLS as f64, after as f64 / CELLS as f64)
    }

    /// Fills in the fractions of `count` events for each split. Those of the last stay zero.
    #[inline(always)]
    pub fn draw<S: Simd>(
        &self,
        streams: &mut Flowing<S>,
        rng: &mut Random,
        count: usize,
        splits: &mut [Split<f64>],
    ) {
        match splits {
            [_] => {}
            [only, _] => self.draw_for_three_bodies(streams, count, &mut only.left),
            _ => {
                (0..count).for_each(|event| while self.propose(rng, event, splits) <= rng.random::<f64>() {})
            }
        }
    }

    /// One flat bound does well enough for a single fraction, and comparing squares needs no root.
    #[inline(always)]
    fn draw_for_three_bodies<S: Simd>(
        &self,
        streams: &mut Flowing<S>,
        count: usize,
        fractions: &mut Column<f64>,
    ) {
        let mut filled = 0;
        while filled < count {
            let [fraction, height] = streams.two_uniforms();
            let (left, rest) = (fraction * self.kinetic, fraction * self.kinetic + self.thresholds[0]);
            let weight = vectors::triangle(-left + self.kinetic, self.visibles[0], rest)
                * vectors::triangle(left, self.visibles[1], left * 0.0 + self.thresholds[1]);
            let level = height * rest * self.ceiling;
            let kept = weight.simd_gt(level * level);
            fraction.compress(kept).store_slice(&mut fractions.0[filled..][..WIDTH]);
            filled += kept.to_bitmask().count_ones() as usize;
        }
    }

    /// Draws one event's fractions under the bound, and returns the chance to keep them.
    fn propose(&self, rng: &mut Random, event: usize, splits: &mut [Split<f64>]) -> f64 {
        let (mut cell, mut fraction, mut chance) = (CELLS - 1, 1.0, 1.0);
        for (index, split) in splits.iter_mut().enumerate() {
            let (next_cell, next_fraction) = self.weights.get(index).map_or((0, 0.0), |table| {
                let target = table[cell][cell] * rng.random::<f64>();
                let next = table[cell][..cell].partition_point(|&weight| weight <= target);
                (next, (next as f64 + 1.0 - rng.random::<f64>()) / CELLS as f64)
            });
            if next_fraction >= fraction {
                return 0.0;
            }
            chance *= self.momentum(index, fraction, next_fraction) / self.bound(index, cell, next_cell);
            (cell, fraction, split.left.0[event]) = (next_cell, next_fraction, next_fraction);
        }
        chance
    }
}
