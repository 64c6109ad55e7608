//! The paper's likelihood fit: a random scan, refined by simulated annealing.
//!
//! The paper scans a box around the true masses. Here the scan is a walk inside the allowed region.

use super::method::Method;
use super::problem::Problem;
use super::result::Fit;
use super::status::Status;
use super::summary::summarise;
use super::warning::Warning;
use crate::inference::posterior::Posterior;
use crate::inference::target::Target;
use crate::model::interface::Boundary;
use crate::numeric::point::Point;
use crate::numeric::random::{Purpose, Random};
use argmin::core::{CostFunction, Error, Executor, State, TerminationReason};
use argmin::solver::simulatedannealing::{Anneal, SATempFunc, SimulatedAnnealing};
use rand::{Rng, RngExt};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::SeedableRng;
use std::cell::RefCell;

/// Enough for the temperature to fall to its end.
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
        Ok(-height(self.target, point))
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
        Ok((0..point.len()).map(|i| point[i] + length * (to[i] - from[i])).collect())
    }
}

/// ln L without its constant, within the prior's range.
fn height(target: &Target, point: &Point) -> f64 {
    if target.parameters.contains(point) { target.model.log_likelihood(point) } else { f64::NEG_INFINITY }
}

/// The posterior's summary, or the maximum if the method asks for it.
pub(super) fn conclude(problem: &Problem, target: &Target, posterior: &Posterior) -> Fit {
    let summary = summarise(problem, target.parameters, posterior);
    if problem.options.method != Method::Likelihood {
        return summary;
    }
    let Some(best) = anneal(target, &posterior.draws, problem.options.seed) else {
        return problem.no_result(target.parameters, Warning::StillImproving);
    };
    let mut fit = problem.point_estimate(target.parameters, &best[..target.parameters.masses]);
    fit.log_likelihood = Some(target.model.constant() + height(target, &best));
    (fit.nuisances, fit.diagnostics) = (summary.nuisances, summary.diagnostics);
    if target.model.boundary() == Boundary::Singular {
        fit.warnings.push(Warning::NoFiniteMaximum);
    }
    // A maximum on a flat ridge looks like any other, so the scan has to tell.
    let applies = |it: &Warning| matches!(it, Warning::NotDetermined { .. } | Warning::NotConverged { .. });
    fit.warnings.extend(summary.warnings.into_iter().filter(applies));
    if summary.status == Status::NotConverged {
        fit.status = Status::NotConverged;
    }
    fit
}

/// From the best point of the scan. None unless it has cooled down.
fn anneal(target: &Target, scan: &[Point], seed: u64) -> Option<Point> {
    let (_, start) =
        scan.iter().map(|point| (height(target, point), point)).max_by(|a, b| a.0.total_cmp(&b.0))?;
    let mut rng = Purpose::Annealing.stream(seed, 0);
    let solver =
        SimulatedAnnealing::new_with_rng(1.0, Xoshiro256PlusPlus::seed_from_u64(rng.next_u64())).ok()?;
    let landscape = Landscape { target, scan, rng: RefCell::new(rng) };
    let executor = Executor::new(landscape, solver.with_temp_func(SATempFunc::Exponential(COOLING)));
    let run = executor.configure(|state| state.param(start.clone()).max_iters(STEPS)).run().ok()?;
    let has_cooled = run.state.get_termination_reason() == Some(&TerminationReason::MaxItersReached);
    run.state.best_param.filter(|_| has_cooled)
}
