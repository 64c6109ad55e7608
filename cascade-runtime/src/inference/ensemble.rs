//! Several walkers: they start apart, climb on their own, and then sample until they agree.

use super::convergence::Mixing;
use super::evidence::bridge;
use super::excursion::{LANES, excursion};
use super::importance;
use super::peak::{DRAWS_PER_ROUND, Peak};
use super::posterior::Posterior;
use super::surrogate::Surrogate;
use super::target::Target;
use super::walker::{Guide, Moves, Walker};
use crate::model::interface::Boundary;
use crate::numeric::parallel;
use crate::numeric::point::{Point, centre, column, copy_of, shift, thinned};
use crate::numeric::random::{Purpose, Random};
use crate::numeric::sorting::Sort;
use fearless_simd::Level;
use rand::RngExt;

/// The number that Vehtari et al. advise.
const WALKERS: usize = 4;

/// Starts lie this many times as far out as the points of an earlier outline.
const DISPERSION: f64 = 2.0;

/// Vehtari et al. ask for R̂ < 1.01 and for 400 effective draws in the tails. These give that for the
/// default of 1,000 draws, and are as lenient as the noise demands for fewer.
const R_HAT_EXCESS: f64 = 0.01;
const R_HAT_EXCESS_TIMES_DRAWS: f64 = 10.0;
const TAIL_FRACTION: f64 = 0.4;

/// Few fits need more sweeps than this for each effective draw.
const SLOW: usize = 30;

/// So many recent points show the posterior's shape well enough.
const GUIDING_POINTS: usize = 1000;

/// Walkers on excursions first outline the posterior with so many draws each, and then take so many for each effective one.
const SCOUTING: usize = 80;
const DRAWS_PER_EFFECTIVE: f64 = 1.7;

const LEAST_ROAMING_EFFICIENCY: f64 = 0.06;

/// One in so many of their sweeps is an ordinary one too, which can leave a place where the surrogate is wrong.
const ORDINARY: usize = 16;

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
        let climb = |index: usize| {
            let mut rng = Purpose::Walkers.stream(seed, index);
            let mut walker = Walker::new(target, dispersed(target, start, outline, &mut rng), rng);
            (Peak::walked_by(&mut walker, target, outline), walker)
        };
        let mut climbed = parallel::for_each_index(WALKERS, climb);
        climbed.sort_rising(|it| -it.0.height);
        let (summit, leader) = (climbed[0].0.height, climbed[0].1.point.clone());
        let mut ensemble = Self { walkers: Vec::new(), recent: Vec::new(), seed };
        for (peak, mut walker) in climbed {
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

    /// As [`walk`](Self::walk), but on excursions. None if no surrogate serves.
    fn roam(&mut self, target: &Target, count: usize, thinning: usize) -> Option<Vec<Vec<Point>>> {
        let cloud = thinned(&self.recent, GUIDING_POINTS);
        let surrogate = Surrogate::new(target, &cloud)?;
        for index in self.walkers.len()..LANES {
            let start = self.walkers[index % WALKERS].point.clone();
            self.walkers.push(Walker::new(target, start, Purpose::Walkers.stream(self.seed, index)));
        }
        let guide = Guide::new(target, &thinned(&cloud, GUIDING_POINTS / 4), Moves::ALONG_DIFFERENCES);
        let (mut runs, instructions) = (vec![Vec::new(); LANES], Level::new());
        for sweep in 1..=count * thinning {
            if sweep % ORDINARY == 0 {
                self.walkers.iter_mut().for_each(|walker| drop(walker.walk(target, &guide, 1, 1)));
            }
            excursion(target, &surrogate, &mut self.walkers, instructions);
            if sweep % thinning == 0 {
                runs.iter_mut().zip(&self.walkers).for_each(|(run, walker)| run.push(copy_of(&walker.point)));
            }
        }
        Some(runs)
    }

    /// By importance sampling where the density is bounded and the proposal fits, and else by walking on.
    pub fn draw(self, target: &Target, wanted: usize, patience: usize) -> Posterior {
        let is_bounded = target.model.boundary() != Boundary::Singular;
        let weighted = is_bounded.then(|| importance::sample_near(target, &self.recent, wanted, self.seed));
        weighted.flatten().unwrap_or_else(|| self.sample(target, wanted, patience))
    }

    /// Gives up after `patience` sweeps for each effective draw that is wanted.
    pub fn sample(mut self, target: &Target, wanted: usize, patience: usize) -> Posterior {
        self.walkers.iter_mut().for_each(|walker| walker.move_to(target, walker.point.clone()));
        let mut roams = self.roam(target, SCOUTING, 1).map(|runs| self.recent = runs.concat()).is_some();
        let walkers = self.walkers.len();
        let first = if roams { (DRAWS_PER_EFFECTIVE * wanted as f64) as usize } else { 2 * wanted };
        let (mut runs, mut count, mut thinning) =
            (vec![Vec::new(); walkers], first.div_ceil(2 * walkers).max(2) * 2, 1);
        let (mut sweeps, mut moves) = (0, Moves::quick(target));
        loop {
            sweeps += walkers * count * thinning;
            let more = roams.then(|| self.roam(target, count, thinning)).flatten();
            for (run, more) in
                runs.iter_mut().zip(more.unwrap_or_else(|| self.walk(target, moves, count, thinning)))
            {
                run.extend(more);
            }
            self.recent = runs.concat();
            let mixing = Mixing::of(&watched(target, &self.recent), walkers);
            let progress = (mixing.effective_size / wanted as f64)
                .min(mixing.tail_size / (TAIL_FRACTION * wanted as f64));
            let agree =
                mixing.r_hat < 1.0 + R_HAT_EXCESS.max(R_HAT_EXCESS_TIMES_DRAWS / wanted as f64).min(0.05);
            let converged = progress >= 1.0 && agree;
            if converged || sweeps >= patience * wanted {
                let evidence = bridge(target, &self.recent, walkers, self.seed);
                return Posterior { draws: self.recent, mixing, converged, evidence, integrated: Vec::new() };
            }
            // Where the region is too curved for straight excursions, ordinary sweeps do better.
            roams &= mixing.effective_size > LEAST_ROAMING_EFFICIENCY * sweeps as f64;
            // A run this slow may have begun before the walkers had arrived.
            if sweeps > SLOW * wanted && progress < 0.5 {
                runs.iter_mut().for_each(|run| drop(run.drain(..run.len() / 4)));
                moves = Moves::cautious(target);
            }
            let growth = (1.05 / progress).clamp(1.15, 3.0);
            // Thinning a long run keeps its memory and the cost of judging it bounded.
            while (runs[0].len() * walkers) as f64 * growth > 5.0 * wanted as f64 {
                runs.iter_mut().for_each(|run| *run = run.iter().step_by(2).cloned().collect());
                thinning *= 2;
            }
            count = (runs[0].len() as f64 * (growth - 1.0)) as usize + 2;
            // Runs of even length split into halves.
            count += (runs[0].len() + count) % 2;
        }
    }
}

/// What must have mixed: the free parameters, and the gaps between the free masses.
fn watched(target: &Target, draws: &[Point]) -> Vec<Vec<f64>> {
    let free = &target.parameters.free;
    let neighbours = free.windows(2).filter(|pair| pair[1] < target.parameters.masses);
    let gaps = neighbours.map(|pair| draws.iter().map(|draw| draw[pair[0]] - draw[pair[1]]).collect());
    free.iter().map(|&index| column(draws, index)).chain(gaps).collect()
}
