//! Several walkers: they climb apart, and then sample until they agree.

use super::walker::{Guide, Walker};
use super::{Mixing, Point, Posterior, Target, WALKERS};
use crate::numeric::random::{Random, normal, stream};
use rayon::prelude::*;

/// A walker has arrived once this many rounds in a row have brought it no higher.
const CALM_ROUNDS: usize = 3;
const MAX_WARM_UP_ROUNDS: usize = 150;
const DRAWS_PER_ROUND: usize = 40;

/// A walker whose log-density stays this far below the best one's holds no posterior weight.
const HOPELESS: f64 = 15.0;

/// The run may grow to this many sweeps for each effective draw that is wanted.
const MAX_SWEEPS_PER_DRAW: usize = 400;
const MAX_R_HAT: f64 = 1.02;

pub(crate) struct Ensemble {
    walkers: Vec<Walker>,
    /// Points from the end of the warm-up, which outline the posterior.
    pub recent: Vec<Point>,
}

impl Ensemble {
    /// `start` must have a finite density. `outline` is an earlier guess at the posterior's shape, or empty.
    pub fn warm_up(target: &Target, start: Point, outline: &[Point], seed: u64) -> Self {
        let climb = |index: usize| {
            let mut rng = stream(seed, index as u64);
            let outline =
                if outline.is_empty() { jostled(target, start, &mut rng) } else { outline.to_vec() };
            climb(target, Walker { point: start, log_density: target.log_density(&start), rng }, outline)
        };
        let mut climbed: Vec<_> = (0..WALKERS).into_par_iter().map(climb).collect();
        climbed.sort_by(|a, b| b.2.total_cmp(&a.2));
        let (leader, _, summit) = climbed[0].clone();
        let mut ensemble = Self { walkers: Vec::new(), recent: Vec::new() };
        for (mut walker, recent, height) in climbed {
            match height < summit - HOPELESS {
                true => (walker.point, walker.log_density) = (leader.point, leader.log_density),
                false => ensemble.recent.extend(recent),
            }
            ensemble.walkers.push(walker);
        }
        // Two rounds together settle the walkers on one guide.
        for _ in 0..2 {
            ensemble.recent = ensemble.walk(target, 2 * DRAWS_PER_ROUND, 1).concat();
        }
        ensemble
    }

    fn walk(&mut self, target: &Target, count: usize, thinning: usize) -> Vec<Vec<Point>> {
        let guide = Guide::new(target, &self.recent);
        self.walkers.par_iter_mut().map(|walker| walker.walk(target, &guide, count, thinning).0).collect()
    }

    pub fn sample(mut self, target: &Target, wanted: usize) -> Posterior {
        self.walkers.iter_mut().for_each(|walker| walker.log_density = target.log_density(&walker.point));
        let mut runs = vec![Vec::new(); WALKERS];
        let (mut count, mut thinning) = (wanted.next_multiple_of(4) / 2, 1);
        loop {
            runs.iter_mut().zip(self.walk(target, count, thinning)).for_each(|(run, more)| run.extend(more));
            self.recent = runs.concat();
            let mixing = mixing(target, &self.recent);
            let converged = mixing.effective_size >= wanted as f64 && mixing.r_hat < MAX_R_HAT;
            if converged || self.recent.len() * thinning >= MAX_SWEEPS_PER_DRAW * wanted {
                return Posterior { draws: self.recent, mixing, converged };
            }
            let growth = (1.1 * wanted as f64 / mixing.effective_size).clamp(1.2, 3.0);
            // Thinning a long run keeps its memory and the cost of judging it bounded.
            while (runs[0].len() * WALKERS) as f64 * growth > 5.0 * wanted as f64 {
                runs.iter_mut().for_each(|run| *run = run.iter().step_by(2).copied().collect());
                thinning *= 2;
            }
            count = (runs[0].len() as f64 * (growth - 1.0)) as usize + 2;
            count += (runs[0].len() + count) % 2;
        }
    }
}

/// Points around the start, a hundredth of each gap away.
fn jostled(target: &Target, start: Point, rng: &mut Random) -> Vec<Point> {
    let nearby = |_| {
        let mut point = start;
        target
            .prior
            .free()
            .for_each(|i| point[i] += 0.01 * (start[i.max(1) - 1] - start[i.max(1)]) * normal(rng));
        point
    };
    (0..DRAWS_PER_ROUND).map(nearby).collect()
}

/// Walks in rounds, each guided by the last. Gives the last round and its mean log-density.
fn climb(target: &Target, mut walker: Walker, mut recent: Vec<Point>) -> (Walker, Vec<Point>, f64) {
    let (mut best, mut height, mut calm) = (f64::NEG_INFINITY, 0.0, 0);
    for _ in 0..MAX_WARM_UP_ROUNDS {
        (recent, height) = walker.walk(target, &Guide::new(target, &recent), DRAWS_PER_ROUND, 1);
        calm = if height > best + 0.5 { 0 } else { calm + 1 };
        best = best.max(height);
        if calm == CALM_ROUNDS {
            break;
        }
    }
    (walker, recent, height)
}

/// The worst mixing among the free masses and the gaps between them.
fn mixing(target: &Target, draws: &[Point]) -> Mixing {
    let free: Vec<_> = target.prior.free().collect();
    let masses = free.iter().map(|&i| draws.iter().map(|draw| draw[i]).collect::<Vec<_>>());
    let gaps = free.windows(2).map(|pair| draws.iter().map(|draw| draw[pair[0]] - draw[pair[1]]).collect());
    let perfect = Mixing { effective_size: draws.len() as f64, r_hat: 1.0 };
    masses.chain(gaps).map(|values| Mixing::of(&values, WALKERS)).fold(perfect, Mixing::worst)
}
