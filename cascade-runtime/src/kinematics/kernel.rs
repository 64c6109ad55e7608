//! The hot loop: the generated margin of every event, with one logarithm for their product.

use crate::numeric::elementary::{EXPONENT_BIAS, MANTISSA_BITS};
use crate::numeric::lanes::{Lanes, Packed, WIDTH};
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8, u64x8};
use std::f64::consts::LN_2;

/// Room for the parameters of any chain's kernel.
pub type ConeParameters = [f64; 6];

/// The generated part of the loop.
pub trait Kernel {
    /// 4sρ² of the events in the lanes.
    fn margin<V: Lanes>(cone: &[V], spectrum: &[V]) -> V;
}

pub type SumOfLogs = fn(Level, &[Packed], usize, &ConeParameters) -> LogSum;

pub enum LogSum {
    /// The sum of the logarithms of the margins.
    Inside(f64),
    /// An event lies outside the cone.
    Outside,
    /// A product left the range of `f64`, so the caller must add logarithms one by one.
    OutOfRange,
}

/// Factors multiplied before their exponent is set aside. Each may lie within 10^±19.
const RUN: usize = 16;

/// Runs the kernel over blocks of `COEFFICIENTS` vectors, each vector holding eight events.
/// The lanes beyond `events` hold zeros.
pub fn sum_of_logs<K: Kernel, const COEFFICIENTS: usize, const PARAMETERS: usize>(
    level: Level,
    vectors: &[Packed],
    events: usize,
    parameters: &ConeParameters,
) -> LogSum {
    let (blocks, _) = vectors.as_chunks::<COEFFICIENTS>();
    dispatch!(level, simd => sum_with::<_, K, COEFFICIENTS, PARAMETERS>(simd, blocks, events, parameters))
}

// Inlined into the dispatcher, which is the function compiled for the chosen instruction set.
#[inline(always)]
fn sum_with<S: Simd, K: Kernel, const COEFFICIENTS: usize, const PARAMETERS: usize>(
    simd: S,
    blocks: &[[Packed; COEFFICIENTS]],
    events: usize,
    parameters: &ConeParameters,
) -> LogSum {
    let (zero, one) = (f64x8::splat(simd, 0.0), f64x8::splat(simd, 1.0));
    let mut spectrum = [zero; PARAMETERS];
    for (vector, &parameter) in spectrum.iter_mut().zip(parameters) {
        *vector = f64x8::splat(simd, parameter);
    }
    // The product starts by cancelling the spare lanes, whose margin is far from zero.
    let spare = f64x8::load_array(simd, [7.0, 6.0, 5.0, 4.0, 3.0, 2.0, 1.0, 0.0])
        .simd_lt((blocks.len() * WIDTH - events) as f64);
    let mut product = spare.select(one / K::margin(&[zero; COEFFICIENTS], &spectrum), one);
    let (mut exponents, mut runs) = (u64x8::splat(simd, 0), 0);
    for run in blocks.chunks(RUN) {
        let mut signs = u64x8::splat(simd, 0);
        for block in run {
            let mut event = [zero; COEFFICIENTS];
            for (vector, packed) in event.iter_mut().zip(block) {
                *vector = packed.load(simd);
            }
            let margin = K::margin(&event, &spectrum);
            signs |= margin.to_bits();
            product *= margin;
        }
        if f64x8::from_bits(signs).is_sign_negative().any_true() {
            return LogSum::Outside;
        }
        if product.is_normal().any_false() {
            return LogSum::OutOfRange;
        }
        let bits = product.to_bits();
        exponents += bits >> MANTISSA_BITS;
        product = f64x8::from_bits(bits & ((1 << MANTISSA_BITS) - 1) | 1_f64.to_bits());
        runs += 1;
    }
    let exponent = exponents.reduce_sum() as f64 - (runs * EXPONENT_BIAS * WIDTH as u64) as f64;
    LogSum::Inside(product.reduce_product().ln() + exponent * LN_2)
}
