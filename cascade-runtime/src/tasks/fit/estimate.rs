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
    /// The 68.27% interval of the data's statistics alone, where a calibration or energy scales widen the others.
    pub statistical_interval68: Option<[f64; 2]>,
    /// The one-sided 95% limit, for an invisible mass that is compatible with zero.
    pub upper_limit95: Option<f64>,
    /// Whether the user fixed it.
    pub fixed: bool,
}

impl Estimate {
    pub(crate) fn point(name: String, value: f64, fixed: bool) -> Self {
        Self {
            name,
            value,
            interval68: None,
            interval95: None,
            statistical_interval68: None,
            upper_limit95: None,
            fixed,
        }
    }

    pub(crate) fn from_draws(name: String, draws: &[f64], fixed: bool) -> Self {
        let [low95, low68, value, high68, high95] = quantiles(draws, [0.025, 0.15865, 0.5, 0.84135, 0.975]);
        let (interval68, interval95) = (Some([low68, high68]), Some([low95, high95]));
        Self { interval68, interval95, ..Self::point(name, value, fixed) }
    }

    /// Half the width of the 68% interval, or zero without one.
    #[doc(hidden)]
    pub fn error(&self) -> f64 {
        half_width(self.interval68)
    }

    /// The same without the systematic errors.
    #[doc(hidden)]
    pub fn statistical_error(&self) -> f64 {
        half_width(self.statistical_interval68)
    }

    /// Takes its value and its intervals through a rising function.
    pub(crate) fn transform(&mut self, function: impl Fn(f64) -> f64) {
        self.value = function(self.value);
        for interval in self.interval68.iter_mut().chain(&mut self.interval95) {
            *interval = interval.map(&function);
        }
    }
}

fn half_width(interval: Option<[f64; 2]>) -> f64 {
    interval.map_or(0.0, |[low, high]| (high - low) / 2.0)
}
