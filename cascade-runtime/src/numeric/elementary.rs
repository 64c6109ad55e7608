//! exp and ln on vectors, to about eight digits in double precision.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, f64x8};
use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

/// The layout of an `f64`.
pub(crate) const MANTISSA_BITS: u32 = 52;
pub(crate) const EXPONENT_BIAS: u64 = 1023;

/// Added to a small whole number, this puts it into the last bits of the mantissa.
const WHOLE_NUMBERS: f64 = (3_u64 << (MANTISSA_BITS - 1)) as f64;

/// For |x| < 700, as 2^n exp(r) with a small r.
#[inline(always)]
pub(crate) fn exp<S: Simd>(x: f64x8<S>) -> f64x8<S> {
    let shifted = x.mul_add(LOG2_E, WHOLE_NUMBERS);
    let rest = (shifted - WHOLE_NUMBERS).mul_add(-LN_2, x);
    let mut series = rest.mul_add(1.0 / 5040.0, 1.0 / 720.0);
    for term in [1.0 / 120.0, 1.0 / 24.0, 1.0 / 6.0, 0.5, 1.0, 1.0] {
        series = series.mul_add(rest, term);
    }
    f64x8::from_bits(series.to_bits() + (shifted.to_bits() << MANTISSA_BITS))
}

/// 2^(−x) for x ≥ 0, to four digits. It stops falling at 2^−60, so that products stay normal numbers.
#[inline(always)]
pub(crate) fn halved<S: Simd>(x: f32x16<S>) -> f32x16<S> {
    const MANTISSA_BITS: u32 = 23;
    const WHOLE_NUMBERS: f32 = (3 << (MANTISSA_BITS - 1)) as f32;
    let x = x.min(60.0);
    let shifted = -x + WHOLE_NUMBERS;
    // The cubic that is nearest to 2^(−r) for |r| ≤ 1/2.
    let rest = x + (shifted - WHOLE_NUMBERS);
    let series =
        rest.mul_add(-0.055_171_67, 0.242_611_12).mul_add(rest, -0.693_261).mul_add(rest, 0.999_928_1);
    f32x16::from_bits(series.to_bits() + (shifted.to_bits() << MANTISSA_BITS))
}

/// For positive normal numbers, as n ln 2 + 2 artanh((r − 1) / (r + 1)) with r near 1.
#[inline(always)]
pub(crate) fn ln<S: Simd>(x: f64x8<S>) -> f64x8<S> {
    let bits = x.to_bits() + (1_f64.to_bits() - FRAC_1_SQRT_2.to_bits());
    let exponent = f64x8::from_bits((bits >> MANTISSA_BITS) + WHOLE_NUMBERS.to_bits())
        - (WHOLE_NUMBERS + EXPONENT_BIAS as f64);
    let rest = f64x8::from_bits((bits & ((1 << MANTISSA_BITS) - 1)) + FRAC_1_SQRT_2.to_bits());
    let ratio = (rest - 1.0) / (rest + 1.0);
    let square = ratio * ratio;
    let mut series = square.mul_add(2.0 / 9.0, 2.0 / 7.0);
    for term in [2.0 / 5.0, 2.0 / 3.0, 2.0] {
        series = series.mul_add(square, term);
    }
    exponent.mul_add(LN_2, ratio * series)
}

#[cfg(test)]
mod tests {
    use super::*;
    use fearless_simd::dispatch;

    #[test]
    fn they_equal_the_scalar_functions_at_every_level() {
        for (name, level) in crate::numeric::lanes::levels() {
            for x in (-2000..2000).map(|step| f64::from(step) * 0.3137) {
                let [power, log] = dispatch!(level, simd => {
                    [exp(f64x8::splat(simd, x))[0], ln(f64x8::splat(simd, x.exp()))[7]]
                });
                assert!((power / x.exp() - 1.0).abs() < 1e-8 && (log - x).abs() < 1e-8, "{name}: {x}");
                let halvings = x.abs() as f32 / 11.0;
                let single = dispatch!(level, simd => halved(f32x16::splat(simd, halvings))[3]);
                assert!((single * halvings.exp2() - 1.0).abs() < 1e-4, "{name}: {halvings}");
            }
        }
    }
}
