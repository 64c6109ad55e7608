//! Several walkers: they climb apart, and then sample until they agree.

use super::peak::{DRAWS_PER_ROUND, Peak};
use super::walker::{Guide, Sweep, Walker};
use super::{Mixing, Point, Posterior, Target, WALKERS};
use crate::numeric::random::stream;
use rayon::prelude::*;

const MAX_R_HAT: f64 = 1.02;

/// Few fits need more sweeps than this for each effective draw.
const SLOW: usize = 30;

const GUIDING_POINTS: usize = 1000;

pub(crate) struct Ensemble {
    walkers: Vec<Walker>,
    /// Points from the end of the warm-up, which outline the posterior.
    pub recent: Vec<Point>,
}

impl Ensemble {
    /// `start` must have a finite density. `outline` is an earlier guess at the posterior's shape, or empty.
    pub fn warm_up(target: &Target, start: Point, outline: &[Point], seed: u64) -> Self {
        let climb = |index: usize| {
            let mut walker = Walker::new(target, start, stream(seed, index as u64));
            (Peak::climbed_by(&mut walker, target, outline), walker)
        };
        let mut climbed: Vec<_> = (0..WALKERS).into_par_iter().map(climb).collect();
        climbed.sort_by(|a, b| b.0.height.total_cmp(&a.0.height));
        let (summit, leader) = (climbed[0].0.height, climbed[0].1.clone());
        let mut ensemble = Self { walkers: Vec::new(), recent: Vec::new() };
        for (peak, mut walker) in climbed {
            match peak.height < summit - Peak::HOPELESS {
                true => (walker.point, walker.log_density) = (leader.point, leader.log_density),
                false => ensemble.recent.extend(peak.points),
            }
            ensemble.walkers.push(walker);
        }
        // Two rounds together settle the walkers on one guide.
        for _ in 0..2 {
            ensemble.recent = ensemble.walk(target, Sweep::CAUTIOUS, 2 * DRAWS_PER_ROUND, 1).concat();
        }
        ensemble
    }

    fn walk(&mut self, target: &Target, sweep: Sweep, count: usize, thinning: usize) -> Vec<Vec<Point>> {
        let some = self.recent.iter().step_by(self.recent.len().div_ceil(GUIDING_POINTS).max(1));
        let guide = Guide::new(target, &some.copied().collect::<Vec<_>>(), sweep);
        self.walkers.par_iter_mut().map(|walker| walker.walk(target, &guide, count, thinning).0).collect()
    }

    /// Gives up after `patience` sweeps for each effective draw that is wanted.
    pub fn sample(mut self, target: &Target, wanted: usize, patience: usize) -> Posterior {
        self.walkers.iter_mut().for_each(|walker| walker.log_density = target.log_density(&walker.point));
        let mut runs = vec![Vec::new(); WALKERS];
        let (mut count, mut thinning) = (wanted.next_multiple_of(4) / 2, 1);
        let (mut sweeps, mut sweep) = (0, Sweep::quick(target));
        loop {
            sweeps += WALKERS * count * thinning;
            runs.iter_mut()
                .zip(self.walk(target, sweep, count, thinning))
                .for_each(|(run, more)| run.extend(more));
            self.recent = runs.concat();
            let mixing = mixing(target, &self.recent);
            let converged = mixing.effective_size >= wanted as f64 && mixing.r_hat < MAX_R_HAT;
            if converged || sweeps >= patience * wanted {
                return Posterior { draws: self.recent, mixing, converged };
            }
            // A run this slow may have begun before the walkers had arrived.
            if sweeps > SLOW * wanted && mixing.effective_size < wanted as f64 / 2.0 {
                runs.iter_mut().for_each(|run| drop(run.drain(..run.len() / 4)));
                sweep = Sweep::CAUTIOUS;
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

/// The worst mixing among the free masses and the gaps between them.
fn mixing(target: &Target, draws: &[Point]) -> Mixing {
    let free: Vec<_> = target.prior.free().collect();
    let masses = free.iter().map(|&i| draws.iter().map(|draw| draw[i]).collect::<Vec<_>>());
    let gaps = free.windows(2).map(|pair| draws.iter().map(|draw| draw[pair[0]] - draw[pair[1]]).collect());
    let perfect = Mixing { effective_size: draws.len() as f64, r_hat: 1.0 };
    masses.chain(gaps).map(|values| Mixing::of(&values, WALKERS)).fold(perfect, Mixing::worst)
}
