//! The paper's likelihood fit: a random scan, refined by simulated annealing.
//!
//! The paper scans a box around the true masses. Here the scan is a walk inside the allowed region.

use super::{Fit, Problem, Status, Warning};
use crate::numeric::random::{Random, stream};
use crate::posterior::{Point, Posterior, Target};
use argmin::core::{CostFunction, Error, Executor, State, TerminationReason};
use argmin::solver::simulatedannealing::{Anneal, SATempFunc, SimulatedAnnealing};
use rand::{Rng, RngExt};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::SeedableRng;
use std::cell::RefCell;

const STEPS: u64 = 6000;

/// Per step. The temperature, in units of ln L, falls from 1 to about 1e-4.
const COOLING: f64 = 0.9985;

struct Landscape<'a> {
    target: &'a Target<'a>,
    scan: &'a [Point],
    rng: RefCell<Random>,
}

impl CostFunction for Landscape<'_> {
    type Param = Point;
    type Output = f64;

    fn cost(&self, point: &Point) -> Result<f64, Error> {
        Ok(-self.target.log_density(point))
    }
}

impl Anneal for Landscape<'_> {
    type Param = Point;
    type Output = Point;
    type Float = f64;

    /// Steps along the difference of two scanned points, by a length between the temperature and 1.
    fn anneal(&self, point: &Point, temperature: f64) -> Result<Point, Error> {
        let mut rng = self.rng.borrow_mut();
        let [from, to] = [(); 2].map(|()| &self.scan[rng.random_range(0..self.scan.len())]);
        let length = (0.1 * temperature).powf(rng.random());
        Ok(std::array::from_fn(|i| point[i] + length * (to[i] - from[i])))
    }
}

impl Problem<'_> {
    /// `constant` is what the target leaves out of ln L.
    pub(super) fn maximise(&self, target: &Target, scan: &Posterior, constant: f64) -> Fit {
        let prior = target.prior;
        let heights = scan.draws.iter().map(|draw| (target.log_density(draw), *draw));
        let (_, start) = heights.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        let mut rng = stream(self.options.seed, u64::MAX);
        let solver = SimulatedAnnealing::new_with_rng(1.0, Xoshiro256PlusPlus::seed_from_u64(rng.next_u64()));
        let landscape = Landscape { target, scan: &scan.draws, rng: RefCell::new(rng) };
        let run = solver.and_then(|solver| {
            let executor = Executor::new(landscape, solver.with_temp_func(SATempFunc::Exponential(COOLING)));
            executor.configure(|state| state.param(start).max_iters(STEPS)).run()
        });
        let cooled = run
            .ok()
            .filter(|run| run.state.get_termination_reason() == Some(&TerminationReason::MaxItersReached));
        let Some(best) = cooled.and_then(|run| run.state.best_param) else {
            return self.no_result(prior, Warning::StillImproving);
        };

        let mut fit = self.point_estimate(prior, &best[..self.names.len()]);
        fit.log_likelihood = Some(constant + target.log_density(&best));
        if self.chain.stages() == 3 {
            fit.warnings.push(Warning::NoFiniteMaximum);
        }
        // A maximum on a flat ridge looks like any other, so the scan has to tell.
        let scanned = super::summary::summarise(self, prior, scan);
        fit.warnings.extend(
            scanned
                .warnings
                .into_iter()
                .filter(|it| matches!(it, Warning::NotDetermined { .. } | Warning::NotConverged { .. })),
        );
        if scanned.status == Status::NotConverged {
            fit.status = Status::NotConverged;
        }
        fit
    }
}
