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
const COORDINATES: usize = 3;

/// A parent with less than this fraction of the largest weight is left out.
const NEGLIGIBLE: f32 = 1e-6;

#[derive(Clone, Default)]
pub(crate) struct Cloud {
    len: usize,
    /// The columns, each with so many places: the coordinates, and then the weights of each component.
    room: usize,
    values: Vec<f32>,
    components: usize,
    /// What the weights are fractions of.
    scale: f64,
}

impl Cloud {
    /// Each point has its coordinates, and then its weights.
    pub fn of(points: &[Vec<f32>]) -> Self {
        let (len, columns) = (points.len(), points[0].len());
        let room = len.next_multiple_of(LANES);
        let value = |index: usize| points.get(index % room).map_or(0.0, |point| point[index / room]);
        Self {
            len,
            room,
            values: (0..room * columns).map(value).collect(),
            components: columns - COORDINATES,
            scale: 1.0,
        }
    }

    /// What a lone chain is paired with.
    pub fn origin() -> Self {
        Self::of(&[vec![0.0, 0.0, 0.0, 1.0]])
    }

    /// Replaces its points by some rows of parents that the production has weighed, in units of `scale`.
    pub(super) fn fill(&mut self, instructions: Level, parents: &[Parent], rows: Range<usize>, scale: f64) {
        self.len = 0;
        let Some(first) = parents.first() else { return };
        self.components = first.weights.len();
        self.room = (parents.len() * rows.len()).next_multiple_of(LANES) + LANES;
        self.values.resize(self.room * (COORDINATES + self.components), 0.0);
        let largest = dispatch!(instructions, simd => self.gather(simd, parents, rows));
        self.scale = scale * f64::from(largest);
    }

    /// Gives the largest weight, of which the others become fractions.
    #[inline(always)]
    fn gather<S: Simd>(&mut self, simd: S, parents: &[Parent], rows: Range<usize>) -> f32 {
        let mut largest = f32x8::splat(simd, f32::MIN_POSITIVE);
        for parent in parents {
            for totals in parent.momentum[COORDINATES].0[rows.clone()].as_chunks::<GRAIN>().0 {
                largest = largest.max(f32x8::load_array_ref(simd, totals));
            }
        }
        let largest = largest.reduce_max();
        for parent in parents {
            for first in rows.clone().step_by(GRAIN) {
                let totals = f32x8::from_slice(simd, &parent.momentum[COORDINATES].0[first..][..GRAIN]);
                let kept = (totals * largest.recip()).simd_gt(NEGLIGIBLE);
                for index in 0..COORDINATES + self.components {
                    let (source, factor) = match index.checked_sub(COORDINATES) {
                        None => (&parent.momentum[index], 1.0),
                        Some(component) => (&parent.weights[component], largest.recip()),
                    };
                    let values =
                        (f32x8::from_slice(simd, &source.0[first..][..GRAIN]) * factor).compress(kept);
                    values.store_slice(&mut self.values[index * self.room + self.len..][..GRAIN]);
                }
                self.len += kept.to_bitmask().count_ones() as usize;
            }
        }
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
}

/// So many components of the first cloud share their Gaussians, which is all that one vector particle has.
const TOGETHER: usize = 3;

impl PairSum {
    pub fn new(instructions: Level) -> Self {
        Self { instructions, sums: Vec::new() }
    }

    /// Adds Σ w w' 2^(−distance²) times a factor, for each component of the first and each of the second.
    pub fn add(&mut self, first: &Cloud, second: &Cloud, factor: f64, sums: &mut [f64]) {
        if first.len == 0 || second.len == 0 {
            return;
        }
        let (len, factor) = (second.len.next_multiple_of(LANES), factor * first.scale * second.scale);
        self.sums.resize(len * TOGETHER, 0.0);
        for (group, sums) in sums.chunks_mut(TOGETHER * second.components).enumerate() {
            let ours = TOGETHER * group..first.components.min(TOGETHER * (group + 1));
            dispatch!(self.instructions, simd => match ours.len() {
                1 => sum_over_the_first::<_, 1>(simd, first, ours, second, &mut self.sums),
                _ => sum_over_the_first::<_, TOGETHER>(simd, first, ours, second, &mut self.sums),
            });
            for (sums, own) in sums.chunks_mut(second.components).zip(self.sums.chunks(len)) {
                for (theirs, sum) in sums.iter_mut().enumerate() {
                    *sum += f64::from(dot(own, second.column(COORDINATES + theirs))) * factor;
                }
            }
        }
    }
}

/// One vector of the second cloud stays in registers while the first goes by.
#[inline(always)]
fn sum_over_the_first<S: Simd, const N: usize>(
    simd: S,
    first: &Cloud,
    components: Range<usize>,
    second: &Cloud,
    sums: &mut [f32],
) {
    let own = |column: usize| &first.column(column)[..first.len];
    let (xs, ys, zs) = (own(0), own(1), own(2));
    let weights: [_; N] =
        std::array::from_fn(|index| own(COORDINATES + (components.start + index).min(components.end - 1)));
    let len = second.len.next_multiple_of(LANES);
    for start in (0..len).step_by(Vector::<f32, S>::LANES) {
        let x = Vector::load(simd, &second.column(0)[start..]);
        let y = Vector::load(simd, &second.column(1)[start..]);
        let z = Vector::load(simd, &second.column(2)[start..]);
        let mut totals = [x.with(0.0); N];
        for point in 0..first.len {
            let (dx, dy, dz) = (x - x.like(xs[point]), y - x.like(ys[point]), z - x.like(zs[point]));
            let gaussian = dx.fused(dx, dy.fused(dy, dz * dz)).halved();
            for (total, weights) in totals.iter_mut().zip(weights) {
                *total = gaussian.fused(x.like(weights[point]), *total);
            }
        }
        for (index, total) in totals.into_iter().enumerate() {
            total.store(&mut sums[index * len + start..]);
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
                PairSum::new(level).add(&Cloud::of(&first), &Cloud::of(&second), 0.5, &mut sums);
                for (component, sum) in sums.into_iter().enumerate() {
                    let plain: f64 =
                        first.iter().flat_map(|a| second.iter().map(|b| term(component, a, b))).sum();
                    assert!((sum / (0.5 * plain) - 1.0).abs() < 1e-4, "{name}");
                }
            }
        }
    }
}
