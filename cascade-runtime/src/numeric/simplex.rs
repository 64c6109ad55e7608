//! Minimisation without derivatives, on argmin's Nelder–Mead.

use super::random::{Random, normal};
use argmin::core::{CostFunction, Executor};
use argmin::solver::neldermead::NelderMead;

/// Stands for an infinite cost, which would make the simplex's spread undefined.
const REJECTED: f64 = 1e100;

/// A simplex gets so many steps, since a fresh one then does better, and so many fresh starts.
const MAX_ITERATIONS: u64 = 400;
const MAX_RESTARTS: usize = 60;

pub(crate) struct Minimum {
    pub point: Vec<f64>,
    pub cost: f64,
    /// Whether fresh simplices had stopped improving on it.
    pub settled: bool,
}

struct Cost<F>(F);

impl<F: Fn(&[f64]) -> f64> CostFunction for Cost<F> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, point: &Vec<f64>) -> Result<f64, argmin::core::Error> {
        Ok((self.0)(point).min(REJECTED))
    }
}

/// A simplex can stall on a kink or a boundary, so it restarts at random orientations and shrinking
/// sizes until `patience` tries in a row have gained less than the relative `tolerance`.
pub(crate) fn minimise(
    cost: &impl Fn(&[f64]) -> f64,
    start: Vec<f64>,
    patience: i32,
    tolerance: f64,
    rng: &mut Random,
) -> Minimum {
    let mut best = Minimum { cost: cost(&start), point: start, settled: false };
    let mut idle = 0;
    for _ in 0..MAX_RESTARTS {
        let size = 0.1 * 0.2_f64.powi(idle);
        let mut corner = || best.point.iter().map(|value| value + size * normal(rng)).collect();
        let simplex = (0..best.point.len()).map(|_| corner()).chain([best.point.clone()]).collect();
        let run = NelderMead::new(simplex).with_sd_tolerance(0.1 * tolerance * best.cost.abs()).and_then(
            |solver| {
                Executor::new(Cost(cost), solver).configure(|state| state.max_iters(MAX_ITERATIONS)).run()
            },
        );
        let found =
            run.ok().and_then(|mut run| Some((run.state.get_best_cost(), run.state.take_best_param()?)));
        idle += 1;
        if let Some((cost, point)) = found.filter(|(cost, _)| *cost < best.cost) {
            if best.cost - cost > tolerance * cost.abs() {
                idle = 0;
            }
            (best.cost, best.point) = (cost, point);
        }
        if idle >= patience {
            return Minimum { settled: true, ..best };
        }
    }
    best
}

/// Maps any number onto 0 to 1, smoothly and with both ends within reach.
pub(crate) fn sine_squared(angle: f64) -> f64 {
    angle.sin().powi(2)
}
