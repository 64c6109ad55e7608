//! A Student-t distribution fitted to posterior draws: easy to draw from, and of known density.

use super::chart::Chart;
use super::{Point, Target};
use crate::numeric::random::{Random, normal};
use nalgebra::{DMatrix, DVector};
use std::f64::consts::PI;

/// Even, so that the normalisation needs only Γ at whole and half numbers.
const FREEDOM: usize = 4;

pub(super) struct Proposal {
    chart: Chart,
    masses: usize,
    free: Vec<usize>,
    centre: Point,
    /// The Cholesky factor of the scale matrix.
    factor: DMatrix<f64>,
    log_normalisation: f64,
}

/// Γ(n / 2).
fn gamma_of_half(n: usize) -> f64 {
    match n {
        1 => PI.sqrt(),
        2 => 1.0,
        _ => (n as f64 / 2.0 - 1.0) * gamma_of_half(n - 2),
    }
}

impl Proposal {
    /// In the chart where it fits the points best. None if they span no volume.
    pub fn fit(target: &Target, points: &[Point]) -> Option<Self> {
        let fits = target.charts().iter().filter_map(|&chart| Self::in_chart(target, chart, points));
        let scored = fits.map(|fit| (points.iter().map(|point| fit.log_density(point)).sum::<f64>(), fit));
        scored.filter(|(score, _)| score.is_finite()).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, fit)| fit)
    }

    fn in_chart(target: &Target, chart: Chart, points: &[Point]) -> Option<Self> {
        let (masses, free): (_, Vec<_>) = (target.masses(), target.prior.free().collect());
        let places: Vec<_> = points.iter().map(|point| chart.coordinates(point, masses)).collect();
        let mut centre = places[0];
        let mut offsets = DMatrix::from_fn(free.len(), places.len(), |row, column| {
            places[column][free[row]] - centre[free[row]]
        });
        for (mut row, &index) in offsets.row_iter_mut().zip(&free) {
            let mean = row.mean();
            centre[index] += mean;
            row.add_scalar_mut(-mean);
        }
        // A scale a little below the covariance, since the tails of t add to it.
        let factor = (&offsets * offsets.transpose() * (0.7 / places.len() as f64)).cholesky()?.unpack();
        let constant = gamma_of_half(FREEDOM + free.len())
            / gamma_of_half(FREEDOM)
            / (FREEDOM as f64 * PI).sqrt().powi(free.len() as i32);
        let log_normalisation = constant.ln() - factor.diagonal().map(f64::ln).sum();
        Some(Self { chart, masses, free, centre, factor, log_normalisation })
    }

    /// A point, which may lie outside the prior or even hold NaN.
    pub fn draw(&self, rng: &mut Random) -> Point {
        let chi_squared: f64 = (0..FREEDOM).map(|_| normal(rng).powi(2)).sum();
        let step = &self.factor
            * DVector::from_fn(self.free.len(), |_, _| normal(rng))
            * (FREEDOM as f64 / chi_squared).sqrt();
        let mut place = self.centre;
        self.free.iter().zip(&step).for_each(|(&index, step)| place[index] += step);
        self.chart.point(&place, self.masses).0
    }

    /// Per unit volume of the masses.
    pub fn log_density(&self, point: &Point) -> f64 {
        let place = self.chart.coordinates(point, self.masses);
        let mut offset = DVector::from_iterator(
            self.free.len(),
            self.free.iter().map(|&index| place[index] - self.centre[index]),
        );
        self.factor.solve_lower_triangular_unchecked_mut(&mut offset);
        let fall =
            (FREEDOM + self.free.len()) as f64 / 2.0 * (offset.norm_squared() / FREEDOM as f64).ln_1p();
        self.log_normalisation - fall - self.chart.point(&place, self.masses).1.ln()
    }
}
