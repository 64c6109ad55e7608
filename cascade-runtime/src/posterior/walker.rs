//! One Markov chain: slice sampling (Neal 2003, arXiv:physics/0009028) along random lines.
//!
//! Some lines follow the difference of two earlier points, and so take on the shape of the
//! posterior, however narrow or correlated. The others follow the walls of the allowed region.
//! Jumps to independent points come in between.

use super::chart::Chart;
use super::proposal::Proposal;
use super::walls::Walls;
use super::{Point, Target};
use crate::numeric::random::Random;
use rand::RngExt;

/// The length of the first bracket, in differences of two points.
const BRACKET: f64 = 3.0;

/// The moves of one sweep.
#[derive(Clone, Copy)]
pub(super) struct Sweep {
    /// The chance of a step along a difference.
    difference: f64,
    wall_steps: usize,
    jumps: usize,
}

impl Sweep {
    /// A smooth posterior is close enough to the proposal for jumps across its whole width.
    const SMOOTH: Self = Self { difference: 1.0, wall_steps: 0, jumps: 3 };
    /// Needs no good picture of the posterior.
    pub const CAUTIOUS: Self = Self { difference: 1.0, wall_steps: 5, jumps: 0 };

    /// The most effective draws a second on the paper's benchmarks, once the walkers have arrived.
    /// Only with three stages does the posterior gather at the walls.
    pub fn quick(target: &Target) -> Self {
        match target.masses() - 1 {
            ..=2 => Self { difference: 1.0 / 4.0, wall_steps: 1, jumps: 6 },
            _ => Self { difference: 1.0 / 3.0, wall_steps: 3, jumps: 4 },
        }
    }
}

/// A bracket shrunk this often has closed on its start.
const MAX_SHRINKS: usize = 60;

/// What earlier points have taught about where to go.
pub(super) struct Guide {
    /// The points, in each chart.
    charts: Vec<(Chart, Vec<Point>)>,
    walls: Option<Walls>,
    proposal: Option<Proposal>,
    sweep: Sweep,
}

impl Guide {
    /// `sweep` is for a target with walls.
    pub fn new(target: &Target, points: &[Point], sweep: Sweep) -> Self {
        let sweep = if target.clearances.is_some() { sweep } else { Sweep::SMOOTH };
        let in_chart = |chart: Chart| {
            (chart, points.iter().map(|point| chart.coordinates(point, target.masses())).collect())
        };
        Self {
            charts: target.charts().iter().copied().map(in_chart).collect(),
            walls: Walls::new(target, points),
            proposal: (sweep.jumps > 0).then(|| Proposal::fit(target, points)).flatten(),
            sweep,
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
                if self.rng.random_bool(guide.sweep.difference) {
                    self.follow_difference(target, *chart, points);
                }
                if let Some(walls) = &guide.walls {
                    (0..guide.sweep.wall_steps).for_each(|_| self.follow_walls(target, walls));
                }
                if let Some(proposal) = &guide.proposal {
                    self.jump(target, proposal, guide.sweep.jumps);
                }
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

    /// Metropolis–Hastings steps to independent points.
    fn jump(&mut self, target: &Target, proposal: &Proposal, count: usize) {
        let mut proposed_here = proposal.density(&self.point);
        for _ in 0..count {
            let (point, proposed) = proposal.draw(&mut self.rng);
            let log_density = target.log_density(&point);
            if log_density.is_finite()
                && (log_density - self.log_density).exp() * proposed_here
                    > proposed * self.rng.random::<f64>()
            {
                (self.point, self.log_density, proposed_here) = (point, log_density, proposed);
            }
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
