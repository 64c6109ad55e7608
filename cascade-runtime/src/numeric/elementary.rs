//! The logarithm of a vector, to about eight digits.

use fearless_simd::f64x8;
use fearless_simd::prelude::*;
use std::f64::consts::{FRAC_1_SQRT_2, LN_2};

/// The layout of an `f64`.
pub(crate) const MANTISSA_BITS: u32 = 52;
pub(crate) const EXPONENT_BIAS: u64 = 1023;

/// Added to a small whole number, this puts it into the last bits of the mantissa.
const WHOLE_NUMBERS: f64 = (3_u64 << (MANTISSA_BITS - 1)) as f64;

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
    fn it_equals_the_scalar_one_at_every_level() {
        for (name, level) in crate::numeric::lanes::levels() {
            for x in (-2000..2000).map(|step| f64::from(step) * 0.3137) {
                let log = dispatch!(level, simd => ln(f64x8::splat(simd, x.exp()))[7]);
                assert!((log - x).abs() < 1e-8, "{name}: {x}");
            }
        }
    }
}
