//! A chain's parents in single precision, and the sum over all pairs of two such clouds.

use crate::model::climb::parents::Parent;
use crate::model::climb::points::GRAIN;
use crate::numeric::lanes::Lanes;
use crate::numeric::vector::Vector;
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x8};
use std::ops::Range;

/// Columns are filled up with zeros to a multiple of the widest vector.
const LANES: usize = 16;

/// The most that a junction has.
const MOST_COORDINATES: usize = Parent::COORDINATES;

pub(super) type Coordinates<S> = [Vector<f32, S>; MOST_COORDINATES];

/// The factor 2^(−fall) between a parent of each cloud. No fall is negative.
pub(crate) trait Junction: Copy {
    const COORDINATES: usize;

    fn fall<S: Simd>(self, first: &Coordinates<S>, second: &Coordinates<S>) -> Vector<f32, S>;
}

/// 2^(−distance²).
#[derive(Clone, Copy)]
pub(crate) struct Gaussian;

impl Junction for Gaussian {
    const COORDINATES: usize = 3;

    #[inline(always)]
    fn fall<S: Simd>(self, first: &Coordinates<S>, second: &Coordinates<S>) -> Vector<f32, S> {
        let (dx, dy, dz) = (second[0] - first[0], second[1] - first[1], second[2] - first[2]);
        dx.fused(dx, dy.fused(dy, dz * dz))
    }
}

/// A parent with less than this fraction of the largest weight is left out.
const NEGLIGIBLE: f32 = 1e-6;

#[derive(Clone, Default)]
pub(crate) struct Cloud {
    len: usize,
    /// The columns, each with so many places: the coordinates, and then the weights of each component.
    room: usize,
    values: Vec<f32>,
    coordinates: usize,
    components: usize,
    /// What the weights are fractions of, and their sum.
    scale: f64,
    sum: f32,
}

impl Cloud {
    /// Each point has so many coordinates, and then its weights.
    pub fn of(points: &[Vec<f32>], coordinates: usize) -> Self {
        let (len, columns) = (points.len(), points[0].len());
        let room = len.next_multiple_of(LANES);
        let value = |index: usize| points.get(index % room).map_or(0.0, |point| point[index / room]);
        Self {
            len,
            room,
            values: (0..room * columns).map(value).collect(),
            coordinates,
            components: columns - coordinates,
            scale: 1.0,
            sum: points.iter().flat_map(|point| &point[coordinates..]).sum(),
        }
    }

    /// What a lone chain is paired with.
    pub fn origin() -> Self {
        Self::of(&[[&[0.0; MOST_COORDINATES][..], &[1.0]].concat()], MOST_COORDINATES)
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// One of its points alone.
    pub(super) fn point(&self, index: usize) -> Self {
        let numbers = self.values.chunks(self.room).map(|column| column[index]);
        Self::of(&[numbers.collect()], self.coordinates)
    }

    /// Each component of each heavy particle's momentum, for all its points.
    pub(super) fn heavies(&self) -> impl Iterator<Item = &[f32]> {
        (Parent::COORDINATES..self.coordinates).map(|index| &self.values[index * self.room..][..self.len])
    }

    /// That of all points and components.
    pub(super) fn weight(&self) -> f64 {
        self.scale * f64::from(self.sum)
    }

    /// Replaces its points by some rows of parents that the production has weighed, in units of `scale`.
    pub(super) fn fill(
        &mut self,
        instructions: Level,
        (parents, coordinates): (&[Parent], usize),
        rows: Range<usize>,
        scale: f64,
    ) {
        (self.len, self.sum, self.coordinates) = (0, 0.0, coordinates);
        let Some(first) = parents.first() else { return };
        self.components = first.weights.len();
        self.room = (parents.len() * rows.len()).next_multiple_of(LANES) + LANES;
        self.values.resize(self.room * (coordinates + self.components), 0.0);
        let largest = dispatch!(instructions, simd => self.gather(simd, parents, rows));
        self.scale = scale * f64::from(largest);
    }

    /// Gives the largest weight, of which the others become fractions.
    #[inline(always)]
    fn gather<S: Simd>(&mut self, simd: S, parents: &[Parent], rows: Range<usize>) -> f32 {
        let mut largest = f32x8::splat(simd, f32::MIN_POSITIVE);
        for parent in parents {
            for totals in parent.total().0[rows.clone()].as_chunks::<GRAIN>().0 {
                largest = largest.max(f32x8::load_array_ref(simd, totals));
            }
        }
        let (largest, mut sum) = (largest.reduce_max(), f32x8::splat(simd, 0.0));
        for parent in parents {
            for first in rows.clone().step_by(GRAIN) {
                let totals = f32x8::from_slice(simd, &parent.total().0[first..][..GRAIN]);
                let kept = (totals * largest.recip()).simd_gt(NEGLIGIBLE);
                sum += totals * largest.recip();
                for index in 0..self.coordinates + self.components {
                    let (source, factor) = match index.checked_sub(self.coordinates) {
                        None => (parent.coordinate(index), 1.0),
                        Some(component) => (&parent.weights[component], largest.recip()),
                    };
                    let values =
                        (f32x8::from_slice(simd, &source.0[first..][..GRAIN]) * factor).compress(kept);
                    values.store_slice(&mut self.values[index * self.room + self.len..][..GRAIN]);
                }
                self.len += kept.to_bitmask().count_ones() as usize;
            }
        }
        self.sum = sum.reduce_sum();
        self.values.chunks_mut(self.room).for_each(|column| column[self.len..][..LANES].fill(0.0));
        largest
    }

    #[inline(always)]
    fn column(&self, index: usize) -> &[f32] {
        &self.values[index * self.room..][..self.len.next_multiple_of(LANES)]
    }
}

/// Room for the sum over pairs.
pub(crate) struct PairSum {
    instructions: Level,
    /// For each point of the second cloud and each component of the first, the sum over the first.
    sums: Vec<f32>,
    /// Those between each point of the first cloud and one vector of the second.
    falls: Vec<[f32; LANES]>,
}

/// So many components of the first cloud share their junctions, which is all that one vector particle has.
const TOGETHER: usize = 3;

impl PairSum {
    pub fn new(instructions: Level) -> Self {
        Self { instructions, sums: Vec::new(), falls: Vec::new() }
    }

    /// Adds Σ w w' times the junction and a factor, for each component of the first and each of the second.
    pub fn add<J: Junction>(
        &mut self,
        junction: J,
        [first, second]: [&Cloud; 2],
        factor: f64,
        sums: &mut [f64],
    ) {
        if first.len == 0 || second.len == 0 {
            return;
        }
        let (len, factor) = (second.len.next_multiple_of(LANES), factor * first.scale * second.scale);
        let filled = second.len.next_multiple_of(GRAIN);
        self.sums.resize(len * TOGETHER, 0.0);
        self.falls.resize(self.falls.len().max(first.len), [0.0; LANES]);
        for (group, sums) in sums.chunks_mut(TOGETHER * second.components).enumerate() {
            let ours = TOGETHER * group..first.components.min(TOGETHER * (group + 1));
            dispatch!(self.instructions, simd => match ours.len() {
                1 => self.sum_over_the_first::<_, _, 1>(simd, junction, [first, second], ours),
                _ => self.sum_over_the_first::<_, _, TOGETHER>(simd, junction, [first, second], ours),
            });
            for (sums, own) in sums.chunks_mut(second.components).zip(self.sums.chunks(len)) {
                for (theirs, sum) in sums.iter_mut().enumerate() {
                    let weights = &second.column(second.coordinates + theirs)[..filled];
                    *sum += f64::from(dot(own, weights)) * factor;
                }
            }
        }
    }

    /// What each point of the second cloud has added to the latest sum, if that had these clouds and one component.
    pub(super) fn parts(&self, [first, second]: [&Cloud; 2]) -> impl Iterator<Item = f64> {
        let len = if first.len == 0 { 0 } else { second.len };
        let weight = |point: usize| second.values[second.coordinates * second.room + point];
        (0..len).map(move |point| f64::from(self.sums[point] * weight(point)) * first.scale * second.scale)
    }

    /// One vector of the second cloud stays in registers while the first goes by. The falls and their powers of two
    /// have a loop each, since the CPU overlaps the turns of short loops only.
    #[inline(always)]
    fn sum_over_the_first<S: Simd, J: Junction, const N: usize>(
        &mut self,
        simd: S,
        junction: J,
        [first, second]: [&Cloud; 2],
        components: Range<usize>,
    ) {
        let own = |column: usize| &first.column(column)[..first.len];
        let coordinates: [_; MOST_COORDINATES] =
            std::array::from_fn(|axis| own(axis.min(J::COORDINATES - 1)));
        let weights: [_; N] = std::array::from_fn(|index| {
            own(first.coordinates + (components.start + index).min(components.end - 1))
        });
        let falls = &mut self.falls[..first.len];
        let len = self.sums.len() / TOGETHER;
        for start in (0..second.len).step_by(Vector::<f32, S>::LANES) {
            let zero = Vector::splat(simd, 0.0);
            let (mut ours, mut theirs) = ([zero; MOST_COORDINATES], [zero; MOST_COORDINATES]);
            for (axis, coordinate) in theirs[..J::COORDINATES].iter_mut().enumerate() {
                *coordinate = Vector::load(simd, &second.column(axis)[start..]);
            }
            for (point, fall) in falls.iter_mut().enumerate() {
                for (coordinate, column) in ours[..J::COORDINATES].iter_mut().zip(coordinates) {
                    *coordinate = zero.like(column[point]);
                }
                junction.fall(&ours, &theirs).store(fall);
            }

            let mut totals = [zero; N];
            for (point, fall) in falls.iter().enumerate() {
                let factor = Vector::load(simd, fall).halved();
                for (total, weights) in totals.iter_mut().zip(weights) {
                    *total = factor.fused(zero.like(weights[point]), *total);
                }
            }
            for (index, total) in totals.into_iter().enumerate() {
                total.store(&mut self.sums[index * len + start..]);
            }
        }
    }
}

/// Sums side by side, so that the compiler can vectorise them.
fn dot(a: &[f32], b: &[f32]) -> f32 {
    let mut sums = [0.0; GRAIN];
    for (a, b) in a.as_chunks::<GRAIN>().0.iter().zip(b.as_chunks::<GRAIN>().0) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    sums.iter().sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    const COORDINATES: usize = Gaussian::COORDINATES;
    use crate::numeric::random::stream;
    use rand::RngExt;

    #[test]
    fn the_sum_over_pairs_equals_a_plain_one_at_every_level() {
        let mut rng = stream(1, 0);
        for (ours, theirs) in [(1, 1), (2, 3), (4, 2)] {
            let [first, second] = [(21, ours), (37, theirs)].map(|(len, components)| {
                let point =
                    |_| Vec::from_iter((0..COORDINATES + components).map(|_| rng.random_range(0.0..4.0)));
                Vec::from_iter((0..len).map(point))
            });
            let term = |component: usize, a: &[f32], b: &[f32]| {
                let distance: f32 = (0..COORDINATES).map(|axis| (a[axis] - b[axis]).powi(2)).sum();
                let weights = a[COORDINATES + component / theirs] * b[COORDINATES + component % theirs];
                f64::from(weights) * f64::from(-distance).exp2()
            };
            for (name, level) in crate::numeric::lanes::levels() {
                let mut sums = vec![0.0; ours * theirs];
                let clouds = [&first, &second].map(|points| Cloud::of(points, COORDINATES));
                PairSum::new(level).add(Gaussian, clouds.each_ref(), 0.5, &mut sums);
                for (component, sum) in sums.into_iter().enumerate() {
                    let plain: f64 =
                        first.iter().flat_map(|a| second.iter().map(|b| term(component, a, b))).sum();
                    assert!((sum / (0.5 * plain) - 1.0).abs() < 1e-4, "{name}");
                }
            }
        }
    }
}
