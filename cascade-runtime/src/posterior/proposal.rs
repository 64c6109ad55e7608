//! A Student-t distribution fitted to posterior draws: easy to draw from, and of known density.

use super::chart::Chart;
use super::{Point, Target};
use crate::numeric::random::{Random, normal};
use nalgebra::DMatrix;
use std::f64::consts::PI;

/// Even, so that the normalisation needs only Γ at whole and half numbers.
const FREEDOM: usize = 4;

pub(super) struct Proposal {
    chart: Chart,
    masses: usize,
    free: Vec<usize>,
    centre: Point,
    /// The columns of the scale matrix's Cholesky factor.
    axes: Vec<Point>,
    /// The density at the centre, per unit volume of the chart.
    peak: f64,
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
        let scored = fits.map(|fit| (points.iter().map(|point| fit.density(point).ln()).sum::<f64>(), fit));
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
        let axis = |column: usize| {
            std::array::from_fn(|i| free.binary_search(&i).map_or(0.0, |row| factor[(row, column)]))
        };
        let (axes, peak) = ((0..free.len()).map(axis).collect(), constant / factor.diagonal().product());
        Some(Self { chart, masses, free, centre, axes, peak })
    }

    /// A point, which may lie outside the prior or even hold NaN, and the density there.
    #[inline]
    pub fn draw(&self, rng: &mut Random) -> (Point, f64) {
        let chi_squared: f64 = (0..FREEDOM).map(|_| normal(rng).powi(2)).sum();
        let stretch = (FREEDOM as f64 / chi_squared).sqrt();
        let (mut place, mut distance_squared) = (self.centre, 0.0);
        for axis in &self.axes {
            let step = stretch * normal(rng);
            place.iter_mut().zip(axis).for_each(|(coordinate, along)| *coordinate += step * along);
            distance_squared += step * step;
        }
        let (point, jacobian) = self.chart.point(&place, self.masses);
        (point, self.at_distance(distance_squared) / jacobian)
    }

    /// Per unit volume of the masses.
    pub fn density(&self, point: &Point) -> f64 {
        let place = self.chart.coordinates(point, self.masses);
        let (mut offset, mut distance_squared): (Point, _) =
            (std::array::from_fn(|i| place[i] - self.centre[i]), 0.0);
        for (axis, &index) in self.axes.iter().zip(&self.free) {
            let step = offset[index] / axis[index];
            offset.iter_mut().zip(axis).for_each(|(rest, along)| *rest -= step * along);
            distance_squared += step * step;
        }
        self.at_distance(distance_squared) / self.chart.point(&place, self.masses).1
    }

    #[inline]
    fn at_distance(&self, squared: f64) -> f64 {
        self.peak / (1.0 + squared / FREEDOM as f64).sqrt().powi((FREEDOM + self.free.len()) as i32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::random::stream;
    use crate::posterior::{Prior, point};

    #[test]
    fn a_draw_comes_with_its_own_density_in_each_chart() {
        let (prior, mut rng) = (Prior { max_mass: 1e3, fixed: vec![None; 3] }, stream(1, 0));
        let target = Target { log_likelihood: &|_| 0.0, clearances: None, prior: &prior };
        let cloud: Vec<_> =
            (0..50).map(|_| point(&[500.0, 300.0, 100.0].map(|it| it + normal(&mut rng)))).collect();
        for &chart in target.charts() {
            let proposal = Proposal::in_chart(&target, chart, &cloud).unwrap();
            for (point, density) in (0..20).map(|_| proposal.draw(&mut rng)) {
                assert!((proposal.density(&point) / density - 1.0).abs() < 1e-9);
            }
        }
    }
}
