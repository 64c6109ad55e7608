//! One Markov chain: slice sampling (Neal 2003, arXiv:physics/0009028) along random lines.
//!
//! A line's direction is the difference of two earlier points, so the moves take on the shape
//! of the posterior, however narrow or correlated. Nothing needs a gradient or a smooth boundary.

use super::chart::Chart;
use super::{Point, Target};
use crate::numeric::random::Random;
use rand::RngExt;

/// The length of the first bracket, in differences of two points.
const BRACKET: f64 = 3.0;

/// A bracket shrunk this often has closed on its start.
const MAX_SHRINKS: usize = 60;

/// Earlier points, in each chart.
pub(super) struct Directions(Vec<(Chart, Vec<Point>)>);

impl Directions {
    pub fn new(target: &Target, points: &[Point]) -> Self {
        let in_chart = |chart: Chart| {
            (chart, points.iter().map(|point| chart.coordinates(point, target.masses())).collect())
        };
        Self(target.charts().iter().copied().map(in_chart).collect())
    }
}

#[derive(Clone)]
pub(super) struct Walker {
    pub point: Point,
    pub log_density: f64,
    pub rng: Random,
}

impl Walker {
    /// Takes `count` draws, `thinning` steps apart, and returns them with their mean log-density.
    pub fn walk(
        &mut self,
        target: &Target,
        directions: &Directions,
        count: usize,
        thinning: usize,
    ) -> (Vec<Point>, f64) {
        let mut charts = directions.0.iter().cycle();
        let mut total = 0.0;
        let draws = (0..count).map(|_| {
            for (chart, points) in charts.by_ref().take(thinning) {
                self.step(target, *chart, points);
            }
            total += self.log_density;
            self.point
        });
        (draws.collect(), total / count as f64)
    }

    fn step(&mut self, target: &Target, chart: Chart, points: &[Point]) {
        let masses = target.masses();
        let [from, to] = [(); 2].map(|()| &points[self.rng.random_range(0..points.len())]);
        let origin = chart.coordinates(&self.point, masses);
        // The slice's level, relative to the density here.
        let level = chart.point(&origin, masses).1 * self.rng.random::<f64>();
        let mut low = -BRACKET * self.rng.random::<f64>();
        let mut high = low + BRACKET;
        for _ in 0..MAX_SHRINKS {
            let distance = low + (high - low) * self.rng.random::<f64>();
            let moved = std::array::from_fn(|i| origin[i] + distance * (to[i] - from[i]));
            let (point, jacobian) = chart.point(&moved, masses);
            let log_density = target.log_density(&point);
            if log_density.is_finite() && jacobian * (log_density - self.log_density).exp() > level {
                (self.point, self.log_density) = (point, log_density);
                return;
            }
            *(if distance < 0.0 { &mut low } else { &mut high }) = distance;
        }
    }
}
