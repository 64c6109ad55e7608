//! The solutions of a sample's equations, with the errors that rounding leaves them.

use super::event::Equations;
use super::least_squares::LeastSquares;
use crate::data::events::Events;
use crate::data::nudges::Nudges;
use crate::kinematics::derived::{Derived, EquationFormulas};
use crate::kinematics::momentum::Momentum;
use crate::numeric::point::Point;
use crate::numeric::random::{Random, normal};
use nalgebra::{DMatrix, DVector};
use rand::RngExt;

/// The search descends from so many spectra on so many events. Its solutions are then refined on all.
const STARTS: usize = 300;
const EVENTS_SEARCHED: usize = 16;

/// Minima within this relative distance are the same.
const SAME_MINIMUM: f64 = 1e-4;

/// With so many equations to spare, a second solution would be a miracle.
const PLENTY_TO_SPARE: usize = 4;

/// The constraints hold if the residuals are within this many times what rounding explains.
const LARGEST_PULL: f64 = 5.0;

/// Smaller residuals would claim errors below the last digit of a mass.
const SMALLEST_PULL: f64 = 0.3;

/// How well the events' equations hold at the fitted masses.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Constraints {
    /// The number of equations beyond the number of free masses.
    pub spare_equations: usize,
    /// The root mean square of the residuals, in units of what the rounding of the momenta explains.
    pub rms_pull: f64,
    /// For each event, the misfit of m² and then of M_4², M_5², …, in GeV².
    pub residuals: Vec<Vec<f64>>,
}

pub(crate) struct System<'a> {
    chain: &'a Derived,
    formulas: &'static EquationFormulas,
    events: &'a Events,
    unit: f64,
    fixed: Vec<Option<f64>>,
    free: Vec<usize>,
    /// Whether masses are a spectrum within the prior.
    is_admitted: &'a dyn Fn(&[f64]) -> bool,
    equations: Vec<Equations>,
}

pub(crate) struct Solution {
    squares: DVector<f64>,
    /// Takes independent normal numbers to errors of the free squared masses.
    spread: DMatrix<f64>,
    pub constraints: Constraints,
}

fn are_same(known: &DVector<f64>, other: &DVector<f64>) -> bool {
    (known - other).norm() < SAME_MINIMUM * known.norm()
}

impl<'a> System<'a> {
    pub fn new(
        chain: &'a Derived,
        formulas: &'static EquationFormulas,
        events: &'a Events,
        fixed: Vec<Option<f64>>,
        is_admitted: &'a dyn Fn(&[f64]) -> bool,
    ) -> Self {
        let unit = events.unit();
        let equations = events.iter().map(|event| Equations::new(chain, formulas, event, unit)).collect();
        let free = (0..fixed.len()).filter(|&index| fixed[index].is_none()).collect();
        Self { chain, formulas, events, unit, fixed, free, is_admitted, equations }
    }

    fn equations_per_event(&self) -> usize {
        self.chain.stages() - 3
    }

    /// The fewest events that can fix the free masses.
    pub fn events_needed(&self) -> usize {
        self.free.len().div_ceil(self.equations_per_event())
    }

    fn spare_equations(&self, events: usize) -> usize {
        (events * self.equations_per_event()).saturating_sub(self.free.len())
    }

    /// All physical solutions that are found, starting from `hint` and then at random.
    pub fn solve(&self, mut hint: Option<Vec<f64>>, rng: &mut Random) -> Vec<Solution> {
        let mut searched: Vec<_> = self.equations.iter().take(EVENTS_SEARCHED).cloned().collect();
        searched.iter_mut().for_each(Equations::weigh_by_size);
        let (mut minima, mut solutions) = (Vec::new(), Vec::<Solution>::new());
        for attempt in 0..STARTS {
            let masses = match hint.take() {
                Some(masses) => masses,
                None if attempt % 3 == 0 && !solutions.is_empty() => self.start_near(&solutions, rng),
                None => self.random_start(rng),
            };
            let square = |index: usize, _| (self.fixed[index].unwrap_or(masses[index]) / self.unit).powi(2);
            let squares = DVector::from_fn(masses.len(), square);
            let minimum = LeastSquares { events: &searched, squares, free: &self.free }.descend().squares;
            if !minimum[0].is_normal() || minimum[0] < 0.0 || minima.iter().any(|it| are_same(it, &minimum)) {
                continue;
            }
            minima.push(minimum.clone());
            let solution =
                self.refine(minimum, EVENTS_SEARCHED).and_then(|it| self.refine(it.squares, usize::MAX));
            solutions.extend(
                solution.filter(|new| !solutions.iter().any(|it| are_same(&it.squares, &new.squares))),
            );
            if !solutions.is_empty() && self.spare_equations(self.events.len()) >= PLENTY_TO_SPARE {
                break;
            }
        }
        solutions
    }

    /// Gaps near the visibles' masses, above an invisible mass of any scale.
    fn random_start(&self, rng: &mut Random) -> Vec<f64> {
        let mut masses = vec![self.unit * 10_f64.powf(rng.random_range(-1.5..1.5))];
        for _ in 0..self.chain.stages() {
            masses.insert(0, masses[0] + self.unit * 10_f64.powf(rng.random_range(-1.5..0.2)));
        }
        masses
    }

    /// Solutions often come in close pairs, of which random starts find only one.
    fn start_near(&self, solutions: &[Solution], rng: &mut Random) -> Vec<f64> {
        let known = self.masses(solutions[rng.random_range(0..solutions.len())].squares.as_slice());
        let distance = 10_f64.powf(rng.random_range(-3.0..-0.5));
        known.iter().map(|mass| mass * (1.0 + distance * normal(rng))).collect()
    }

    /// The equations of up to `count` events, weighed by what their rounding does near these squares.
    fn weighed(&self, squares: &[f64], count: usize) -> Vec<Equations> {
        let nudges = Nudges::new(self.events);
        let residuals = |event: &[Momentum]| {
            Equations::new(self.chain, self.formulas, event, self.unit).residuals(squares)
        };
        let mut equations: Vec<_> = self.equations.iter().take(count).cloned().collect();
        for (index, event) in equations.iter_mut().enumerate() {
            event.weigh_by_covariance(nudges.covariance(index, residuals));
        }
        equations
    }

    /// Fits again with the true weights. None unless the result is a spectrum whose equations hold.
    fn refine(&self, squares: DVector<f64>, count: usize) -> Option<Solution> {
        let (events, invisible) = (&self.weighed(squares.as_slice(), count), squares.len() - 1);
        let mut fit = LeastSquares { events, squares, free: &self.free }.descend();
        if fit.squares[invisible] < 0.0 {
            fit.squares[invisible] = 0.0;
            let heavier = &self.free[..self.free.len() - 1];
            fit.squares = LeastSquares { free: heavier, ..fit }.descend().squares;
        }

        let squares = fit.squares.as_slice();
        let spare_equations = self.spare_equations(events.len());
        let rms_pull = (fit.pulls().norm_squared() / spare_equations.max(1) as f64).sqrt();
        let are_forward = events.iter().all(|event| event.is_forward(squares));
        (rms_pull < LARGEST_PULL && are_forward && (self.is_admitted)(&self.masses(squares))).then_some(())?;

        // A few spare equations are a poor measure of the noise, so then the rounding stands in.
        let noise = rms_pull.max(if spare_equations < PLENTY_TO_SPARE { 1.0 } else { SMALLEST_PULL });
        let spread = fit.slopes().qr().unpack_r().try_inverse()? * noise;
        let in_gev = |event: &Equations| Vec::from((event.misfits(squares) * self.unit.powi(2)).data);
        let constraints =
            Constraints { spare_equations, rms_pull, residuals: events.iter().map(in_gev).collect() };
        Some(Solution { squares: fit.squares, spread, constraints })
    }

    fn masses(&self, squares: &[f64]) -> Point {
        self.fixed
            .iter()
            .zip(squares)
            .map(|(fixed, square)| fixed.unwrap_or(square.sqrt() * self.unit))
            .collect()
    }

    /// Spectra from the solution's Gaussian errors, in mirrored pairs, without those of negative m².
    pub fn draws(&self, solution: &Solution, pairs: usize, rng: &mut Random) -> Vec<Point> {
        let mut draws = vec![self.masses(solution.squares.as_slice())];
        for _ in 0..pairs {
            let error = &solution.spread * DVector::from_fn(self.free.len(), |_, _| normal(rng));
            for sign in [1.0, -1.0] {
                let mut squares = solution.squares.clone();
                self.free.iter().zip(&error).for_each(|(&index, error)| squares[index] += sign * error);
                draws.push(self.masses(squares.as_slice()));
            }
        }
        draws.retain(|draw| draw.iter().all(|mass| mass.is_finite()));
        draws
    }
}
