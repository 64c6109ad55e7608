//! Chains of four or more stages, in which each event gives equations for the masses.

mod equations;
mod least_squares;

use crate::Events;
use crate::derived::Derived;
use crate::numeric::random::{Random, normal};
use crate::posterior::{Point, Prior};
use crate::region::rows::Nudges;
use equations::Equations;
use least_squares::{chi_squared, descend, normal_equations};
use nalgebra::{DMatrix, DVector};
use rand::RngExt;

const RANDOM_STARTS: usize = 200;

/// The search uses so many events, and the solutions that it finds are then refined on all.
const EVENTS_SEARCHED: usize = 16;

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
    events: &'a Events,
    prior: &'a Prior,
    unit: f64,
    free: Vec<usize>,
    equations: Vec<Equations>,
}

pub(crate) struct Solution {
    squares: DVector<f64>,
    /// Takes independent normal numbers to errors of the free squared masses.
    spread: DMatrix<f64>,
    pub constraints: Constraints,
}

impl<'a> System<'a> {
    pub fn new(chain: &'a Derived, events: &'a Events, prior: &'a Prior) -> Self {
        let unit = events.unit();
        let equations = events.iter().map(|event| Equations::new(chain, event, unit)).collect();
        Self { chain, events, prior, unit, free: prior.free().collect(), equations }
    }

    fn equations_per_event(&self) -> usize {
        self.chain.stages() - 3
    }

    /// The fewest events that can fix the free masses.
    pub fn events_needed(&self) -> usize {
        self.free.len().div_ceil(self.equations_per_event())
    }

    fn spare_equations(&self) -> usize {
        (self.events.len() * self.equations_per_event()).saturating_sub(self.free.len())
    }

    /// All physical solutions that are found, starting from `hint` and then at random.
    pub fn solve(&self, hint: Option<Vec<f64>>, rng: &mut Random) -> Vec<Solution> {
        let searched = &self.equations[..self.equations.len().min(EVENTS_SEARCHED)];
        let random = (0..RANDOM_STARTS).map(|_| self.random_start(rng));
        let (mut minima, mut solutions) = (Vec::<DVector<f64>>::new(), Vec::<Solution>::new());
        for masses in hint.into_iter().chain(random) {
            let start = masses
                .iter()
                .zip(&self.prior.fixed)
                .map(|(mass, fixed)| (fixed.unwrap_or(*mass) / self.unit).powi(2));
            let minimum = descend(searched, DVector::from_iterator(masses.len(), start), &self.free);
            let is_near =
                |known: &DVector<f64>, other: &DVector<f64>| (known - other).norm() < 1e-4 * known.norm();
            if minimum[0] <= 0.0 || minima.iter().any(|known| is_near(known, &minimum)) {
                continue;
            }
            minima.push(minimum.clone());
            let solution =
                self.refine(minimum, EVENTS_SEARCHED).and_then(|it| self.refine(it.squares, usize::MAX));
            solutions.extend(
                solution.filter(|new| !solutions.iter().any(|known| is_near(&known.squares, &new.squares))),
            );
            if !solutions.is_empty() && self.spare_equations() >= PLENTY_TO_SPARE {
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

    /// Weighs up to `count` events by their rounding and fits again. None unless the result is a spectrum that holds.
    fn refine(&self, squares: DVector<f64>, count: usize) -> Option<Solution> {
        let nudges = Nudges::new(self.events);
        let mut equations: Vec<_> = self.equations.iter().take(count).cloned().collect();
        for (index, event) in equations.iter_mut().enumerate() {
            event.weigh(nudges.of(index).map(|copy| Equations::new(self.chain, &copy, self.unit)), &squares);
        }
        let mut squares = descend(&equations, squares, &self.free);
        let invisible = squares.len() - 1;
        if squares[invisible] < 0.0 {
            squares[invisible] = 0.0;
            squares = descend(&equations, squares, &self.free[..self.free.len() - 1]);
        }

        let spare_equations = (equations.len() * self.equations_per_event()).saturating_sub(self.free.len());
        let rms_pull = (chi_squared(&equations, &squares) / spare_equations.max(1) as f64).sqrt();
        let forward = equations.iter().all(|event| event.components(&squares)[0] > 0.0);
        if !(rms_pull < LARGEST_PULL && forward && self.prior.contains(&self.masses(&squares)[..=invisible]))
        {
            return None;
        }
        // A few spare equations are a poor measure of the noise, so then the rounding stands in.
        let noise = rms_pull.max(if spare_equations < PLENTY_TO_SPARE { 1.0 } else { SMALLEST_PULL });
        let spread = normal_equations(&equations, &squares, &self.free)
            .0
            .cholesky()?
            .unpack()
            .transpose()
            .try_inverse()?
            * noise;
        let residuals =
            equations.iter().map(|event| (event.residuals(&squares) * self.unit.powi(2)).as_slice().to_vec());
        let constraints = Constraints { spare_equations, rms_pull, residuals: residuals.collect() };
        Some(Solution { squares, spread, constraints })
    }

    fn masses(&self, squares: &DVector<f64>) -> Point {
        std::array::from_fn(|index| match self.prior.fixed.get(index) {
            Some(fixed) => fixed.unwrap_or_else(|| squares[index].sqrt() * self.unit),
            None => 0.0,
        })
    }

    /// Spectra from the solution's Gaussian errors, in mirrored pairs, without those of negative m².
    pub fn draws(&self, solution: &Solution, pairs: usize, rng: &mut Random) -> Vec<Point> {
        let pair = |_| {
            let error = &solution.spread * DVector::from_fn(self.free.len(), |_, _| normal(rng));
            [1.0, -1.0].map(|sign| {
                let mut squares = solution.squares.clone();
                self.free.iter().zip(&error).for_each(|(&index, error)| squares[index] += sign * error);
                self.masses(&squares)
            })
        };
        let draws = (0..pairs).flat_map(pair).filter(|draw| draw.iter().all(|mass| mass.is_finite()));
        [self.masses(&solution.squares)].into_iter().chain(draws).collect()
    }
}
