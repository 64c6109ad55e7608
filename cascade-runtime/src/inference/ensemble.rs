//! Several walkers: they start apart, ascend on their own, and then sample until they agree.

use super::convergence::Mixing;
use super::evidence::bridge;
use super::importance;
use super::peak::{DRAWS_PER_ROUND, Peak};
use super::posterior::Posterior;
use super::roaming;
use super::target::Target;
use super::walker::{GUIDING_POINTS, Guide, Moves, Walker};
use crate::model::interface::Boundary;
use crate::numeric::parallel;
use crate::numeric::point::{Point, centre, shift, thinned};
use crate::numeric::random::{Purpose, Random};
use crate::numeric::sorting::Sort;
use rand::RngExt;

/// The number that Vehtari et al. advise.
const WALKERS: usize = 4;

/// Starts lie this many times as far out as the points of an earlier outline.
const DISPERSION: f64 = 2.0;

/// Few fits need more sweeps than this for each effective draw.
const SLOW: usize = 30;

#[derive(Clone)]
pub(crate) struct Ensemble {
    walkers: Vec<Walker>,
    /// Points from the end of the warm-up, which outline the posterior.
    pub recent: Vec<Point>,
    seed: u64,
}

/// A far point, drawn towards `start` until it is possible.
fn dispersed(target: &Target, start: &Point, outline: &[Point], rng: &mut Random) -> Point {
    let mut offset = match outline {
        [] | [_] => target.nearby(start, 1.0, rng),
        _ => {
            let mut far = centre(outline);
            far.iter_mut().for_each(|value| *value *= 1.0 - DISPERSION);
            shift(&mut far, DISPERSION, &outline[rng.random_range(0..outline.len())]);
            far
        }
    };
    shift(&mut offset, -1.0, start);
    let at = |halvings: u32| {
        let mut point = start.clone();
        target.parameters.free.iter().for_each(|&it| point[it] += offset[it] * 0.5_f64.powi(halvings as i32));
        point
    };
    let possible = (0..f64::MANTISSA_DIGITS).map(at).find(|point| target.log_density(point).is_finite());
    possible.unwrap_or_else(|| start.clone())
}

impl Ensemble {
    /// `start` must have a finite density. `outline` is an earlier guess at the posterior's shape, or empty.
    pub fn warm_up(target: &Target, start: &Point, outline: &[Point], seed: u64) -> Self {
        let ascend = |index: usize| {
            let mut rng = Purpose::Walkers.stream(seed, index);
            let mut walker = Walker::new(target, dispersed(target, start, outline, &mut rng), rng);
            (Peak::walked_by(&mut walker, target, outline), walker)
        };
        let mut arrived = parallel::for_each_index(WALKERS, ascend);
        arrived.sort_rising(|it| -it.0.height);
        let (summit, leader) = (arrived[0].0.height, arrived[0].1.point.clone());
        let mut ensemble = Self { walkers: Vec::new(), recent: Vec::new(), seed };
        for (peak, mut walker) in arrived {
            match peak.height < summit - Peak::HOPELESS {
                true => walker.move_to(target, leader.clone()),
                false => ensemble.recent.extend(peak.points),
            }
            ensemble.walkers.push(walker);
        }
        // Two rounds together settle the walkers on one guide.
        for _ in 0..2 {
            ensemble.recent = ensemble.walk(target, Moves::cautious(target), 2 * DRAWS_PER_ROUND, 1).concat();
        }
        ensemble
    }

    fn walk(&mut self, target: &Target, moves: Moves, count: usize, thinning: usize) -> Vec<Vec<Point>> {
        let guide = Guide::new(target, &thinned(&self.recent, GUIDING_POINTS), moves);
        let walk = |walker: &Walker| {
            let mut walker = walker.clone();
            (walker.walk(target, &guide, count, thinning).0, walker)
        };
        let runs;
        (runs, self.walkers) = parallel::for_each(&self.walkers, walk).into_iter().unzip();
        runs
    }

    /// By the quickest method that works: importance sampling of a bounded density, excursions at a singular boundary, or walking on.
    pub fn draw(self, target: &Target, wanted: usize, patience: usize) -> Posterior {
        let quick = match target.model.boundary() {
            Boundary::Singular => roaming::sample(target, &self.walkers, &self.recent, wanted, self.seed),
            _ => importance::sample_near(target, &self.recent, wanted, self.seed),
        };
        quick.unwrap_or_else(|| self.sample(target, wanted, patience))
    }

    /// Gives up after `patience` sweeps for each effective draw that is wanted.
    pub fn sample(mut self, target: &Target, wanted: usize, patience: usize) -> Posterior {
        self.walkers.iter_mut().for_each(|walker| walker.move_to(target, walker.point.clone()));
        let mut runs = vec![Vec::new(); WALKERS];
        let (mut count, mut thinning) = (wanted.next_multiple_of(4) / 2, 1);
        let (mut sweeps, mut moves) = (0, Moves::quick(target));
        loop {
            sweeps += WALKERS * count * thinning;
            for (run, more) in runs.iter_mut().zip(self.walk(target, moves, count, thinning)) {
                run.extend(more);
            }
            self.recent = runs.concat();
            let mixing = Mixing::of_draws(target.parameters, &self.recent, WALKERS);
            let (progress, converged) = (mixing.progress_to(wanted), mixing.is_enough_for(wanted));
            if converged || sweeps >= patience * wanted {
                let evidence = bridge(target, &self.recent, WALKERS, self.seed);
                return Posterior::of_walkers(self.recent, mixing, converged, evidence);
            }
            // A run this slow may have begun before the walkers had arrived.
            if sweeps > SLOW * wanted && progress < 0.5 {
                runs.iter_mut().for_each(|run| drop(run.drain(..run.len() / 2)));
                self.recent = runs.concat();
                moves = Moves::cautious(target);
            }
            let growth = (1.05 / progress).clamp(1.15, 3.0);
            // Thinning a long run keeps its memory and the cost of judging it bounded.
            while (runs[0].len() * WALKERS) as f64 * growth > 5.0 * wanted as f64 {
                runs.iter_mut().for_each(|run| *run = run.iter().step_by(2).cloned().collect());
                thinning *= 2;
            }
            count = (runs[0].len() as f64 * (growth - 1.0)) as usize + 2;
            // Runs of even length split into halves.
            count += (runs[0].len() + count) % 2;
        }
    }
}
