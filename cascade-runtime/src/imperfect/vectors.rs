//! The replicas' vector kernel.
//!
//! A replica's clearance is quadratic in δ and linear in m². Measured from the pilot spectrum
//! and in units of their blur, single precision is plenty, which doubles the lanes.

use super::replicas::Replica;
use crate::likelihood::edge::{Edge, POLYNOMIAL_REACH};
use crate::likelihood::response::{Place, Position, rows};
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16};

pub(super) const LANES: usize = 16;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Packed([f32; LANES]);

/// The terms of a quadratic: 1, the change of m², that of each δ_i, and the products of those.
pub(super) fn terms(pilot: &Place, place: &Place, stages: usize) -> Vec<f64> {
    let changes: Vec<_> = (0..stages).map(|i| place.deltas[i] - pilot.deltas[i]).collect();
    let products = pairs(stages).map(|(i, j)| changes[i] * changes[j]);
    [1.0, place.invisible_squared - pilot.invisible_squared]
        .into_iter()
        .chain(changes.iter().copied())
        .chain(products)
        .collect()
}

fn pairs(stages: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..stages).flat_map(|i| (0..=i).map(move |j| (i, j)))
}

/// The factors of those terms.
struct Quadratic(Vec<f64>);

impl Quadratic {
    fn zero(stages: usize) -> Self {
        Self(vec![0.0; 2 + stages + pairs(stages).count()])
    }

    fn add(&mut self, weight: f64, (value, slopes): &(f64, Vec<f64>)) {
        self.0[0] += weight * value;
        self.0[2..].iter_mut().zip(slopes).for_each(|(term, slope)| *term += weight * slope);
    }

    fn add_square(&mut self, weight: f64, affine: &(f64, Vec<f64>)) {
        let (value, slopes) = affine;
        self.add(2.0 * weight * value, affine);
        self.0[0] -= weight * value * value;
        for (term, (i, j)) in self.0[2 + slopes.len()..].iter_mut().zip(pairs(slopes.len())) {
            *term += weight * slopes[i] * slopes[j] * if i == j { 1.0 } else { 2.0 };
        }
    }
}

/// A replica's numbers: its weight, s and its clearance over the blur. Past three stages there follow the
/// factor of the root and the linear part in its first equation, and the squared misfit of the others.
pub(super) fn numbers(replica: &Replica, pilot: &Place, stages: usize) -> Vec<f64> {
    let place = replica.place(pilot);
    let position = Position::new(&replica.coefficients, &place);
    let padded = |factors: &[f64]| factors.iter().copied().chain([0.0; 8]).take(stages).collect::<Vec<_>>();
    let slopes =
        [padded(&[1.0])].into_iter().chain(rows(&replica.coefficients).map(|(factors, _)| padded(factors)));
    let components: Vec<_> = position.components.into_iter().zip(slopes).collect();
    let (axes, further) = components.split_at(stages.min(3));

    let (s, mut clearance, mut misfit) =
        (replica.coefficients[0], Quadratic::zero(stages), Quadratic::zero(stages));
    axes.iter()
        .enumerate()
        .for_each(|(axis, row)| clearance.add_square(if axis == 0 { 1.0 } else { -1.0 }, row));
    (clearance.0[0], clearance.0[1]) = (position.clearance(), -4.0 * s);
    let head = [replica.weight * replica.width.powf(Edge::of(stages).power), s - replica.shifts[0]];
    let mut numbers: Vec<_> =
        head.into_iter().chain(clearance.0.into_iter().map(|it| it / replica.width)).collect();
    for (index, weights) in replica.mixing[..further.len()].iter().enumerate() {
        let mut mixed = Quadratic::zero(stages);
        further.iter().zip(weights).for_each(|(row, &weight)| mixed.add(weight, row));
        match index {
            0 => numbers.extend(
                [-replica.sign * weights[0] * replica.width.sqrt()].iter().chain(&mixed.0[..2 + stages]),
            ),
            _ => misfit.add_square(1.0, &(mixed.0[0], mixed.0[2..2 + stages].to_vec())),
        }
    }
    numbers.extend(misfit.0.into_iter().filter(|_| stages > 4));
    numbers
}

/// Sixteen events side by side, replica after replica.
pub(super) struct Block {
    vectors: Vec<Packed>,
    /// The factor that was taken out of each event's weights to keep them in range.
    scales: [f64; LANES],
}

/// What the kernel takes from a spectrum.
pub(super) struct Query {
    pub level: Level,
    pub stages: usize,
    /// Divided by how much the blur of the clearance has grown.
    pub terms: Vec<f32>,
    pub growth: f32,
    pub delta: f32,
}

impl Block {
    /// From the numbers of each replica of each event.
    pub fn new(events: &[Vec<Vec<f64>>]) -> Self {
        let length = events.iter().flatten().next().map_or(0, Vec::len);
        let depth = events.iter().map(Vec::len).max().unwrap_or(0);
        let mut block = Self { vectors: vec![Packed::default(); length * depth], scales: [0.0; LANES] };
        for (lane, replicas) in events.iter().enumerate() {
            block.scales[lane] = replicas.iter().map(|numbers| numbers[0]).fold(0.0, f64::max);
            for (numbers, vectors) in replicas.iter().zip(block.vectors.chunks_mut(length.max(1))) {
                vectors
                    .iter_mut()
                    .zip(numbers)
                    .for_each(|(vector, &number)| vector.0[lane] = number.clamp(-1e30, 1e30) as f32);
                vectors[0].0[lane] = (numbers[0] / block.scales[lane]) as f32;
            }
        }
        block
    }

    /// Each event's sum over its replicas.
    pub fn sums(&self, query: &Query) -> [f64; LANES] {
        let sums = dispatch!(query.level, simd => sums(simd, &self.vectors, query));
        std::array::from_fn(|lane| f64::from(sums[lane]) * self.scales[lane])
    }
}

// These are inlined into the dispatcher, which is the function compiled for the chosen instruction set.
#[inline(always)]
fn sums<S: Simd>(simd: S, vectors: &[Packed], query: &Query) -> [f32; LANES] {
    let (edge, bell, zero) = (Edge::of(query.stages), Edge::bell(), f32x16::splat(simd, 0.0));
    let (terms, linear) = (&query.terms[..], &query.terms[..2 + query.stages]);
    let first_equation = 2 + terms.len();
    let others = first_equation + if query.stages > 3 { 1 + linear.len() } else { 0 };
    let mut sum = zero;
    for replica in vectors.chunks_exact(others + if query.stages > 4 { terms.len() } else { 0 }) {
        let clearance = dot(simd, &replica[2..], terms);
        let mut density = blurred_edge(simd, edge, clearance);
        if query.stages > 3 {
            let root = f32x16::load_array_ref(simd, &replica[first_equation].0) * clearance.max(0.0).sqrt();
            let misfit = dot(simd, &replica[first_equation + 1..], linear).mul_add(query.growth.sqrt(), root);
            let size = if query.stages > 4 {
                misfit.mul_add(misfit, dot(simd, &replica[others..], terms).abs()).sqrt()
            } else {
                misfit
            };
            density *= blurred_edge(simd, bell, size) * std::f32::consts::TAU.sqrt();
        }
        let forward = f32x16::load_array_ref(simd, &replica[1].0).simd_lt(query.delta);
        sum = forward.select(density, zero).mul_add(f32x16::load_array_ref(simd, &replica[0].0), sum);
    }
    sum.to_array()
}

#[inline(always)]
fn dot<S: Simd>(simd: S, factors: &[Packed], terms: &[f32]) -> f32x16<S> {
    let mut sum = f32x16::splat(simd, 0.0);
    for (factor, &term) in factors.iter().zip(terms) {
        sum = f32x16::load_array_ref(simd, &factor.0).mul_add(term, sum);
    }
    sum
}

#[inline(always)]
fn blurred_edge<S: Simd>(simd: S, edge: &Edge, z: f32x16<S>) -> f32x16<S> {
    let (zero, x) = (f32x16::splat(simd, 0.0), z * POLYNOMIAL_REACH.recip());
    let mut root = zero;
    for term in edge.polynomial {
        root = root.mul_add(x, term);
    }
    // Well inside, the edge is z^p (1 + p (p − 1) / 2z²).
    let inside = if edge.power.abs() == 0.5 {
        let inverse = z.max(1.0).recip();
        let leading = if edge.power > 0.0 { z.abs() } else { inverse }.sqrt();
        leading * (inverse * inverse).mul_add((0.5 * edge.power * (edge.power - 1.0)) as f32, 1.0)
    } else {
        f32x16::splat(simd, f32::from(edge.power == 0.0))
    };
    x.abs().simd_lt(1.0).select(root * root, x.simd_gt(0.0).select(inside, zero))
}
