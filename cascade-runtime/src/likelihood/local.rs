//! The likelihood around its peak, at the cost of the few events whose walls are near.
//!
//! All the rest, the other events and the phase-space volumes, is smooth there and becomes one
//! quadratic. That is checked against the full likelihood, which also serves beyond its reach.

use super::Likelihood;
use super::cones::Cones;
use crate::numeric::frame::Frame;
use crate::posterior::{Point, Prior};
use nalgebra::{Matrix4, Vector4};

/// The quadratic serves within this many standard deviations.
const REACH: f64 = 10.0;

/// An event is far if its clearance changes by less than this share within that reach.
const SMOOTH: f64 = 0.3;

/// The step of the finite differences, in standard deviations.
const STEP: f64 = 2.0;

/// The most by which ln L may be off at the points that are checked.
const TOLERANCE: f64 = 0.02;
const POINTS_CHECKED: usize = 12;

pub(crate) struct Local<'a> {
    whole: &'a Likelihood,
    near: Cones,
    frame: Frame,
    height: f64,
    slope: Vector4<f64>,
    half_curvature: Matrix4<f64>,
}

impl<'a> Local<'a> {
    /// Around a cloud of points. None if a quadratic does not serve there.
    pub fn new(whole: &'a Likelihood, prior: &Prior, points: &[Point]) -> Option<Self> {
        let frame = Frame::new(points, prior.free())?;
        let (cones, count) = (&whole.cones, prior.fixed.len());
        let parameters = |axis, distance| cones.parameters(&whole.scaled(&frame.along(axis, distance)));
        let (centre, sides) =
            (parameters(0, 0.0), [0, 1, 2, 3].map(|axis| [1.0, -1.0].map(|it| parameters(axis, it))));
        let is_near = |&event: &usize| {
            let clearance = cones.clearance(event, &centre);
            let changes = sides.map(|pair| pair.map(|side| cones.clearance(event, &side) - clearance));
            let slope = changes.iter().map(|[up, down]| (up - down).powi(2)).sum::<f64>().sqrt() / 2.0;
            let bend = changes.iter().map(|[up, down]| (up + down).abs()).sum::<f64>() / 2.0;
            SMOOTH * (clearance - cones.fringe(event)) < REACH * (slope + REACH * bend)
        };
        let (near, far): (Vec<_>, Vec<_>) = (0..cones.len()).partition(is_near);
        let (near, mut far) = (cones.subset(near), cones.subset(far));
        far.widths.clear();
        let smooth = |masses: &[f64]| {
            let scaled = whole.scaled(masses);
            whole.boundary_term(&far, &scaled) + whole.volume_term(&scaled)
        };

        let at = |place: Vector4<f64>| smooth(&frame.values(place));
        let (height, step) = (at(Vector4::zeros()), |axis| Vector4::ith(axis, STEP));
        let slope = Vector4::from_fn(|axis, _| (at(step(axis)) - at(-step(axis))) / (2.0 * STEP));
        let bend = |along: Vector4<f64>| (at(along) + at(-along) - 2.0 * height) / (2.0 * STEP * STEP);
        let bends = [0, 1, 2, 3].map(|axis| bend(step(axis)));
        let half_curvature = Matrix4::from_fn(|i, j| match i.cmp(&j) {
            std::cmp::Ordering::Less => bend(step(i) + step(j)) - bends[i] - bends[j],
            std::cmp::Ordering::Equal => bends[i],
            std::cmp::Ordering::Greater => 0.0,
        });
        let local = Self { whole, near, height, slope, half_curvature, frame: frame.clone() };

        // The outermost points are checked, and half as far out again where that is still a spectrum.
        let mut places: Vec<_> = points.iter().map(|point| frame.place(point)).collect();
        places.sort_by(|a, b| b.norm_squared().total_cmp(&a.norm_squared()));
        let trials =
            places.iter().step_by(3).take(POINTS_CHECKED / 2).flat_map(|&place| [place, place * 1.5]);
        let mut trials =
            trials.filter(|place| place.norm() < REACH && prior.contains(&frame.values(*place)[..count]));
        (half_curvature.sum().is_finite()
            && trials.all(|place| (local.quadratic(&place) - at(place)).abs() < TOLERANCE))
        .then_some(local)
    }

    #[inline]
    fn quadratic(&self, place: &Vector4<f64>) -> f64 {
        self.height + place.dot(&(self.slope + self.half_curvature * place))
    }

    /// As [`Likelihood::varying`], for masses that form a spectrum.
    pub fn varying(&self, masses: &[f64]) -> f64 {
        let near = self.whole.boundary_term(&self.near, &self.whole.scaled(masses));
        if near == f64::NEG_INFINITY {
            return near;
        }
        let place = self.frame.place(masses);
        if place.norm_squared() < REACH * REACH {
            near + self.quadratic(&place)
        } else {
            self.whole.varying(masses)
        }
    }

    /// The clearances of the near events.
    pub fn clearances(&self, masses: &[f64]) -> Vec<f64> {
        self.near.clearances(&self.whole.scaled(masses))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::prelude::*;

    #[test]
    fn it_equals_the_full_likelihood_over_the_posterior() {
        let chain = cascade!(2 + 2 + 3);
        let spectrum =
            Spectrum::new(&[500.0, 400.0, 150.0, 100.0]).and_then(|it| it.with_visible_masses(&[5.0; 4]));
        for count in [100, 20_000] {
            let events = chain.sample(spectrum.as_ref().unwrap(), count, &mut seeded_rng(1)).unwrap();
            let (fit, whole) = (chain.fit(&events).unwrap(), chain.likelihood(&events).unwrap());
            let points: Vec<Point> =
                fit.draws.iter().map(|draw| std::array::from_fn(|i| *draw.get(i).unwrap_or(&0.0))).collect();
            let local =
                Local::new(&whole, &Prior { max_mass: fit.max_mass, fixed: vec![None; 4] }, &points).unwrap();
            assert!(local.near.len() < 200, "{} events are near", local.near.len());
            assert!(
                fit.draws.iter().all(|draw| (local.varying(draw) - whole.varying(draw)).abs() < TOLERANCE)
            );
        }
    }
}
