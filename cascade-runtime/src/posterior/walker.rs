//! One Markov chain: slice sampling (Neal 2003, arXiv:physics/0009028) along random lines.
//!
//! Some lines follow the difference of two earlier points, and so take on the shape of the
//! posterior, however narrow or correlated. The others follow the walls of the allowed region.

use super::chart::Chart;
use super::proposal::Proposal;
use super::walls::Walls;
use super::{Point, Target};
use crate::numeric::random::Random;
use rand::RngExt;

/// The length of the first bracket, in differences of two points.
const BRACKET: f64 = 3.0;

/// Steps along walls, or else jumps, for each step along a difference.
const WALL_STEPS: usize = 5;
const JUMPS: usize = 3;

/// A bracket shrunk this often has closed on its start.
const MAX_SHRINKS: usize = 60;

/// What earlier points have taught about where to go.
pub(super) struct Guide {
    /// The points, in each chart.
    charts: Vec<(Chart, Vec<Point>)>,
    walls: Option<Walls>,
    /// A smooth posterior is close enough to this for jumps across its whole width.
    proposal: Option<Proposal>,
}

impl Guide {
    pub fn new(target: &Target, points: &[Point]) -> Self {
        let in_chart = |chart: Chart| {
            (chart, points.iter().map(|point| chart.coordinates(point, target.masses())).collect())
        };
        Self {
            charts: target.charts().iter().copied().map(in_chart).collect(),
            walls: Walls::new(target, points),
            proposal: target.clearances.is_none().then(|| Proposal::fit(target, points)).flatten(),
        }
    }
}

#[derive(Clone)]
pub(super) struct Walker {
    pub point: Point,
    pub log_density: f64,
    pub rng: Random,
}

impl Walker {
    pub fn new(target: &Target, point: Point, rng: Random) -> Self {
        Self { point, log_density: target.log_density(&point), rng }
    }

    /// Takes `count` draws, `thinning` sweeps apart, and returns them with their mean log-density.
    pub fn walk(
        &mut self,
        target: &Target,
        guide: &Guide,
        count: usize,
        thinning: usize,
    ) -> (Vec<Point>, f64) {
        let mut charts = guide.charts.iter().cycle();
        let mut total = 0.0;
        let draws = (0..count).map(|_| {
            for (chart, points) in charts.by_ref().take(thinning) {
                self.follow_difference(target, *chart, points);
                guide
                    .walls
                    .iter()
                    .cycle()
                    .take(WALL_STEPS)
                    .for_each(|walls| self.follow_walls(target, walls));
                guide.proposal.iter().cycle().take(JUMPS).for_each(|proposal| self.jump(target, proposal));
            }
            total += self.log_density;
            self.point
        });
        (draws.collect(), total / count as f64)
    }

    fn follow_difference(&mut self, target: &Target, chart: Chart, points: &[Point]) {
        let masses = target.masses();
        let [from, to] = [(); 2].map(|()| &points[self.rng.random_range(0..points.len())]);
        let origin = chart.coordinates(&self.point, masses);
        let low = -BRACKET * self.rng.random::<f64>();
        let at = |distance: f64| {
            chart.point(&std::array::from_fn(|i| origin[i] + distance * (to[i] - from[i])), masses)
        };
        self.slice(target, [low, 0.0, low + BRACKET], at);
    }

    /// A Metropolis–Hastings step to an independent point.
    fn jump(&mut self, target: &Target, proposal: &Proposal) {
        let point = proposal.draw(&mut self.rng);
        let log_density = target.log_density(&point);
        let gain =
            log_density - self.log_density + proposal.log_density(&self.point) - proposal.log_density(&point);
        if gain > self.rng.random::<f64>().ln() {
            (self.point, self.log_density) = (point, log_density);
        }
    }

    fn follow_walls(&mut self, target: &Target, walls: &Walls) {
        let Some(chord) = walls.chord(&self.point, &mut self.rng) else { return };
        let ([low, high], origin) = (chord.ends, self.point);
        // A parameter that slows down at both ends cancels the density's 1/√distance there.
        let at = |parameter: f64| {
            let (near, far) = (parameter * parameter, (1.0 - parameter) * (1.0 - parameter));
            let distance = low + (high - low) * near / (near + far);
            let mut point = origin;
            point.iter_mut().zip(&chord.direction).for_each(|(mass, step)| *mass += distance * step);
            (
                point,
                if chord.holds_at(distance) {
                    parameter * (1.0 - parameter) / (near + far).powi(2)
                } else {
                    0.0
                },
            )
        };
        self.slice(target, [0.0, (-low).sqrt() / ((-low).sqrt() + high.sqrt()), 1.0], at);
    }

    /// One step along a path, from the middle of three parameters to somewhere between the outer two.
    /// `at` gives the point of a parameter, and the weight of the path there.
    fn slice(
        &mut self,
        target: &Target,
        [mut low, start, mut high]: [f64; 3],
        at: impl Fn(f64) -> (Point, f64),
    ) {
        // The slice's level, relative to the density here.
        let level = at(start).1 * self.rng.random::<f64>();
        for _ in 0..MAX_SHRINKS {
            let parameter = low + (high - low) * self.rng.random::<f64>();
            let (point, weight) = at(parameter);
            let log_density = if weight > 0.0 { target.log_density(&point) } else { f64::NEG_INFINITY };
            if log_density.is_finite() && weight * (log_density - self.log_density).exp() > level {
                (self.point, self.log_density) = (point, log_density);
                return;
            }
            *(if parameter < start { &mut low } else { &mut high }) = parameter;
        }
    }
}
