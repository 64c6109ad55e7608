//! The shares of the errors that enter the missing momentum, and its noise, by a regression that far events cannot steer.
//!
//! It is unknown which Gaussian has measured a particle, and each has its own share. So an event has some guesses of
//! them, which are weighted by how well they fit. Mean shares would leave their differences to the noise. A noise
//! that is too wide then takes a part of the invisible particles' pT, and lowers all masses.

use super::examples::SimulatedEvent;
use crate::data::response::balance::{FIRST_OFFSET, NOISE_POWER, SHARES};
use crate::data::response::transfer::{GAUSSIANS, pick};
use crate::data::response::{Kind, Match};
use crate::kinematics::momentum::{Transverse, missing_pt, summed_pt};
use crate::kinematics::polar::Polar;
use crate::numeric::maximum::{Guess, Maximum};
use crate::numeric::point::dot;
use crate::numeric::random::{Purpose, Random};
use crate::numeric::student::Student;
use nalgebra::{DMatrix, DVector};
use rand::RngExt;

/// Those of reweighted least squares, and those of each event.
const ROUNDS: usize = 15;
const GUESSES: usize = 16;

/// The priors of each share and each offset.
const SHARE: Guess = Guess { centre: 0.7, width: 0.5 };
const OFFSET: Guess = Guess { centre: 0.0, width: 0.2 };

/// What one event shows.
struct Excess {
    /// The missing momentum beyond the invisible particles.
    pt: Transverse,
    particles: Vec<Particle>,
    weight: f64,
}

struct Particle {
    /// The index of its kind's first share.
    first: usize,
    /// True less measured, and measured.
    error: Transverse,
    measured: Transverse,
    /// Its Gaussian in each guess. Empty if it is lost.
    gaussians: Vec<u8>,
}

/// Each event comes with its matches, kind by kind. `fit` gives the noise of some squared sizes with their weights.
pub(super) fn learn<'a>(
    kinds: &[Kind],
    events: impl Iterator<Item = (&'a SimulatedEvent, Vec<&'a [Match]>)>,
    fit: impl Fn(&[f64], &[f64], f64) -> Option<Student>,
) -> Option<(Maximum, Student)> {
    let mut rng = Purpose::Responses.stream(0, 2);
    let all: Vec<_> =
        events.filter_map(|(event, matches)| Excess::new(kinds, event, &matches, &mut rng)).collect();
    let prior = |index: usize| if index % SHARES < FIRST_OFFSET { SHARE } else { OFFSET };
    let priors: Vec<_> = (0..kinds.len() * SHARES).map(prior).collect();

    let mut squares = squared_noises(&all, &Vec::from_iter(priors.iter().map(|it| it.centre)));
    let mut weights: Vec<_> = all.iter().flat_map(|event| [event.weight / GUESSES as f64; GUESSES]).collect();
    let (mut noise, mut shares) = (fit(&squares, &weights, NOISE_POWER)?, None);
    for _ in 0..ROUNDS {
        let of_square = |square: f64| 2.0 * noise.power / noise.knee * noise.influence(square);
        let precisions =
            Vec::from_iter(weights.iter().zip(&squares).map(|(weight, &it)| weight * of_square(it)));
        let fitted = shares.insert(least_squares(&all, &precisions, &priors)?);

        squares = squared_noises(&all, fitted.point.as_slice());
        weights = all
            .iter()
            .zip(squares.chunks(GUESSES))
            .flat_map(|(event, own)| event.weights(own, noise))
            .collect();
        noise = fit(&squares, &weights, NOISE_POWER)?;
    }
    Some((shares?, noise))
}

/// Those of each guess of each event.
fn squared_noises(all: &[Excess], shares: &[f64]) -> Vec<f64> {
    let square = |event: &Excess, guess: usize| {
        let less = |rest: Transverse, (index, pt): (usize, Transverse)| {
            [0, 1].map(|axis| rest[axis] - shares[index] * pt[axis])
        };
        let rest = event.terms(guess).fold(event.pt, less);
        dot(&rest, &rest)
    };
    all.iter().flat_map(|event| (0..GUESSES).map(move |guess| square(event, guess))).collect()
}

/// With a precision for each guess of each event.
fn least_squares(all: &[Excess], precisions: &[f64], priors: &[Guess]) -> Option<Maximum> {
    let of_priors = |value: fn(&Guess) -> f64| DVector::from_iterator(priors.len(), priors.iter().map(value));
    let mut curvature = DMatrix::from_diagonal(&of_priors(|it| it.width.powi(-2)));
    let mut slope = &curvature * of_priors(|it| it.centre);
    for (event, own) in all.iter().zip(precisions.chunks(GUESSES)) {
        for (guess, precision) in own.iter().enumerate() {
            let terms = Vec::from_iter(event.terms(guess));
            for (row, pt) in &terms {
                slope[*row] += precision * dot(pt, &event.pt);
                terms
                    .iter()
                    .for_each(|(column, other)| curvature[(*row, *column)] += precision * dot(pt, other));
            }
        }
    }
    let curvature = curvature.cholesky()?;
    Some(Maximum { point: curvature.solve(&slope), spread: curvature.unpack().try_inverse()?.transpose() })
}

impl Excess {
    fn new(kinds: &[Kind], event: &SimulatedEvent, matches: &[&[Match]], rng: &mut Random) -> Option<Self> {
        let mut particles = Vec::new();
        for (index, (kind, own)) in kinds.iter().zip(matches).enumerate() {
            particles.extend(own.iter().map(|matched| Particle::new(index, kind, matched, rng)));
        }
        Some(Self {
            pt: missing_pt(event.missing?, &event.truth[particles.len()..]),
            particles,
            weight: event.weight,
        })
    }

    /// The index of each share and offset that a guess has, with the pT that it multiplies.
    fn terms(&self, guess: usize) -> impl Iterator<Item = (usize, Transverse)> {
        self.particles.iter().flat_map(move |particle| {
            let gaussian = particle.gaussians.get(guess).copied().map(usize::from);
            let offset =
                gaussian.map(|gaussian| (particle.first + FIRST_OFFSET + gaussian, particle.measured));
            [(particle.first + gaussian.unwrap_or(GAUSSIANS), particle.error)].into_iter().chain(offset)
        })
    }

    /// Its weight, shared among its guesses by the densities of their noises.
    fn weights(&self, squares: &[f64], noise: Student) -> [f64; GUESSES] {
        let densities: [f64; GUESSES] = std::array::from_fn(|guess| noise.density(squares[guess]));
        let total = densities.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        densities.map(|density| self.weight * density / total)
    }
}

impl Particle {
    fn new(index: usize, kind: &Kind, Match { truth, object, .. }: &Match, rng: &mut Random) -> Self {
        let guesses = |chances: [f64; GAUSSIANS]| {
            (0..GUESSES).map(|_| pick(chances.into_iter(), rng.random()) as u8).collect()
        };
        let chances = object.map(|object| kind.transfer.chances_of(Polar::of(truth), Polar::of(&object)));
        Self {
            first: index * SHARES,
            error: missing_pt(summed_pt([0.0; 2], &[*truth]), object.as_slice()),
            measured: summed_pt([0.0; 2], object.as_slice()),
            gaussians: chances.map_or(Vec::new(), guesses),
        }
    }
}
