//! Draws from the posterior, until the chains agree.

mod chart;
mod convergence;
mod prior;
mod walker;
mod walls;

pub(crate) use convergence::Mixing;
pub(crate) use prior::Prior;

use crate::derived::MAX_MASSES;
use crate::numeric::random::{normal, stream};
use chart::Chart;
use rayon::prelude::*;
use walker::{Guide, Walker};

/// The masses, from the parent down, padded with zeros.
pub(crate) type Point = [f64; MAX_MASSES];

const WALKERS: usize = 4;

/// Warm-up ends once this many rounds in a row have brought no walker higher.
const CALM_ROUNDS: usize = 3;
const MAX_WARM_UP_ROUNDS: usize = 150;
const DRAWS_PER_ROUND: usize = 50;

/// A walker whose log-density stays this far below the best one's holds no posterior weight.
const HOPELESS: f64 = 15.0;

/// The run may grow to this many sweeps for each effective draw that is wanted.
const MAX_SWEEPS_PER_DRAW: usize = 400;
const MAX_R_HAT: f64 = 1.02;

pub(crate) type OfMasses<'a, T> = dyn Fn(&[f64]) -> T + Sync + 'a;

/// The density to draw from.
pub(crate) struct Target<'a> {
    pub log_likelihood: &'a OfMasses<'a, f64>,
    /// For a likelihood with a sharp boundary: each event's distance from it, on any scale.
    pub clearances: Option<&'a OfMasses<'a, Vec<f64>>>,
    pub prior: &'a Prior,
}

impl Target<'_> {
    fn masses(&self) -> usize {
        self.prior.fixed.len()
    }

    fn charts(&self) -> &'static [Chart] {
        match self.prior.free().count() == self.masses() {
            true => &[Chart::Masses, Chart::Edges],
            false => &[Chart::Masses],
        }
    }

    pub fn log_density(&self, point: &Point) -> f64 {
        let masses = &point[..self.masses()];
        if self.prior.contains(masses) { (self.log_likelihood)(masses) } else { f64::NEG_INFINITY }
    }
}

pub(crate) struct Posterior {
    /// Walker after walker.
    pub draws: Vec<Point>,
    pub mixing: Mixing,
    pub converged: bool,
}

impl Posterior {
    /// `start` must have a finite density.
    pub fn sample(target: &Target, start: &[f64], wanted: usize, seed: u64) -> Self {
        let mut point = Point::default();
        point[..start.len()].copy_from_slice(start);
        let (mut walkers, mut guide) = warm_up(target, point, seed);
        // Two rounds together settle the walkers on one guide.
        for _ in 0..2 {
            let points = walkers
                .par_iter_mut()
                .flat_map_iter(|walker| walker.walk(target, &guide, 2 * DRAWS_PER_ROUND, 1).0);
            guide = Guide::new(target, &points.collect::<Vec<_>>());
        }

        let mut runs = vec![Vec::new(); WALKERS];
        let (mut count, mut thinning) = (wanted.next_multiple_of(4) / 2, 1);
        loop {
            walkers.par_iter_mut().zip(&mut runs).for_each(|(walker, run)| {
                run.extend(walker.walk(target, &guide, count, thinning).0);
            });
            let draws = runs.concat();
            let mixing = mixing(target, &draws);
            let converged = mixing.effective_size >= wanted as f64 && mixing.r_hat < MAX_R_HAT;
            if converged || draws.len() * thinning >= MAX_SWEEPS_PER_DRAW * wanted {
                return Self { draws, mixing, converged };
            }
            guide = Guide::new(target, &draws);
            // Thinning a long run keeps its memory and the cost of judging it bounded.
            if draws.len() >= 4 * wanted {
                runs.iter_mut().for_each(|run| *run = run.iter().step_by(2).copied().collect());
                thinning *= 2;
            }
            let missing = (1.1 * wanted as f64 / mixing.effective_size - 1.0).clamp(0.25, 1.0);
            count = ((runs[0].len() as f64 * missing) as usize).next_multiple_of(2);
        }
    }

    pub fn column(&self, index: usize) -> Vec<f64> {
        self.draws.iter().map(|draw| draw[index]).collect()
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

/// Lets each walker climb on its own, learning its way from its last round.
fn warm_up(target: &Target, start: Point, seed: u64) -> (Vec<Walker>, Guide) {
    let climb = |index: usize| {
        let mut walker =
            Walker { point: start, log_density: target.log_density(&start), rng: stream(seed, index as u64) };
        let mut jostled = || {
            let mut point = start;
            for i in target.prior.free() {
                let gap = start[i.max(1) - 1] - start[i.max(1)];
                point[i] += 0.01 * gap * normal(&mut walker.rng);
            }
            point
        };
        let mut recent: Vec<_> = (0..DRAWS_PER_ROUND).map(|_| jostled()).collect();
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
    };
    let mut climbed: Vec<_> = (0..WALKERS).into_par_iter().map(climb).collect();
    climbed.sort_by(|a, b| b.2.total_cmp(&a.2));
    let (leader, _, summit) = climbed[0].clone();
    let mut points = Vec::new();
    let walkers = climbed.into_iter().map(|(walker, recent, height)| {
        if height < summit - HOPELESS {
            return Walker { rng: walker.rng, ..leader.clone() };
        }
        points.extend(recent);
        walker
    });
    (walkers.collect(), Guide::new(target, &points))
}
