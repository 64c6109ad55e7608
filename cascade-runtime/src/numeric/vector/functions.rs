//! Elementary functions in single precision, by their Taylor series.

use super::{Real, Vector};
use crate::numeric::lanes::Lanes;
use fearless_simd::Simd;
use std::f64::consts::{LN_2, LOG2_E, PI};

impl<S: Simd> Vector<f32, S> {
    /// The coefficients start with that of the highest power.
    #[inline(always)]
    fn polynomial<const N: usize>(self, coefficients: [f64; N]) -> Self {
        let mut sum = self.with(coefficients[0]);
        for &coefficient in &coefficients[1..] {
            sum = sum.fused(self, self.with(coefficient));
        }
        sum
    }

    /// It stops rising and falling at e^±80.
    #[inline(always)]
    pub(crate) fn exp(self) -> Self {
        let x = self.max(self.with(-80.0)).min(self.with(80.0));
        let shifted = x.fused(x.with(LOG2_E), x.with(f32::WHOLE_NUMBERS));
        let rest = (shifted + -f32::WHOLE_NUMBERS).fused(x.with(-LN_2), x);
        let series = rest.polynomial([720.0, 120.0, 24.0, 6.0, 2.0, 1.0, 1.0].map(f64::recip));
        f32::times_power_of_two(series, shifted)
    }

    /// For angles within ±π/2.
    #[inline(always)]
    pub(crate) fn sin_cos(self) -> [Self; 2] {
        let square = self * self;
        let sin = square.polynomial([-39_916_800.0, 362_880.0, -5040.0, 120.0, -6.0, 1.0].map(f64::recip));
        let cos = square.polynomial([-3_628_800.0, 40_320.0, -720.0, 24.0, -2.0, 1.0].map(f64::recip));
        [sin * self, cos]
    }

    /// The point of a circle with this radius, for a uniform number.
    #[inline(always)]
    pub(crate) fn on_a_circle(self, radius: Self) -> [Self; 2] {
        let [sin, cos] = ((self + -0.5) * PI).sin_cos();
        [(cos * cos - sin * sin) * radius, sin * cos * radius * 2.0]
    }

    /// The square of the angle that has this cosine. It is exact for small angles, and 2e-4 too low at π.
    #[inline(always)]
    pub(crate) fn squared_arccos(self) -> Self {
        // For a chord c, the angle's square is Σ 2 c²ⁿ / (n² C(2n, n)). Half the angle's converges well.
        let cos_of_half = ((self + 1.0) * 0.5).max(self.with(0.0)).root();
        let chord_squared = (-self + 1.0) / (cos_of_half + 1.0);
        let terms = [411_840.0, 84_084.0, 16_632.0, 3150.0, 560.0, 90.0, 12.0, 1.0].map(f64::recip);
        chord_squared.polynomial(terms) * chord_squared * 4.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use fearless_simd::dispatch;

    #[test]
    fn they_equal_the_scalar_ones_at_every_level() {
        for (name, level) in crate::numeric::lanes::levels() {
            for x in (-1000..=1000).map(|step| f64::from(step as f32 / 1000.0)) {
                let [exp, sin, cos, across, along, squared_angle] = dispatch!(level, simd => {
                    let x = Vector::<f32, _>::splat(simd, x);
                    let [sin, cos] = (x * (0.5 * PI)).sin_cos();
                    let [across, along] = x.abs().on_a_circle(x.with(3.0));
                    [(x * 16.0).exp(), sin, cos, across, along, x.squared_arccos()].map(|it| f64::from(it.0[1]))
                });
                let (quarter, turn) = (0.5 * PI * x, 2.0 * PI * (x.abs() - 0.5));
                assert!((exp / (16.0 * x).exp() - 1.0).abs() < 2e-6, "{name}: {x}");
                assert!((sin - quarter.sin()).hypot(cos - quarter.cos()) < 1e-6, "{name}: {x}");
                assert!((across - 3.0 * turn.cos()).hypot(along - 3.0 * turn.sin()) < 5e-6, "{name}: {x}");
                assert!((squared_angle - x.acos().powi(2)).abs() <= 3e-4 * squared_angle, "{name}: {x}");
            }
        }
    }
}
