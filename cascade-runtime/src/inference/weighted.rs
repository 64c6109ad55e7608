//! Draws from a proposal, with the weights that make them the target's.

use super::proposal::Proposal;
use super::target::Target;
use crate::model::interface::Boundary;
use crate::numeric::parallel;
use crate::numeric::point::{Point, column, copy_of};
use crate::numeric::random::{Quasirandom, Random, resample, stream};
use crate::numeric::sorting::rising_order;
use crate::numeric::statistics::{effective_count, log_sum};
use rand::Rng;
use rand::seq::SliceRandom;

/// A thread takes so many draws at a time.
const CHUNK: usize = 16;

pub(super) struct Weighted<'a> {
    target: &'a Target<'a>,
    proposal: &'a Proposal,
    sequence: Quasirandom,
    seed: u64,
    /// How many were drawn. Only those that are possible are kept.
    pub count: usize,
    pub points: Vec<Point>,
    pub log_densities: Vec<f64>,
    log_weights: Vec<f64>,
}

impl<'a> Weighted<'a> {
    pub fn new(target: &'a Target<'a>, proposal: &'a Proposal, count: usize, rng: &mut Random) -> Self {
        let (sequence, seed, (points, log_densities, log_weights)) =
            (Quasirandom::new(rng), rng.next_u64(), Default::default());
        let mut weighted =
            Self { target, proposal, sequence, seed, count: 0, points, log_densities, log_weights };
        weighted.fill(count);
        weighted
    }

    /// Goes on until there are `count` draws. Sobol points repay their cost only where the target is smooth.
    pub fn fill(&mut self, count: usize) {
        let is_smooth = self.target.model.boundary() == Boundary::Smooth;
        let draw_from = |&first: &usize| {
            let (mut rng, mut drawn) = (stream(self.seed, first as u64), Vec::with_capacity(CHUNK));
            for index in first..count.min(first + CHUNK) {
                let proposed = match is_smooth {
                    true => self.proposal.at_uniforms(self.sequence.point(index)),
                    false => self.proposal.draw(&mut rng),
                };
                let log_density = self.target.log_density(&proposed.point);
                if log_density.is_finite() && proposed.density.is_normal() {
                    drawn.push((proposed.point, log_density, log_density - proposed.density.ln()));
                }
            }
            drawn
        };
        let firsts = Vec::from_iter((self.count..count).step_by(CHUNK));
        for (point, log_density, log_weight) in parallel::for_each(&firsts, draw_from).into_iter().flatten() {
            self.points.push(point);
            self.log_densities.push(log_density);
            self.log_weights.push(log_weight);
        }
        self.count = count;
    }

    /// To a power, and on any scale.
    pub fn weights(&self, power: f64) -> Vec<f64> {
        let largest = self.log_weights.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        self.log_weights.iter().map(|log| (power * (log - largest)).exp()).collect()
    }

    /// ln of their mean.
    pub fn log_mean(&self) -> f64 {
        log_sum(&self.log_weights) - (self.count as f64).ln()
    }

    /// The indices of draws of equal weight, in random order. Picking them along one parameter adds the least noise.
    pub fn resampled(&self, weights: &[f64], count: usize, rng: &mut Random) -> Vec<usize> {
        let order = rising_order(&column(&self.points, self.target.parameters.free[0]));
        let weights: Vec<_> = order.iter().map(|&index| weights[index]).collect();
        let mut picks: Vec<_> = resample(&weights, count, rng).into_iter().map(|pick| order[pick]).collect();
        picks.shuffle(rng);
        picks
    }

    pub fn picked(&self, picks: &[usize]) -> Vec<Point> {
        picks.iter().map(|&pick| copy_of(&self.points[pick])).collect()
    }
}

/// What weights are worth, in equal draws.
pub(super) fn worth(weights: &[f64]) -> f64 {
    effective_count(weights).max(0.0)
}
