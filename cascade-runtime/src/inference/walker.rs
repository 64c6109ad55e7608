//! One Markov chain: slice sampling (Neal 2003, arXiv:physics/0009028) along random lines.
//!
//! Some lines follow the difference of two earlier points, and so take on the shape of the
//! posterior, however narrow or correlated. The others run along the boundary of the allowed region.
//! Jumps to independent points come in between.

use super::boundary::Facets;
use super::chart::Chart;
use super::proposal::{Proposal, Proposed};
use super::target::Target;
use crate::model::interface::Boundary;
use crate::numeric::point::{Point, copy_of};
use crate::numeric::random::Random;
use rand::RngExt;

/// The length of the first bracket, in differences of two points. It mostly spans the posterior.
const BRACKET: f64 = 3.0;

/// A bracket shrunk this often has closed on its start.
const MAX_SHRINKS: usize = 60;

/// So many recent points guide the walkers.
pub(super) const GUIDING_POINTS: usize = 1000;

/// The moves of one sweep.
#[derive(Clone, Copy)]
pub(super) struct Moves {
    /// The chance of a step along a difference.
    pub difference: f64,
    pub boundary_steps: usize,
    pub jumps: usize,
}

impl Moves {
    pub const ALONG_DIFFERENCES: Self = Self { difference: 1.0, boundary_steps: 0, jumps: 0 };

    /// They need no good picture of a posterior with a boundary.
    pub fn cautious(target: &Target) -> Self {
        match target.model.boundary() {
            Boundary::Smooth => Self::quick(target),
            Boundary::Sharp => Self { difference: 1.0, boundary_steps: 2, jumps: 0 },
            Boundary::Singular => Self { difference: 1.0, boundary_steps: 5, jumps: 0 },
        }
    }

    /// The most effective draws a second on the paper's benchmarks, once the walkers have arrived.
    pub fn quick(target: &Target) -> Self {
        match target.model.boundary() {
            Boundary::Smooth => Self { difference: 1.0, boundary_steps: 0, jumps: 3 },
            Boundary::Sharp => Self { difference: 1.0 / 4.0, boundary_steps: 1, jumps: 6 },
            Boundary::Singular => Self { difference: 1.0 / 3.0, boundary_steps: 3, jumps: 4 },
        }
    }
}

/// What earlier points have taught about where to go.
pub(super) struct Guide {
    /// The points, in each chart.
    charts: Vec<(Chart, Vec<Point>)>,
    facets: Option<Facets>,
    proposal: Option<Proposal>,
    moves: Moves,
}

impl Guide {
    pub fn new(target: &Target, points: &[Point], moves: Moves) -> Self {
        let in_chart = |chart: Chart| (chart, points.iter().map(|point| chart.coordinates(point)).collect());
        Self {
            charts: target.charts().into_iter().map(in_chart).collect(),
            facets: (moves.boundary_steps > 0).then(|| Facets::new(target, points)).flatten(),
            proposal: (moves.jumps > 0).then(|| Proposal::fit(target, points)).flatten(),
            moves,
        }
    }
}

#[derive(Clone)]
pub(super) struct Walker {
    pub point: Point,
    log_density: f64,
    pub rng: Random,
}

impl Walker {
    pub fn new(target: &Target, point: Point, rng: Random) -> Self {
        Self { log_density: target.log_density(&point), point, rng }
    }

    pub fn move_to(&mut self, target: &Target, point: Point) {
        (self.log_density, self.point) = (target.log_density(&point), point);
    }

    /// A Metropolis–Hastings step. `proposed` is ln of the density of proposing it over that of proposing the way back.
    pub fn consider(&mut self, target: &Target, point: Point, proposed: f64) {
        let log_density = target.log_density(&point);
        if log_density.is_finite() && (log_density - self.log_density - proposed).exp() > self.rng.random() {
            (self.point, self.log_density) = (point, log_density);
        }
    }

    /// Takes `count` draws, `thinning` sweeps apart, and returns them with their mean log-density.
    pub fn walk(
        &mut self,
        target: &Target,
        guide: &Guide,
        count: usize,
        thinning: usize,
    ) -> (Vec<Point>, f64) {
        let (mut charts, mut draws, mut total) =
            (guide.charts.iter().cycle(), Vec::with_capacity(count), 0.0);
        for _ in 0..count {
            for (chart, points) in charts.by_ref().take(thinning) {
                if self.rng.random_bool(guide.moves.difference) {
                    self.follow_difference(target, *chart, points);
                }
                if let Some(facets) = &guide.facets {
                    (0..guide.moves.boundary_steps).for_each(|_| self.follow_boundary(target, facets));
                }
                if let Some(proposal) = &guide.proposal {
                    self.jump(target, proposal, guide.moves.jumps);
                }
            }
            total += self.log_density;
            draws.push(copy_of(&self.point));
        }
        (draws, total / count as f64)
    }

    fn follow_difference(&mut self, target: &Target, chart: Chart, points: &[Point]) {
        let [from, to] = [(); 2].map(|()| &points[self.rng.random_range(0..points.len())]);
        let (origin, low) = (chart.coordinates(&self.point), -BRACKET * self.rng.random::<f64>());
        let at = |distance: f64, point: &mut [f64]| {
            for (index, value) in point.iter_mut().enumerate() {
                *value = origin[index] + distance * (to[index] - from[index]);
            }
            chart.to_point(point);
            chart.jacobian(point)
        };
        self.slice(target, [low, 0.0, low + BRACKET], chart.jacobian(&self.point), at);
    }

    /// Metropolis–Hastings steps to independent points.
    fn jump(&mut self, target: &Target, proposal: &Proposal, count: usize) {
        let mut proposed_here = proposal.density(&self.point);
        for _ in 0..count {
            let Proposed { point, density } = proposal.draw(&mut self.rng);
            let log_density = target.log_density(&point);
            if log_density.is_finite()
                && (log_density - self.log_density).exp() * proposed_here > density * self.rng.random::<f64>()
            {
                (self.point, self.log_density, proposed_here) = (point, log_density, density);
            }
        }
    }

    fn follow_boundary(&mut self, target: &Target, facets: &Facets) {
        let Some(chord) = facets.chord(&self.point, &mut self.rng) else { return };
        let ([low, high], origin) = (chord.ends, copy_of(&self.point));
        // The fraction t² / (t² + (1 − t)²) of the chord slows down at both ends, which cancels the
        // density's 1/√distance there. Its slope is the path's weight.
        let fraction_and_slope = |t: f64| {
            let (near, far) = (t * t, (1.0 - t) * (1.0 - t));
            (near / (near + far), t * (1.0 - t) / (near + far).powi(2))
        };
        let at = |t: f64, point: &mut [f64]| {
            let (fraction, slope) = fraction_and_slope(t);
            let distance = low + (high - low) * fraction;
            for ((value, origin), step) in point.iter_mut().zip(&origin).zip(&chord.direction) {
                *value = origin + distance * step;
            }
            if chord.holds_at(distance) { slope } else { 0.0 }
        };
        let start = (-low).sqrt() / ((-low).sqrt() + high.sqrt());
        self.slice(target, [0.0, start, 1.0], fraction_and_slope(start).1, at);
    }

    /// One step along a path, from the middle of three parameters to somewhere between the outer two.
    /// `at` fills in the point of a parameter and gives the path's weight there, which is `weight` at the start.
    #[inline]
    fn slice(
        &mut self,
        target: &Target,
        [mut low, start, mut high]: [f64; 3],
        weight: f64,
        at: impl Fn(f64, &mut [f64]) -> f64,
    ) {
        // The slice's level, relative to the density here.
        let (level, mut trial) = (weight * self.rng.random::<f64>(), copy_of(&self.point));
        for _ in 0..MAX_SHRINKS {
            let parameter = low + (high - low) * self.rng.random::<f64>();
            let weight = at(parameter, &mut trial);
            let log_density = if weight > 0.0 { target.log_density(&trial) } else { f64::NEG_INFINITY };
            if log_density.is_finite() && weight * (log_density - self.log_density).exp() > level {
                (self.point, self.log_density) = (trial, log_density);
                return;
            }
            *(if parameter < start { &mut low } else { &mut high }) = parameter;
        }
    }
}
