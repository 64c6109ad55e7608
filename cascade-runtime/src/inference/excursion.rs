//! Eight walkers at once take many cheap steps on the surrogate, one in each lane of a vector.
//!
//! The true density then accepts or rejects where each has ended (Liu 2001, Monte Carlo Strategies in Scientific
//! Computing, section 9.4). So the surrogate affects only how fast they mix, never what is sampled.
//!
//! As in [`boundary`](super::boundary), a step runs along some of the nearest facets.

use super::boundary::SPARE;
use super::surrogate::{Coordinates, DIMENSIONS, FACETS, Quadratic, Surrogate, log_stretch};
use super::target::Target;
use super::walker::Walker;
use crate::numeric::random::Random;
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x8, mask32x8, u32x8};
use rand::{Rng, RngExt};

pub(super) const LANES: usize = 8;

/// The steps of one excursion for each dimension. It then ends nearly independent of its start.
const STEPS: usize = 24;

/// A line runs along facets that are among so many of the nearest.
const RANKED: usize = DIMENSIONS + 1;

/// A step goes at most so many standard deviations.
const LONGEST: f32 = 12.0;

/// The last bits of a margin carry its facet's number.
const NUMBER: u32 = 31;

/// The smooth part enters as (1 + x / n)^n, with n two to this power.
const SQUARINGS: u32 = 10;

/// Moves each walker, or leaves it where it is.
pub(super) fn excursion(target: &Target, surrogate: &Surrogate, walkers: &mut [Walker], instructions: Level) {
    let starts = std::array::from_fn(|lane| surrogate.coordinates(&walkers[lane].point));
    let (ends, gains) =
        dispatch!(instructions, simd => wander(simd, surrogate, &starts, &mut walkers[0].rng));
    for (lane, walker) in walkers.iter_mut().enumerate().filter(|&(lane, _)| ends[lane] != starts[lane]) {
        let end = surrogate.masses(ends[lane]);
        let proposed =
            f64::from(gains[lane]).ln() + log_stretch(target, &end) - log_stretch(target, &walker.point);
        walker.consider(target, end, proposed);
    }
}

// All below is inlined into the dispatcher, which is the function compiled for the chosen instruction set.

/// Gives the ends, and the surrogate's density there over that at the starts.
#[inline(always)]
fn wander<S: Simd>(
    simd: S,
    surrogate: &Surrogate,
    starts: &[Coordinates; LANES],
    rng: &mut Random,
) -> ([Coordinates; LANES], [f32; LANES]) {
    let mut here = Places::new(surrogate, transposed(simd, starts));
    let first = here.density;
    for _ in 0..STEPS * surrogate.dimensions() {
        here.step(surrogate, rng);
    }
    (std::array::from_fn(|lane| here.coordinates.map(|axis| axis[lane])), (here.density / first).to_array())
}

#[inline(always)]
fn transposed<S: Simd>(simd: S, lanes: &[Coordinates; LANES]) -> [f32x8<S>; DIMENSIONS] {
    let mut axes = [f32x8::splat(simd, 0.0); DIMENSIONS];
    for (axis, vector) in axes.iter_mut().enumerate() {
        *vector = f32x8::from_fn(simd, |lane| lanes[lane][axis]);
    }
    axes
}

/// Where the walkers are.
struct Places<S: Simd> {
    coordinates: [f32x8<S>; DIMENSIONS],
    /// NaN outside the boundary.
    density: f32x8<S>,
    per_margins: [f32x8<S>; FACETS],
    /// The numbers of the nearest facets, in order.
    nearest: [u32x8<S>; RANKED],
}

/// A line, and the ranks of the facets that it runs along. They were chosen among so many of the nearest.
struct Line<S: Simd> {
    direction: [f32x8<S>; DIMENSIONS],
    ranks: [usize; RANKED],
    held: usize,
    among: usize,
}

impl<S: Simd> Places<S> {
    #[inline(always)]
    fn new(surrogate: &Surrogate, coordinates: [f32x8<S>; DIMENSIONS]) -> Self {
        let (simd, terms) = (coordinates[0].simd, terms(coordinates));
        let one = f32x8::splat(simd, 1.0);
        let (mut product, mut per_margins, mut nearest) = (one, [one; FACETS], [one * f32::MAX; RANKED]);
        for ((facet, per_margin), number) in surrogate.facets.iter().zip(&mut per_margins).zip(0..) {
            let margin = evaluate(facet, &terms);
            *per_margin = margin.recip();
            product *= margin * (facet[0].abs() + 1.0).recip();
            let mut tagged = f32x8::from_bits(margin.to_bits() & !NUMBER | number);
            for rank in &mut nearest {
                (*rank, tagged) = (rank.min(tagged), rank.max(tagged));
            }
        }
        let mut density =
            evaluate(&surrogate.smooth, &terms).mul_add(1.0 / (1 << SQUARINGS) as f32, 1.0).max(0.0);
        for _ in 0..SQUARINGS {
            density *= density;
        }
        density /= product.sqrt();
        let density = (nearest[0].simd_gt(0.0) & density.is_finite()).select(density, one * f32::NAN);
        let mut numbers = [one.to_bits(); RANKED];
        for (number, tagged) in numbers.iter_mut().zip(nearest) {
            *number = tagged.to_bits() & NUMBER;
        }
        Self { coordinates, density, per_margins, nearest: numbers }
    }

    /// One Metropolis–Hastings step.
    #[inline(always)]
    fn step(&mut self, surrogate: &Surrogate, rng: &mut Random) {
        let (simd, line) = (self.density.simd, self.line(surrogate, rng));
        let mut rates = [self.density; FACETS];
        for (rate, facet) in rates.iter_mut().zip(&surrogate.facets) {
            let [a, b, c, d] = line.direction;
            *rate = a.mul_add(facet[1], b * facet[2]) + c.mul_add(facet[3], d * facet[4]);
        }
        let rates = &rates[..surrogate.facets.len()];

        // The fraction t² / (t² + (1 − t)²) of the chord slows down at both ends, which cancels 1 / √margin there.
        let ([behind, ahead], t) = (self.room(rates), uniform(simd, rng));
        let (near, far) = (t * t, (-t + 1.0) * (-t + 1.0));
        let stretch = (behind + ahead) / (near + far);
        let distance = near * stretch - behind;
        let mut coordinates = self.coordinates;
        for (coordinate, direction) in coordinates.iter_mut().zip(line.direction) {
            *coordinate = direction.mul_add(distance, *coordinate);
        }
        let there = Self::new(surrogate, coordinates);

        let [behind, ahead] = there.room(rates);
        let (forward, back) =
            (sparseness(near * stretch, far * stretch), sparseness(behind - distance, ahead + distance));
        let is_likely = (there.density * forward).simd_gt(self.density * back * uniform(simd, rng));
        self.move_to(&there, is_likely & self.would_be_chosen(&line, &there));
    }

    /// Its other facets are any.
    #[inline(always)]
    fn line(&self, surrogate: &Surrogate, rng: &mut Random) -> Line<S> {
        let held = surrogate.dimensions() - 1 - usize::from(rng.random_ratio(1, 4));
        let (among, mut ranks) =
            (held + SPARE[rng.random_range(0..SPARE.len())], std::array::from_fn(|rank| rank));
        let mut edges = u32x8::splat(self.density.simd, 0);
        for place in 0..DIMENSIONS - 1 {
            edges *= FACETS as u32;
            if place < held {
                ranks.swap(place, rng.random_range(place..among));
                edges += self.nearest[ranks[place]];
            } else {
                edges += rng.random_range(0..surrogate.facets.len() as u32);
            }
        }
        let directions = edges.to_array().map(|index| surrogate.edge(index as usize));
        Line { direction: transposed(self.density.simd, &directions), ranks, held, among }
    }

    /// Whether the line's facets are among as many of the nearest there too, which keeps the walk reversible.
    #[inline(always)]
    fn would_be_chosen(&self, line: &Line<S>, there: &Self) -> mask32x8<S> {
        let mut all = mask32x8::splat(self.density.simd, true);
        for &rank in &line.ranks[..line.held] {
            let mut any = mask32x8::splat(self.density.simd, false);
            for &near in &there.nearest[..line.among] {
                any |= near.simd_eq(self.nearest[rank]);
            }
            all &= any;
        }
        all
    }

    /// How far it is to the boundary behind and ahead, if the margins change at these rates.
    #[inline(always)]
    fn room(&self, rates: &[f32x8<S>]) -> [f32x8<S>; 2] {
        let mut rising = f32x8::splat(self.density.simd, LONGEST.recip());
        let mut falling = -rising;
        for (&rate, &per_margin) in rates.iter().zip(&self.per_margins) {
            (rising, falling) = (rising.max(rate * per_margin), falling.min(rate * per_margin));
        }
        [rising.recip(), -falling.recip()]
    }

    #[inline(always)]
    fn move_to(&mut self, there: &Self, moves: mask32x8<S>) {
        self.density = moves.select(there.density, self.density);
        for (own, &other) in self.coordinates.iter_mut().zip(&there.coordinates) {
            *own = moves.select(other, *own);
        }
        for (own, &other) in self.per_margins.iter_mut().zip(&there.per_margins) {
            *own = moves.select(other, *own);
        }
        for (own, &other) in self.nearest.iter_mut().zip(&there.nearest) {
            *own = moves.select(other, *own);
        }
    }
}

#[inline(always)]
fn terms<S: Simd>([a, b, c, d]: [f32x8<S>; DIMENSIONS]) -> [f32x8<S>; 14] {
    [a, b, c, d, a * a, b * a, b * b, c * a, c * b, c * c, d * a, d * b, d * c, d * d]
}

/// Two sums side by side halve the wait.
#[inline(always)]
fn evaluate<S: Simd>(quadratic: &Quadratic, terms: &[f32x8<S>; 14]) -> f32x8<S> {
    let mut sums = [terms[0].mul_add(quadratic[1], quadratic[0]), terms[1] * quadratic[2]];
    for index in 2..terms.len() {
        sums[index % 2] = terms[index].mul_add(quadratic[index + 1], sums[index % 2]);
    }
    sums[0] + sums[1]
}

/// In proportion to one over the density of proposals at these distances from a chord's ends. NaN beyond them.
#[inline(always)]
fn sparseness<S: Simd>(behind: f32x8<S>, ahead: f32x8<S>) -> f32x8<S> {
    let mean = (behind * ahead).sqrt();
    mean * (mean * 2.0 / (behind + ahead) + 1.0)
}

/// Strictly between 0 and 1.
#[inline(always)]
fn uniform<S: Simd>(simd: S, rng: &mut Random) -> f32x8<S> {
    let words = [(); LANES / 2].map(|()| rng.next_u64());
    let bits = u32x8::from_fn(simd, |lane| (words[lane / 2] >> (lane % 2 * 32)) as u32);
    f32x8::from_bits(bits >> 9 | 1_f32.to_bits()) - (1.0 - f32::EPSILON / 2.0)
}
