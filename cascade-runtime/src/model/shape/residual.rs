//! What a fitted model misses of the features' means, and how probable that is.

use crate::numeric::statistics::chi_squared_tail;
use nalgebra::{DMatrix, DVector};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Residual {
    /// The features' measured mean less the simulated one.
    pub(super) difference: DVector<f64>,
    /// Takes the features to those that are tested, which are independent and of unit variance.
    pub(super) whitening: DMatrix<f64>,
    /// That of each tested difference, from the measured and the simulated events.
    pub(super) variance: f64,
    /// The mean of |f − ⟨f⟩|⁴ for the tested features, and the effective number of measured events.
    pub(super) fourth_moment: f64,
    pub(super) events: f64,
}

impl Residual {
    pub(super) fn tested(&self) -> DVector<f64> {
        &self.whitening * &self.difference
    }

    /// The probability of one as large under a right model.
    pub fn p_value(&self) -> f64 {
        let statistic = self.tested().norm_squared() / self.variance;
        p_value(statistic, self.whitening.nrows() as f64, self.fourth_moment, self.events)
    }

    /// The mean of those of several samples, and its variance.
    fn pooled(samples: &[&Self]) -> (DVector<f64>, f64) {
        let variance = samples.iter().map(|own| own.variance.recip()).sum::<f64>().recip();
        (samples.iter().map(|own| &own.difference * (variance / own.variance)).sum(), variance)
    }

    /// What is left of it beside the mean of those of other samples, which were fitted alike.
    pub fn beyond(&self, others: &[&Self]) -> Self {
        let (mean, variance) = Self::pooled(others);
        Self { difference: &self.difference - mean, variance: self.variance + variance, ..self.clone() }
    }

    /// By how many of their standard errors other samples are off in its own direction.
    pub fn shown_by(&self, others: &[&Self]) -> f64 {
        let (mean, variance) = Self::pooled(others);
        (&self.whitening * mean).dot(&self.tested().normalize()) / variance.sqrt()
    }
}

/// With few events the statistic spreads more than χ² does. A scaled χ² takes its mean and its variance.
fn p_value(statistic: f64, freedom: f64, fourth_moment: f64, events: f64) -> f64 {
    let excess = (fourth_moment - freedom * (freedom + 2.0)).max(0.0) / events;
    // One far simulated event can make that variance huge. Below two degrees of freedom, such a χ² would call
    // any ordinary value rare.
    let scale = (1.0 + excess / (2.0 * freedom)).min(freedom / 2.0).max(1.0);
    chi_squared_tail(statistic / scale, freedom / scale).max(chi_squared_tail(statistic, freedom))
}

#[cfg(test)]
mod tests {
    use super::p_value;

    #[test]
    fn heavy_tails_soften_a_misfit_and_never_make_an_ordinary_value_rare() {
        let [gaussian, heavy] = [12.0 * 14.0, 1e9];
        assert!((p_value(21.026, 12.0, gaussian, 100.0) - 0.05).abs() < 1e-4);
        assert!(p_value(40.0, 12.0, heavy, 100.0) > 0.01 && p_value(7.0, 12.0, heavy, 100.0) > 0.5);
    }
}
