//! A chain's parents in single precision, and the sum over all pairs of two such clouds.

use super::production::Factors;
use crate::kinematics::momentum::Transverse;
use crate::model::climb::parents::Parents;
use crate::numeric::elementary::halved;
use crate::numeric::lanes::WIDTH;
use fearless_simd::prelude::*;
use fearless_simd::{f32x16, f64x8};

const LANES: usize = 16;
const COORDINATES: usize = 3;

/// A parent with less than this fraction of the largest weight is left out.
const NEGLIGIBLE: f64 = 1e-6;

#[derive(Clone, Default)]
pub(super) struct Cloud {
    len: usize,
    /// The columns, each with so many places: the coordinates, and then the weights of each component.
    room: usize,
    values: Vec<f32>,
    components: usize,
    /// What the weights are fractions of.
    scale: f64,
}

// All is inlined into the dispatcher, which is the function compiled for the chosen instruction set.
impl Cloud {
    /// What a lone chain is paired with.
    pub fn origin() -> Self {
        Self { len: 1, room: 1, values: vec![0.0, 0.0, 0.0, 1.0], components: 1, scale: 1.0 }
    }

    /// Replaces its points by these parents, with their own factors of the production. It uses them up.
    #[inline(always)]
    pub fn fill<S: Simd>(
        &mut self,
        found: &mut Parents<S>,
        factors: &Factors,
        side: usize,
        summed_pt: Transverse,
    ) {
        self.len = 0;
        let Some(first) = found.parents.first() else { return };
        let zero = f64x8::splat(first.mass_squared.simd, 0.0);
        let (components, mut largest) = (found.weights.len() / found.parents.len(), zero);
        for (parent, weights) in found.parents.iter_mut().zip(found.weights.chunks_mut(components)) {
            let ([x, y, z], factor) = factors.of(parent, side, summed_pt);
            let mut total = zero;
            for weight in weights {
                *weight *= factor;
                total += *weight;
            }
            let total = (total.simd_gt(0.0) & total.simd_lt(f64::MAX)).select(total, zero);
            (parent.momentum, largest) = ([x, y, z, total], largest.max(total));
        }

        let largest = largest.to_array().into_iter().fold(f64::MIN_POSITIVE, f64::max);
        (self.components, self.scale) = (components, largest);
        self.room = (found.parents.len() * WIDTH + 1).next_multiple_of(LANES);
        self.values.resize(self.room * (COORDINATES + components), 0.0);
        for (parent, weights) in found.parents.iter().zip(found.weights.chunks(components)) {
            let kept = parent.momentum[COORDINATES].simd_gt(NEGLIGIBLE * largest).to_bitmask();
            if kept == 0 {
                continue;
            }
            for column in 0..COORDINATES {
                self.append(column, parent.momentum[column], kept);
            }
            for (component, &weight) in weights.iter().enumerate() {
                self.append(COORDINATES + component, weight * largest.recip(), kept);
            }
            self.len += kept.count_ones() as usize;
        }
        for column in self.values.chunks_mut(self.room) {
            column[self.len..self.len.next_multiple_of(LANES)].fill(0.0);
        }
    }

    /// Writes the lanes whose bits are set after the end of a column.
    #[inline(always)]
    fn append<S: Simd>(&mut self, column: usize, values: f64x8<S>, kept: u64) {
        let (places, values) =
            (&mut self.values[column * self.room + self.len..][..WIDTH], values.to_array());
        let mut filled = 0;
        for (lane, value) in values.into_iter().enumerate() {
            places[filled] = value as f32;
            filled += (kept >> lane & 1) as usize;
        }
    }

    #[inline(always)]
    fn blocks(&self, column: usize) -> &[[f32; LANES]] {
        self.values[column * self.room..][..self.len.next_multiple_of(LANES)].as_chunks().0
    }
}

/// Room for the sum over pairs.
pub(super) struct PairSum<S: Simd> {
    simd: S,
    gaussians: Vec<f32x16<S>>,
    totals: Vec<f32x16<S>>,
}

impl<S: Simd> PairSum<S> {
    pub fn new(simd: S) -> Self {
        Self { simd, gaussians: Vec::new(), totals: Vec::new() }
    }

    /// Adds Σ w w' 2^(−distance²) times a factor, for each component of the first and each of the second.
    #[inline(always)]
    pub fn add(&mut self, first: &Cloud, second: &Cloud, factor: f64, sums: &mut [f64]) {
        if first.len == 0 || second.len == 0 {
            return;
        }
        let (simd, zero) = (self.simd, f32x16::splat(self.simd, 0.0));
        let (xs, ys, zs, firsts) =
            (second.blocks(0), second.blocks(1), second.blocks(2), second.blocks(COORDINATES));
        self.gaussians.resize(xs.len(), zero);
        self.totals.clear();
        self.totals.resize(sums.len(), zero);
        for point in 0..first.len {
            let own = |column: usize| first.values[column * first.room + point];
            let (x, y, z) = (own(0), own(1), own(2));
            let mut row = zero;
            for ((((gaussian, xs), ys), zs), weights) in
                self.gaussians.iter_mut().zip(xs).zip(ys).zip(zs).zip(firsts)
            {
                let dx = f32x16::load_array_ref(simd, xs) - x;
                let dy = f32x16::load_array_ref(simd, ys) - y;
                let dz = f32x16::load_array_ref(simd, zs) - z;
                *gaussian = halved(dx.mul_add(dx, dy.mul_add(dy, dz * dz)));
                row = gaussian.mul_add(f32x16::load_array_ref(simd, weights), row);
            }
            for theirs in 0..second.components {
                // The first component's row came with the Gaussians.
                if theirs > 0 {
                    row = zero;
                    for (gaussian, weights) in self.gaussians.iter().zip(second.blocks(COORDINATES + theirs))
                    {
                        row = gaussian.mul_add(f32x16::load_array_ref(simd, weights), row);
                    }
                }
                for ours in 0..first.components {
                    let total = &mut self.totals[ours * second.components + theirs];
                    *total = row.mul_add(own(COORDINATES + ours), *total);
                }
            }
        }
        for (sum, total) in sums.iter_mut().zip(&self.totals) {
            *sum += f64::from(total.reduce_sum()) * first.scale * second.scale * factor;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::random::stream;
    use fearless_simd::dispatch;
    use rand::RngExt;

    #[test]
    fn the_sum_over_pairs_equals_a_plain_one_at_every_level() {
        let mut rng = stream(1, 0);
        let [first, second] = [(21, 2), (37, 3)].map(|(len, components)| {
            let values = (0..48 * (COORDINATES + components))
                .map(|it| f32::from(it % 48 < len) * rng.random_range(0.0..4.0));
            Cloud { len, room: 48, values: values.collect(), components, scale: 3.0 }
        });
        let at = |cloud: &Cloud, column: usize, point: usize| f64::from(cloud.values[column * 48 + point]);
        let term = |component: usize, i: usize, j: usize| {
            let distance: f64 =
                (0..COORDINATES).map(|axis| (at(&first, axis, i) - at(&second, axis, j)).powi(2)).sum();
            at(&first, COORDINATES + component / 3, i)
                * at(&second, COORDINATES + component % 3, j)
                * (-distance).exp2()
        };
        for (name, level) in crate::numeric::lanes::levels() {
            let mut sums = [0.0; 6];
            dispatch!(level, simd => PairSum::new(simd).add(&first, &second, 0.5, &mut sums));
            for (component, sum) in sums.into_iter().enumerate() {
                let plain: f64 = (0..21 * 37).map(|pair| term(component, pair / 37, pair % 37)).sum();
                assert!((sum / (4.5 * plain) - 1.0).abs() < 1e-4, "{name}");
            }
        }
    }
}
