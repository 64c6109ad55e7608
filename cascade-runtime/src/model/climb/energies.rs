//! The true energies of one stage's visibles, but for its line.

use super::errors::{Level, LineKind};
use crate::kinematics::momentum::Momentum;
use crate::model::side::Side;
use crate::numeric::point::Point;
use crate::numeric::random::normal_quantile;
use statrs::function::erf::erfc;
use std::f64::consts::FRAC_1_SQRT_2;

/// A line rescales masses along with energies, which misstates its effect by about m²/p². So heavy
/// visibles leave it only a fraction of their variance: this over m²/p², and at least the next.
/// The rest is drawn exactly.
const TOLERATED_MISMATCH: f64 = 0.01;
const LEAST_IN_LINE: f64 = 0.05;

pub(super) struct Energies {
    /// Measured over true energy of each visible, where the line is at its centre.
    ratios: Point,
    pub line_width: f64,
    pub weight: f64,
}

impl Energies {
    /// `error_at` gives the relative error of a visible at an energy.
    pub fn draw(
        side: &Side,
        level: &Level,
        (measured, error_at): (&[Momentum], &impl Fn(usize, f64) -> f64),
        uniform: &mut impl FnMut() -> f64,
    ) -> Self {
        let visibles = level.visibles.clone();
        let means: Point = visibles
            .clone()
            .map(|it| mean_ratio(side, |energy| error_at(it, energy), measured[it].energy))
            .collect();
        let error = |(visible, mean): (usize, f64)| {
            (error_at(visible, measured[visible].energy) / mean).max(level.least_error)
        };
        let errors: Point = visibles.clone().zip(means.iter().copied()).map(error).collect();
        let in_line = fraction_in_line(level, &measured[visibles]);

        if level.line == LineKind::Scale && errors.len() == 1 && in_line == 1.0 {
            return Self { ratios: means, line_width: errors[0], weight: 1.0 };
        }
        let deviation = |&error: &f64| if error == 0.0 { 0.0 } else { error * normal_quantile(uniform()) };
        let deviations: Point = errors.iter().map(deviation).collect();
        let mut energies = match level.line {
            LineKind::Scale => Self::beside_the_line(&deviations, &errors, in_line),
            LineKind::Mass => {
                Self { ratios: deviations.iter().map(|it| 1.0 + it).collect(), line_width: 0.0, weight: 1.0 }
            }
        };
        energies.ratios.iter_mut().zip(means).for_each(|(ratio, mean)| *ratio *= mean);
        energies
    }

    /// Writes the ratios as w r_a, with r on the plane where its weighted mean is 1. Along each such ray
    /// the product of the Gaussians is a Gaussian in w again, with a centre a little below 1.
    fn beside_the_line(deviations: &[f64], errors: &[f64], in_line: f64) -> Self {
        let pairs = || deviations.iter().zip(errors);
        let variance = errors.iter().map(|error| error.powi(-2)).sum::<f64>().recip();
        let common = variance * pairs().map(|(deviation, error)| deviation / (error * error)).sum::<f64>();
        let chi_squared: f64 = pairs().map(|(deviation, error)| ((deviation - common) / error).powi(2)).sum();
        let centre = 1.0 / (1.0 + chi_squared * variance);

        // What the line does not take of the common deviation is drawn here.
        let scale = centre * (1.0 + (1.0 - in_line).sqrt() * common);
        let ray_height = centre.sqrt() * (0.5 * chi_squared * (1.0 - centre)).exp();
        Self {
            ratios: deviations.iter().map(|deviation| scale * (1.0 + deviation - common)).collect(),
            line_width: (in_line * variance / centre).sqrt(),
            weight: ray_height * scale.powi(errors.len() as i32 - 1),
        }
    }

    /// Sets the true momenta, and gives their weight in the integral over d³p / 2E.
    pub fn apply(
        &self,
        level: &Level,
        (measured, error_at): (&[Momentum], &impl Fn(usize, f64) -> f64),
        truth: &mut [Momentum],
    ) -> f64 {
        let mut weight = 1.0;
        for (visible, &ratio) in level.visibles.clone().zip(&self.ratios) {
            let (own, energy) = (measured[visible], measured[visible].energy / ratio);
            if ratio == 1.0 {
                truth[visible] = own;
                continue;
            }
            if energy <= own.mass {
                return 0.0;
            }
            truth[visible] = own.with_energy(energy);
            weight *= truth[visible].size() / (own.size() * ratio);
            // A measured energy is never below the mass, which cuts the Gaussian off.
            let room = (energy - own.mass) / (error_at(visible, energy) * energy);
            if room < 5.0 {
                weight /= 1.0 - 0.5 * erfc(room * FRAC_1_SQRT_2);
            }
        }
        weight
    }
}

/// The mean of measured over true energy. An error σ that depends on the true energy moves it from 1, by 2σ dσ/d ln E.
///
/// That holds where the production is modelled. Otherwise the distribution of the true energies is unknown, and the errors
/// must average out over the events. An event tells of an edge as 1/σ, and under that weight they do with half the shift.
fn mean_ratio(side: &Side, error_at: impl Fn(f64) -> f64, energy: f64) -> f64 {
    let error = error_at(energy);
    let [above, below] = [1.0 + error, 1.0 - error].map(|ratio| error_at(energy / ratio));
    let share = if side.is_produced { 1.0 } else { 0.5 };
    1.0 + share * (above - below)
}

fn fraction_in_line(level: &Level, visibles: &[Momentum]) -> f64 {
    let mismatch = |it: &Momentum| it.mass.powi(2) * it.size().powi(-2).max(2.0 / level.gap);
    (TOLERATED_MISMATCH / visibles.iter().map(mismatch).fold(0.0, f64::max)).clamp(LEAST_IN_LINE, 1.0)
}
