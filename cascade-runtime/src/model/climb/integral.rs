//! The points of some events, ready to be summed at any spectrum.

use super::climber::Climber;
use super::errors::{Level, levels, single_precision_does};
use super::points::{GRAIN, Points, Request};
use super::quadrature::Quadrature;
use crate::kinematics::ascent::ClimbTile;
use crate::model::side::Side;
use crate::numeric::lanes::instructions;
use crate::numeric::tile::Tile;
use crate::numeric::vector::Real;

pub(crate) struct Climb<'a> {
    side: &'a Side<'a>,
    levels: Vec<Level>,
    points: Precision,
    pub(super) instructions: fearless_simd::Level,
}

enum Precision {
    Single(Points<f32>),
    Double(Points<f64>),
}

impl<'a> Climb<'a> {
    /// The pilot's masses are in multiples of the unit, as are all below.
    pub fn new(side: &'a Side<'a>, events: &[usize], pilot: &[f64], quadrature: Quadrature) -> Self {
        let levels = levels(side, pilot, quadrature.blur);
        let is_single = single_precision_does(&levels);
        Self::in_precision(side, levels, &requests(side, events, quadrature), is_single)
    }

    pub(super) fn in_precision(
        side: &'a Side<'a>,
        levels: Vec<Level>,
        requests: &[Request],
        is_single: bool,
    ) -> Self {
        let points = match is_single {
            true => Precision::Single(Points::new(side, &levels, requests, false)),
            false => Precision::Double(Points::new(side, &levels, requests, false)),
        };
        Self { side, levels, points, instructions: instructions() }
    }

    /// The components of each arrangement's density, without the volume factor.
    pub fn densities(&self, masses: &[f64]) -> Vec<f64> {
        match &self.points {
            Precision::Single(points) => self.sum(points, self.side.chain.climb_single, masses),
            Precision::Double(points) => self.sum(points, self.side.chain.climb_double, masses),
        }
    }

    fn sum<T: Real>(&self, points: &Points<T>, kernel: ClimbTile<T>, masses: &[f64]) -> Vec<f64> {
        let mut climber = Climber::new(self.side, &self.levels, kernel);
        climber.set_masses(masses);
        let mut grains = vec![Vec::with_capacity(points.len() / GRAIN); climber.components.len()];
        for (rows, point) in points.tiles() {
            climber.climb(Tile { len: rows.len(), instructions: self.instructions }, point, None);
            for (grains, weights) in grains.iter_mut().zip(&climber.components) {
                grains.extend(weights.0[..rows.len()].as_chunks().0.iter().map(sum_of_a_grain));
            }
        }
        let mut densities = Vec::with_capacity(points.arrangements.len() * grains.len());
        for (rows, scale) in &points.arrangements {
            let own = rows.start / GRAIN..rows.end / GRAIN;
            densities.extend(grains.iter().map(|grains| grains[own.clone()].iter().sum::<f64>() * scale));
        }
        densities
    }
}

/// By halves, which the compiler can vectorise.
fn sum_of_a_grain<T: Real>(&[a, b, c, d, e, f, g, h]: &[T; GRAIN]) -> f64 {
    (((a + e) + (c + g)) + ((b + f) + (d + h))).into()
}

/// Each of the side's own orders gets the most points that any order of the whole event asks for.
pub(crate) fn requests(
    side: &Side,
    events: &[usize],
    Quadrature { points, replica, .. }: Quadrature,
) -> Vec<Request> {
    let (mut requests, mut arrangements) = (Vec::new(), 0..);
    for &event in events {
        let first = requests.len();
        requests.extend((0..side.orders(event)).map(|order| Request { event, order, count: 0, replica }));
        for (&order, arrangement) in side.own_orders(event).iter().zip(arrangements.by_ref()) {
            let request = &mut requests[first + order];
            request.count = request.count.max(points.of(arrangement));
        }
    }
    requests
}
