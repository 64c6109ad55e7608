//! The masses of what is left after each visible of a many-body stage.
//!
//! Their density is the product of the splits' momenta. A momentum rises with the mass before
//! the split and falls with the mass after it, so its value at the corner of a grid cell bounds
//! it. Drawing cells under that bound and rejecting is exact, and efficient for any number of bodies.

use super::Split;
use crate::numeric::random::Random;
use rand::RngExt;

const CELLS: usize = 64;

pub(super) struct Stage {
    visibles: Vec<f64>,
    /// The least mass that can be left after each visible.
    thresholds: Vec<f64>,
    kinetic: f64,
    /// For each split but the last and each cell before it, cumulative weights of the cells after.
    weights: Vec<Vec<Vec<f64>>>,
}

impl Stage {
    pub fn new(parent: f64, visibles: &[f64], heir: f64) -> Self {
        let after = |split: usize| heir + visibles[split + 1..].iter().sum::<f64>();
        let mut stage = Self {
            visibles: visibles.to_vec(),
            thresholds: (0..visibles.len()).map(after).collect(),
            kinetic: parent - heir - visibles.iter().sum::<f64>(),
            weights: Vec::new(),
        };
        let last = visibles.len() - 1;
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

    /// The split between two shares of the stage's kinetic energy.
    fn split(&self, index: usize, before: f64, after: f64) -> Split {
        Split {
            visible: self.visibles[index],
            rest: self.thresholds[index] + self.kinetic * after,
            kinetic: self.kinetic * (before - after),
        }
    }

    fn bound(&self, index: usize, before: usize, after: usize) -> f64 {
        self.split(index, (before + 1) as f64 / CELLS as f64, after as f64 / CELLS as f64).momentum()
    }

    /// Appends the splits of one decay.
    pub fn draw(&self, rng: &mut Random, splits: &mut Vec<Split>) {
        let start = splits.len();
        if self.weights.is_empty() {
            return splits.push(self.split(0, 1.0, 0.0));
        }
        while self.propose(rng, splits) <= rng.random::<f64>() {
            splits.truncate(start);
        }
    }

    /// Appends splits drawn under the bound, and returns the chance to keep them.
    fn propose(&self, rng: &mut Random, splits: &mut Vec<Split>) -> f64 {
        let (mut cell, mut share, mut chance) = (CELLS - 1, 1.0, 1.0);
        for index in 0..self.visibles.len() {
            let (next_cell, next_share) = self.weights.get(index).map_or((0, 0.0), |table| {
                let target = table[cell][cell] * rng.random::<f64>();
                let next = table[cell][..cell].partition_point(|&weight| weight <= target);
                (next, (next as f64 + 1.0 - rng.random::<f64>()) / CELLS as f64)
            });
            if next_share >= share {
                return 0.0;
            }
            let split = self.split(index, share, next_share);
            chance *= split.momentum() / self.bound(index, cell, next_cell);
            splits.push(split);
            (cell, share) = (next_cell, next_share);
        }
        chance
    }
}
