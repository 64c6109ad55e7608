//! The prior of one nuisance parameter, or of one particle's angular weights, as a list of values.

use crate::data::spin::Spin;
use crate::numeric::point::Point;
use crate::numeric::random::{Quasirandom, Random};
use std::f64::consts::FRAC_PI_2;

/// The posterior of a fraction sin²φ is never narrower than 1 / 2√N in φ. So a range gets so many
/// steps for each √N, which is about one a standard deviation, and a few more for small samples.
const STEPS_PER_ROOT: f64 = 2.4;
const FEWEST_STEPS: usize = 8;

/// The most values on a face of two or three dimensions.
const MOST_ON_A_FACE: usize = 1024;

#[derive(Clone, Debug)]
pub(crate) struct Value {
    pub prior: f64,
    /// The fraction, or the weights in the shapes of the largest spin.
    pub reported: Point,
    /// Values that lie near each other here have nearly the same likelihood.
    /// It is the angle φ, or the coefficients in the spin's basis.
    pub location: Point,
    pub spin: Spin,
}

pub(crate) type Grid = Vec<Value>;

pub(crate) fn steps(events: usize) -> usize {
    (STEPS_PER_ROOT * (events as f64).sqrt()) as usize + FEWEST_STEPS
}

fn fraction_at(angle: f64, prior: f64) -> Value {
    let (reported, location) = (Point::from_elem(angle.sin().powi(2), 1), Point::from_elem(angle, 1));
    Value { prior, reported, location, spin: Spin::Zero }
}

pub(crate) fn fixed_fraction(fraction: f64) -> Grid {
    vec![Value { reported: Point::from_elem(fraction, 1), ..fraction_at(0.0, 1.0) }]
}

/// A flat prior, at even steps in φ.
pub(crate) fn fitted_fraction(events: usize) -> Grid {
    let step = FRAC_PI_2 / steps(events) as f64;
    let angles = (0..steps(events)).map(|index| step * (index as f64 + 0.5));
    angles.map(|angle| fraction_at(angle, (2.0 * angle).sin() * step.sin())).collect()
}

fn weights_of(spin: Spin, weights: &[f64], largest: Spin, prior: f64) -> Value {
    let reported = spin.raised(weights, largest);
    Value { prior, location: largest.coefficients(&reported).into(), reported: reported.into(), spin }
}

/// Each spin up to the largest is equally likely. Chiral couplings put weights at exactly zero, so
/// each face of a spin's simplex, each set of weights that are not zero, is equally likely too.
pub(crate) fn fitted_weights(largest: Spin, events: usize, rng: &mut Random) -> Grid {
    let spins: Vec<_> = Spin::ALL.into_iter().filter(|spin| *spin <= largest).collect();
    let mut grid = Vec::new();
    for &spin in &spins {
        let faces = (1 << spin.shapes()) - 1;
        for face in 1..=faces {
            let corners: Vec<_> = (0..spin.shapes()).filter(|shape| face >> shape & 1 == 1).collect();
            let values = flat_on_a_simplex(corners.len(), events, rng);
            let prior = 1.0 / (spins.len() * faces * values.len()) as f64;
            for value in values {
                let mut weights = vec![0.0; spin.shapes()];
                corners.iter().zip(value).for_each(|(&shape, weight)| weights[shape] = weight);
                grid.push(weights_of(spin, &weights, largest, prior));
            }
        }
    }
    grid
}

fn flat_on_a_simplex(corners: usize, events: usize, rng: &mut Random) -> Vec<Vec<f64>> {
    let count = match corners {
        1 => 1,
        2 => steps(events),
        _ => (steps(events).pow(2) / 16).clamp(FEWEST_STEPS, MOST_ON_A_FACE),
    };
    let sequence = Quasirandom::new(rng);
    let value = |index: usize| {
        let (mut uniform, mut left, mut weights) = (sequence.point(index), 1.0, Vec::new());
        for later in (1..corners).rev() {
            let position = if corners == 2 { (index as f64 + 0.5) / count as f64 } else { uniform() };
            // What the later corners get is the largest of so many uniform numbers.
            let rest = left * position.powf(1.0 / later as f64);
            weights.push(left - rest);
            left = rest;
        }
        weights.push(left);
        weights
    };
    (0..count).map(value).collect()
}
