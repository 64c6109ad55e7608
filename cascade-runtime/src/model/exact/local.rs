//! The likelihood around its peak, at the cost of the few events that are near the boundary.
//!
//! All the rest, the other events and the phase-space volumes, is smooth there and becomes one
//! quadratic. That is checked against the full likelihood, which also serves beyond its reach.

use super::edges::Edges;
use super::likelihood::Likelihood;
use crate::model::interface::{Boundary, Model};
use crate::numeric::point::{Point, dot, shift};
use crate::numeric::sorting::rising_order;
use crate::numeric::whitening::Whitening;

/// The quadratic serves within this many standard deviations.
const REACH: f64 = 10.0;

/// An event is far if its margin changes by less than this fraction within that reach.
const SMOOTH: f64 = 0.3;

/// The step of the finite differences, in standard deviations. It spans the posterior's bulk.
const STEP: f64 = 2.0;

/// The most by which ln L may be off, at so many of the outermost points.
const TOLERANCE: f64 = 0.02;
const POINTS_CHECKED: usize = 6;

pub(crate) struct Local<'a> {
    whole: &'a Likelihood,
    near: Edges,
    far: Edges,
    whitening: Whitening,
    /// The quadratic is height + Σ y_i (slope_i + Σ_(j ≤ i) bend_ij y_j).
    height: f64,
    slopes: Point,
    bends: Vec<Point>,
}

impl<'a> Local<'a> {
    /// Around a cloud of points, in the free masses. None if a quadratic does not serve there.
    pub fn new(whole: &'a Likelihood, free: &[usize], cloud: &[Point]) -> Option<Self> {
        let whitening = Whitening::new(cloud, free)?;
        let (near, far) = split_by_distance(whole, &whitening);
        let (height, slopes, bends) = Default::default();
        let mut local = Self { whole, near, far, whitening, height, slopes, bends };
        local.expand();
        // The posterior will reach a little further than the points so far.
        (local.holds_on(cloud, 1.0) && local.holds_on(cloud, 1.5)).then_some(local)
    }

    /// What the quadratic stands for.
    fn smooth_part(&self, coordinates: &[f64]) -> f64 {
        let scaled = self.whole.scaled(&self.whitening.point(coordinates));
        self.far.log(&scaled) + self.whole.volume_term(&scaled)
    }

    fn expand(&mut self) {
        let dimensions = self.whitening.dimensions();
        let along = |axes: &[usize], step: f64| {
            let mut coordinates = Point::from_elem(0.0, dimensions);
            axes.iter().for_each(|&axis| coordinates[axis] = step);
            self.smooth_part(&coordinates)
        };
        let height = along(&[], 0.0);
        let slope = |axis| (along(&[axis], STEP) - along(&[axis], -STEP)) / (2.0 * STEP);
        let bend =
            |axes: &[usize]| (along(axes, STEP) + along(axes, -STEP) - 2.0 * height) / (2.0 * STEP * STEP);
        let own: Point = (0..dimensions).map(|axis| bend(&[axis])).collect();
        let row = |i: usize| (0..i).map(|j| bend(&[i, j]) - own[i] - own[j]).chain([own[i]]).collect();
        (self.height, self.slopes, self.bends) =
            (height, (0..dimensions).map(slope).collect(), (0..dimensions).map(row).collect());
    }

    #[inline]
    fn quadratic(&self, coordinates: &[f64]) -> f64 {
        let terms = coordinates.iter().zip(&self.slopes).zip(&self.bends);
        self.height + terms.map(|((y, slope), bends)| y * (slope + dot(bends, coordinates))).sum::<f64>()
    }

    /// Whether the quadratic is good at the outermost points of a cloud, moved outwards by a factor.
    pub fn holds_on(&self, cloud: &[Point], factor: f64) -> bool {
        let radii: Vec<_> =
            cloud.iter().map(|point| factor * factor * self.whitening.squared_distance(point)).collect();
        let moved = |index: usize| {
            Point::from_iter(self.whitening.coordinates(&cloud[index]).iter().map(|it| it * factor))
        };
        let within = rising_order(&radii).into_iter().rev().filter(|&index| radii[index] < REACH * REACH);
        let all = within.map(moved).filter(|it| is_spectrum(&self.whitening.point(it)));
        // Neighbours in a walk are alike, so some are passed over.
        let mut outermost = all.step_by(3).take(POINTS_CHECKED);
        self.quadratic(&self.slopes).is_finite()
            && outermost.all(|it| (self.quadratic(&it) - self.smooth_part(&it)).abs() < TOLERANCE)
    }
}

fn is_spectrum(masses: &[f64]) -> bool {
    masses.is_sorted_by(|a, b| a > b) && masses[masses.len() - 1] >= 0.0
}

/// The events that may come near the boundary within the reach, and the others.
fn split_by_distance(whole: &Likelihood, whitening: &Whitening) -> (Edges, Edges) {
    let margins = |point: &[f64]| whole.cones().margins(&whole.scaled(point));
    let central = margins(whitening.centre());
    let (mut squared_slopes, mut bends) = (vec![0.0; central.len()], vec![0.0; central.len()]);
    for axis in 0..whitening.dimensions() {
        let [mut up, mut down] = [1.0, -1.0].map(|distance| margins(&whitening.along(axis, distance)));
        shift(&mut up, -1.0, &central);
        shift(&mut down, -1.0, &central);
        for event in 0..central.len() {
            squared_slopes[event] += ((up[event] - down[event]) / 2.0).powi(2);
            bends[event] += (up[event] + down[event]).abs() / 2.0;
        }
    }
    let is_near = |&event: &usize| {
        let change = REACH * squared_slopes[event].sqrt() + REACH * REACH * bends[event];
        change > SMOOTH * (central[event] - whole.edges.fringe(event))
    };
    let (near, far): (Vec<_>, Vec<_>) = (0..central.len()).partition(is_near);
    let mut far = whole.edges.subset(&far);
    far.blurs.clear();
    (whole.edges.subset(&near), far)
}

impl Model for Local<'_> {
    fn log_likelihood(&self, masses: &[f64]) -> f64 {
        let near = self.near.log(&self.whole.scaled(masses));
        if near == f64::NEG_INFINITY {
            return near;
        }
        let coordinates = self.whitening.coordinates(masses);
        if dot(&coordinates, &coordinates) < REACH * REACH {
            near + self.quadratic(&coordinates)
        } else {
            self.whole.log_likelihood(masses)
        }
    }

    fn constant(&self) -> f64 {
        self.whole.constant()
    }

    fn boundary(&self) -> Boundary {
        self.whole.boundary()
    }

    fn ends_at_its_margins(&self) -> bool {
        true
    }

    fn margins(&self, masses: &[f64]) -> Vec<f64> {
        self.near.margins(&self.whole.scaled(masses))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::prelude::*;
    use crate::tests::named;

    #[test]
    fn it_equals_the_full_likelihood_over_the_posterior_and_knows_when_it_does_not() {
        let chain = named("2+2+3");
        let spectrum = Spectrum::new(&[500.0, 400.0, 150.0, 100.0]).unwrap().with_visible_masses(&[5.0; 4]);
        for count in [100, 20_000] {
            let events = chain.sample(spectrum.as_ref().unwrap(), count, &mut seeded_rng(1)).unwrap();
            let (fit, whole) = (chain.fit(&events).unwrap(), chain.likelihood(&events).unwrap());
            let draws: Vec<_> = fit.draws.into_iter().map(Point::from_vec).collect();
            let mut local = Local::new(&whole, &[0, 1, 2, 3], &draws).unwrap();
            assert!(local.near.cones.len() < 200, "{} events are near", local.near.cones.len());
            assert!(
                draws
                    .iter()
                    .all(|it| (local.log_likelihood(it) - whole.log_likelihood(it)).abs() < TOLERANCE)
            );

            local.bends[0][0] += 0.01;
            assert!(!local.holds_on(&draws, 1.0));
        }
    }
}
