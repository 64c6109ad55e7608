//! A value with its intervals.

use crate::numeric::statistics::quantiles;

/// One measured quantity.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Estimate {
    /// The particle's name, or for a gap the two names.
    pub name: String,
    /// The posterior median, or the best value of a method without intervals.
    pub value: f64,
    /// The central 68.27% interval. The paper's two methods give none.
    pub interval68: Option<[f64; 2]>,
    /// The central 95% interval.
    pub interval95: Option<[f64; 2]>,
    /// The one-sided 95% limit, for an invisible mass that is compatible with zero.
    pub upper_limit95: Option<f64>,
    /// Whether the user fixed it.
    pub fixed: bool,
}

impl Estimate {
    pub(crate) fn point(name: String, value: f64, fixed: bool) -> Self {
        Self { name, value, interval68: None, interval95: None, upper_limit95: None, fixed }
    }

    pub(crate) fn from_draws(name: String, draws: &[f64], fixed: bool) -> Self {
        let [low95, low68, value, high68, high95] = quantiles(draws, [0.025, 0.15865, 0.5, 0.84135, 0.975]);
        let (interval68, interval95) = (Some([low68, high68]), Some([low95, high95]));
        Self { name, value, interval68, interval95, upper_limit95: None, fixed }
    }
}
