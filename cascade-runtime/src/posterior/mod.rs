//! Draws from the posterior, and its integral.

mod chart;
mod convergence;
mod ensemble;
mod evidence;
mod peak;
mod prior;
mod proposal;
mod walker;
mod walls;

pub(crate) use convergence::Mixing;
pub(crate) use ensemble::Ensemble;
pub(crate) use peak::Peak;
pub(crate) use prior::Prior;

use crate::derived::MAX_MASSES;
use crate::numeric::statistics::mean;
use chart::Chart;

/// The masses, from the parent down, padded with zeros.
pub(crate) type Point = [f64; MAX_MASSES];

pub(crate) fn point(masses: &[f64]) -> Point {
    std::array::from_fn(|index| masses.get(index).copied().unwrap_or(0.0))
}

/// The mean of some points.
pub(crate) fn centre(points: &[Point]) -> Point {
    std::array::from_fn(|index| mean(&points.iter().map(|point| point[index]).collect::<Vec<_>>()))
}

const WALKERS: usize = 4;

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
    /// For draws that needed no Markov chain.
    pub fn independent(draws: Vec<Point>) -> Self {
        Self { mixing: Mixing { effective_size: draws.len() as f64, r_hat: 1.0 }, draws, converged: true }
    }

    pub fn column(&self, index: usize) -> Vec<f64> {
        self.draws.iter().map(|draw| draw[index]).collect()
    }
}
