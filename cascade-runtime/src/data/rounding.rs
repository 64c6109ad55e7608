//! How many digits the momenta kept.

use crate::kinematics::momentum::Momentum;

/// The rounding of the stored momentum components.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Rounding {
    /// To this many significant digits.
    Digits(u32),
    /// To single precision.
    Single,
    /// To multiples of this many GeV.
    Step(f64),
    /// To multiples of this fraction of the particle's energy.
    Relative(f64),
}

/// Even in double precision, a generator's boosts can leave errors up to this fraction of the energy.
const GENERATOR_NOISE: f64 = 1e-12;

/// So many values, spread over the sample, settle the number of digits.
const VALUES_EXAMINED: usize = 400;

impl Rounding {
    /// Full double precision.
    pub const NONE: Self = Self::Relative(0.0);

    /// Reads the rounding off the values: a fixed number of decimals or of significant digits,
    /// or single precision.
    ///
    /// ```
    /// # use cascade_runtime::Rounding;
    /// assert_eq!(Rounding::of(&[123.45, 1.2345, -0.012345]), Rounding::Digits(5));
    /// assert_eq!(Rounding::of(&[123.45, 1.23, -0.01]), Rounding::Step(0.01));
    /// ```
    pub fn of(values: &[f64]) -> Self {
        let stride = (values.len() / VALUES_EXAMINED) | 1;
        let examined = values.iter().step_by(stride).filter(|value| value.is_normal());
        let written: Vec<_> = examined.clone().map(|&value| digits_and_decimals(value)).collect();
        let Some(digits) = written.iter().map(|&(digits, _)| digits).max() else { return Self::NONE };
        let decimals = written.iter().map(|&(_, decimals)| decimals).max().unwrap_or(0);
        let using_all_digits = written.iter().filter(|value| value.0 == digits).count();
        let using_all_decimals = written.iter().filter(|value| value.1 == decimals).count();
        if digits > 9 && examined.clone().all(|&value| f64::from(value as f32) == value) {
            Self::Single
        } else if digits > 15 {
            Self::NONE
        } else if using_all_decimals > using_all_digits {
            Self::Step(1.0 / 10_f64.powi(decimals))
        } else {
            Self::Digits(digits)
        }
    }

    /// The one among several that loses most of these momenta.
    #[doc(hidden)]
    pub fn coarsest(roundings: impl IntoIterator<Item = Self>, momenta: &[Momentum]) -> Self {
        let loss = |rounding: &Self| momenta.iter().take(100).flat_map(|it| rounding.steps(it)).sum::<f64>();
        roundings.into_iter().max_by(|a, b| loss(a).total_cmp(&loss(b))).unwrap_or(Self::NONE)
    }

    /// The spacing of the values that E, px, py and pz could have taken.
    #[doc(hidden)]
    pub fn steps(self, momentum: &Momentum) -> [f64; 4] {
        momentum.components().map(|value| {
            let step = match self {
                Self::Digits(digits) => 10_f64.powf(value.abs().log10().floor() + 1.0 - f64::from(digits)),
                Self::Single => value.abs().log2().floor().exp2() * f64::from(f32::EPSILON),
                Self::Step(step) => step,
                Self::Relative(fraction) => fraction * momentum.energy,
            };
            step.max(GENERATOR_NOISE * momentum.energy)
        })
    }
}

/// The significant digits and the decimal places of the shortest text that gives the value.
fn digits_and_decimals(value: f64) -> (u32, i32) {
    let text = format!("{:e}", value.abs());
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    let digits = mantissa.bytes().filter(u8::is_ascii_digit).count() as u32;
    (digits, digits as i32 - 1 - exponent.parse::<i32>().unwrap_or(0))
}
