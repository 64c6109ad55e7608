//! The CPU's widest vector, in single or double precision.
//!
//! All is inlined into the dispatcher, which is the function compiled for the chosen instruction set.
//! Each operation is first compiled for that set by itself, which makes a generated kernel several times as quick to build.

use super::lanes::Lanes;
use fearless_simd::SimdFloatElement;
use fearless_simd::prelude::*;
use std::ops::{Add, Div, Mul, Neg, Sub};

mod estimates;
mod functions;

/// An operation as a function of its own, for the instruction set of a vector.
macro_rules! compiled {
    ($vector:expr, $operation:expr) => {
        $vector.0.token().vectorize(
            #[inline(always)]
            move || $operation,
        )
    };
}

/// `f32` or `f64`.
pub trait Real: SimdFloatElement + Into<f64> + Send + Sync {
    /// Added under a root, it changes nothing but an exact zero.
    const TINY: f64;

    /// The nearest value.
    fn of(value: f64) -> Self;

    /// 1 / x, to the last two bits or so. Zero and infinity may give NaN.
    fn inverse<S: Simd>(x: Vector<Self, S>) -> Vector<Self, S>;

    /// 1 / √x, likewise.
    fn inverse_root<S: Simd>(x: Vector<Self, S>) -> Vector<Self, S>;

    /// A number that puts a small whole number into the last bits of its mantissa when it is added.
    const WHOLE_NUMBERS: f64;

    /// x times 2 to the whole number that `shifted` holds so.
    fn times_power_of_two<S: Simd>(x: Vector<Self, S>, shifted: Vector<Self, S>) -> Vector<Self, S>;
}

#[derive(Clone, Copy)]
pub struct Vector<T: Real, S: Simd>(pub(crate) T::Native<S>);

impl Real for f32 {
    const TINY: f64 = 1e-37;
    const WHOLE_NUMBERS: f64 = (3 << 22) as f64;

    #[inline(always)]
    fn of(value: f64) -> Self {
        value as Self
    }

    #[inline(always)]
    fn inverse<S: Simd>(x: Vector<Self, S>) -> Vector<Self, S> {
        match estimates::inverse::<S>(x.0) {
            Some(rough) => Vector(rough.mul_add((-rough).mul_add(x.0, 1.0), rough)),
            None => Vector(x.0.recip()),
        }
    }

    #[inline(always)]
    fn inverse_root<S: Simd>(x: Vector<Self, S>) -> Vector<Self, S> {
        match estimates::inverse_root::<S>(x.0) {
            Some(rough) => x.nearer_inverse_root(Vector(rough)),
            None => Vector(x.0.sqrt().recip()),
        }
    }

    #[inline(always)]
    fn times_power_of_two<S: Simd>(x: Vector<Self, S>, shifted: Vector<Self, S>) -> Vector<Self, S> {
        Vector(S::f32s::from_bits(x.0.to_bits() + (shifted.0.to_bits() << 23)))
    }
}

impl Real for f64 {
    const TINY: f64 = 1e-300;
    const WHOLE_NUMBERS: f64 = (3_u64 << 51) as f64;

    #[inline(always)]
    fn of(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn inverse<S: Simd>(x: Vector<Self, S>) -> Vector<Self, S> {
        Vector(x.0.recip())
    }

    #[inline(always)]
    fn inverse_root<S: Simd>(x: Vector<Self, S>) -> Vector<Self, S> {
        match estimates::double_inverse_root::<S>(x.0) {
            Some(rough) => x.nearer_inverse_root(x.nearer_inverse_root(Vector(rough))),
            None => Vector(x.0.sqrt().recip()),
        }
    }

    #[inline(always)]
    fn times_power_of_two<S: Simd>(x: Vector<Self, S>, shifted: Vector<Self, S>) -> Vector<Self, S> {
        Vector(S::f64s::from_bits(x.0.to_bits() + (shifted.0.to_bits() << 52)))
    }
}

impl<T: Real, S: Simd> Vector<T, S> {
    pub(crate) const LANES: usize = T::Native::<S>::LEN;

    #[inline(always)]
    pub(crate) fn splat(simd: S, value: f64) -> Self {
        simd.vectorize(
            #[inline(always)]
            move || Self(T::Native::<S>::splat(simd, T::of(value))),
        )
    }

    /// Another vector of the same kind.
    #[inline(always)]
    pub(crate) fn with(self, value: f64) -> Self {
        self.like(T::of(value))
    }

    #[inline(always)]
    pub(crate) fn like(self, value: T) -> Self {
        Self(T::Native::<S>::splat(self.0.token(), value))
    }

    /// From the first values of a slice.
    #[inline(always)]
    pub(crate) fn load(simd: S, values: &[T]) -> Self {
        Self(T::Native::<S>::from_slice(simd, &values[..Self::LANES]))
    }

    #[inline(always)]
    pub(crate) fn store(self, places: &mut [T]) {
        self.0.store_slice(&mut places[..Self::LANES]);
    }

    #[inline(always)]
    pub(crate) fn min(self, other: Self) -> Self {
        Self(self.0.min(other.0))
    }

    #[inline(always)]
    pub(crate) fn max(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }

    #[inline(always)]
    pub(crate) fn abs(self) -> Self {
        Self(self.0.abs())
    }

    /// Lane by lane.
    #[inline(always)]
    pub(crate) fn map(mut self, function: impl Fn(T) -> T) -> Self {
        self.0.as_mut_slice().iter_mut().for_each(|lane| *lane = function(*lane));
        self
    }

    /// Itself where the test is above zero, and zero elsewhere, also where the test is NaN.
    #[inline(always)]
    pub(crate) fn where_positive(self, test: Self) -> Self {
        let zero = self.with(0.0).0;
        Self(test.0.simd_gt(zero).select(self.0, zero))
    }

    /// Itself where it is finite, and zero elsewhere.
    #[inline(always)]
    pub(crate) fn where_finite(self) -> Self {
        Self(self.0.is_finite().select(self.0, self.with(0.0).0))
    }

    /// One step of Newton's method, which doubles an estimate's digits.
    #[inline(always)]
    fn nearer_inverse_root(self, rough: Self) -> Self {
        (rough * 0.5).fused((-self * rough).fused(rough, self.with(1.0)), rough)
    }

    /// 2^(−x) for x ≥ 0, to four digits. It stops falling at 2^−60, so that products stay normal numbers.
    #[inline(always)]
    pub(crate) fn halved(self) -> Self {
        self.halved_times(1.0)
    }

    /// The same times a constant, at no cost.
    #[inline(always)]
    pub(crate) fn halved_times(self, constant: f64) -> Self {
        let x = self.min(self.with(60.0));
        let shifted = self.with(T::WHOLE_NUMBERS) - x;
        // The cubic that is nearest to 2^(−r) for |r| ≤ 1/2.
        let rest = x + (shifted + -T::WHOLE_NUMBERS);
        let mut series = self.with(-0.055_171_67 * constant);
        for term in [0.242_611_12, -0.693_261, 0.999_928_1] {
            series = series.fused(rest, self.with(term * constant));
        }
        T::times_power_of_two(series, shifted)
    }
}

impl<S: Simd> Vector<f32, S> {
    /// log₂ of positive normal numbers, to within 2e-4. Its steps at the powers of two are only those of rounding.
    #[inline(always)]
    pub(crate) fn rough_log2(self) -> Self {
        // As a whole number, the bits are the exponent plus the mantissa. A quartic in the mantissa adds the rest.
        let bits = self.0.to_bits();
        let whole = Self(S::f32s::float_from(bits.bitcast::<S::i32s>()));
        let mantissa = Self(S::f32s::from_bits((bits & ((1 << 23) - 1)) + 1_f32.to_bits()));
        let mut series = self.with(-0.080_307);
        for term in [0.638_228, -2.107_609, 3.059_836] {
            series = series.fused(mantissa, self.with(term));
        }
        series.fused(mantissa, whole.fused(self.with(2_f64.powi(-23)), self.with(-128.510_148)))
    }

    /// For positive normal numbers, as n ln 2 + 2 artanh((r − 1) / (r + 1)) with r near 1.
    #[inline(always)]
    pub(crate) fn ln(self) -> Self {
        let lowest = std::f32::consts::FRAC_1_SQRT_2.to_bits();
        let bits = self.0.to_bits() + (1_f32.to_bits() - lowest);
        let biased = S::f32s::from_bits((bits >> 23) + (f32::WHOLE_NUMBERS as f32).to_bits());
        let exponent = Self(biased) + -(f32::WHOLE_NUMBERS + 127.0);
        let rest = Self(S::f32s::from_bits((bits & ((1 << 23) - 1)) + lowest));
        let ratio = (rest + -1.0) / (rest + 1.0);
        let square = ratio * ratio;
        let series = square.fused(self.with(0.4), self.with(2.0 / 3.0)).fused(square, self.with(2.0));
        exponent.fused(self.with(std::f64::consts::LN_2), ratio * series)
    }
}

impl<T: Real, S: Simd> Lanes for Vector<T, S> {
    #[inline(always)]
    fn fused(self, factor: Self, addend: Self) -> Self {
        compiled!(self, Self(self.0.mul_add(factor.0, addend.0)))
    }

    #[inline(always)]
    fn root(self) -> Self {
        compiled!(self, self * (self + T::TINY).inverse_root())
    }

    #[inline(always)]
    fn inverse(self) -> Self {
        compiled!(self, T::inverse(self))
    }

    #[inline(always)]
    fn inverse_root(self) -> Self {
        compiled!(self, T::inverse_root(self))
    }
}

macro_rules! operators {
    ($(impl $trait:ident<$other:ty>, $method:ident($left:ident, $right:ident) = $value:expr;)*) => {$(
        impl<T: Real, S: Simd> $trait<$other> for Vector<T, S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, $right: $other) -> Self {
                let $left = self;
                compiled!(self, $value)
            }
        }
    )*};
}

operators! {
    impl Add<Self>, add(a, b) = Self(a.0 + b.0);
    impl Sub<Self>, sub(a, b) = Self(a.0 - b.0);
    impl Mul<Self>, mul(a, b) = Self(a.0 * b.0);
    impl Div<Self>, div(a, b) = a.mul(b.inverse());
    impl Add<f64>, add(a, b) = a + a.with(b);
    impl Mul<f64>, mul(a, b) = a * a.with(b);
}

impl<T: Real, S: Simd> Neg for Vector<T, S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        compiled!(self, Self(-self.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use fearless_simd::dispatch;

    fn check<T: Real>(tolerance: f64) {
        for (name, level) in crate::numeric::lanes::levels() {
            for x in (-300..300).map(|step| T::of((f64::from(step) * 0.1137).exp()).into()) {
                let found = dispatch!(level, simd => {
                    let x = Vector::<T, _>::splat(simd, x);
                    [x.inverse(), x.inverse_root(), x.root(), x.halved(), x.with(0.0).root()]
                        .map(|vector| vector.0[1].into())
                });
                let mut exact = [x.recip(), x.sqrt().recip(), x.sqrt()].into_iter().zip(found);
                assert!(
                    exact.all(|(exact, found): (_, f64)| (found / exact - 1.0).abs() < tolerance),
                    "{name}: {x}"
                );
                assert!((found[3] * x.min(60.0).exp2() - 1.0).abs() < 1e-4 && found[4] == 0.0, "{name}: {x}");
                let log = dispatch!(level, simd => Vector::<f32, _>::splat(simd, x).ln().0[2]);
                assert!((f64::from(log) - x.ln()).abs() < 1e-5, "{name}: {x}");
                let rough = dispatch!(level, simd => Vector::<f32, _>::splat(simd, x).rough_log2().0[2]);
                assert!((f64::from(rough) - x.log2()).abs() < 2e-4, "{name}: {x}");
            }
        }
    }

    #[test]
    fn the_functions_equal_the_scalar_ones_at_every_level() {
        check::<f32>(4e-7);
        check::<f64>(1e-15);
    }
}
