//! The spin of an intermediate particle, and the distributions that it allows for its decay angle.

use crate::error::Error;
use crate::numeric::lanes::Lanes;
use std::fmt;

/// Weights that were rounded for typing may miss a sum of 1 by this much.
const ROUNDED_SUM: f64 = 0.02;

/// The spin of an intermediate particle. It parses from and prints as `0`, `1/2` or `1`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(into = "f64"))]
#[non_exhaustive]
pub enum Spin {
    /// A scalar, whose decay is isotropic.
    Zero,
    /// A fermion.
    Half,
    /// A vector.
    One,
}

/// What is known of one decay angle.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Angular {
    /// The spin is at most this.
    Fitted(Spin),
    /// The weights of the spin's shapes, which add up to 1.
    Stated(Spin, Vec<f64>),
}

impl Spin {
    pub(crate) const ALL: [Self; 3] = [Self::Zero, Self::Half, Self::One];

    /// The number of its squared Wigner functions that differ in shape.
    pub(crate) fn shapes(self) -> usize {
        1 << self as usize
    }

    /// The same distribution in the shapes of a spin that is at least as high.
    pub(crate) fn raised(self, weights: &[f64], to: Self) -> Vec<f64> {
        match self {
            _ if self == to => weights.to_vec(),
            Self::Zero => Self::Half.raised(&[0.5, 0.5], to),
            // 2(1 − u) is 2/3 of 3(1 − u)² and 1/3 of 6u(1 − u).
            _ => vec![2.0 * weights[0] / 3.0, 1.0 / 3.0, 2.0 * weights[1] / 3.0, 0.0],
        }
    }

    /// The inverse of [`raised`](Self::raised), for a distribution that this spin allows.
    pub(crate) fn lowered(self, weights: &[f64], from: Self) -> Vec<f64> {
        match self {
            _ if self == from => weights.to_vec(),
            Self::Zero => vec![1.0],
            _ => vec![1.5 * weights[0], 1.5 * weights[2]],
        }
    }

    /// Its shapes, but for their normalisation.
    pub(crate) fn shape_names(self) -> &'static [&'static str] {
        match self {
            Self::Zero => &["isotropic"],
            Self::Half => &["1 + cos θ", "1 − cos θ"],
            Self::One => &["(1 + cos θ)²", "sin² θ", "(1 − cos θ)²", "cos² θ"],
        }
    }

    /// The number of its shapes that are linearly independent: 2J + 1. They are its basis.
    pub(crate) fn basis_size(self) -> usize {
        self as usize + 1
    }

    /// A distribution's coefficients in the basis. The fourth shape of spin 1 is the first and third less the second.
    pub(crate) fn coefficients(self, weights: &[f64]) -> Vec<f64> {
        match *weights {
            [a, b, c, d] => vec![a + d, b - d, c + d],
            _ => weights.to_vec(),
        }
    }

    /// One function of the basis at cos θ = 1 − 2u. Each has a mean of 1.
    #[inline(always)]
    pub(crate) fn basis<V: Lanes>(self, index: usize, cosine: V) -> V {
        let (forward, backward) = (cosine + 1.0, -cosine + 1.0);
        match (self, index) {
            (Self::Zero, _) => (forward + backward) * 0.5,
            (Self::Half, 0) => forward,
            (Self::Half, _) => backward,
            (Self::One, 0) => forward * forward * 0.75,
            (Self::One, 1) => forward * backward * 1.5,
            (Self::One, _) => backward * backward * 0.75,
        }
    }

    /// The distribution with these coefficients. It never exceeds 2J + 1.
    #[inline(always)]
    pub(crate) fn density<V: Lanes>(self, coefficients: &[f64], cosine: V) -> V {
        let mut density = self.basis(0, cosine) * coefficients[0];
        for (index, &coefficient) in coefficients.iter().enumerate().skip(1) {
            density = density + self.basis(index, cosine) * coefficient;
        }
        density
    }
}

impl Angular {
    pub fn stated(weights: &[f64]) -> Result<Self, Error> {
        let invalid = |problem: String| Err(Error::invalid("angular weights", problem));
        let spin = match weights.len() {
            2 => Spin::Half,
            3 | 4 => Spin::One,
            count => return invalid(format!("spin 1/2 has 2 and spin 1 has 3 or 4, but got {count}")),
        };
        let sum: f64 = weights.iter().sum();
        if !weights.iter().all(|&weight| weight >= 0.0) || (sum - 1.0).abs() > ROUNDED_SUM {
            return invalid(format!("{weights:?} must be fractions that add up to 1"));
        }
        let mut weights: Vec<_> = weights.iter().map(|weight| weight / sum).collect();
        weights.resize(spin.shapes(), 0.0);
        Ok(Self::Stated(spin, weights))
    }
}

impl From<Spin> for f64 {
    fn from(spin: Spin) -> Self {
        f64::from(spin as u8) / 2.0
    }
}

impl fmt::Display for Spin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["0", "1/2", "1"][*self as usize])
    }
}

impl std::str::FromStr for Spin {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let is_meant = |spin: &Self| spin.to_string() == text || text.parse() == Ok(f64::from(*spin));
        let spin = Self::ALL.into_iter().find(is_meant);
        spin.ok_or_else(|| Error::invalid("spin", format!("`{text}` is not 0, 1/2 or 1")))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shapes_are_the_squared_wigner_functions_and_raising_keeps_them() {
        let at =
            |spin: Spin, weights: &[f64], u: f64| spin.density(&spin.coefficients(weights), 1.0 - 2.0 * u);
        for u in [0.0, 0.2, 0.7, 1.0] {
            let shapes =
                [3.0 * (1.0 - u) * (1.0 - u), 6.0 * u * (1.0 - u), 3.0 * u * u, 3.0 - 12.0 * u * (1.0 - u)];
            let vector: f64 =
                shapes.iter().zip([0.1, 0.2, 0.3, 0.4]).map(|(shape, weight)| shape * weight).sum();
            let fermion = 0.3 * 2.0 * (1.0 - u) + 0.7 * 2.0 * u;
            let differences = [
                at(Spin::One, &[0.1, 0.2, 0.3, 0.4], u) - vector,
                at(Spin::Half, &[0.3, 0.7], u) - fermion,
                at(Spin::One, &Spin::Half.raised(&[0.3, 0.7], Spin::One), u) - fermion,
                at(Spin::One, &Spin::Zero.raised(&[1.0], Spin::One), u) - 1.0,
            ];
            assert!(differences.iter().all(|difference| difference.abs() < 1e-12), "{differences:?}");
        }
        assert_eq!(Spin::Half.lowered(&Spin::Half.raised(&[0.25, 0.75], Spin::One), Spin::One), [0.25, 0.75]);
    }
}
