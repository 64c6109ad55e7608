//! The parents' summed transverse momentum, with which they recoil against radiation.
//!
//! The measured sum R is the true one plus a Gaussian error σ on each axis. The true one is taken as Gaussian too,
//! with one of two widths, since radiation has a long tail. Those are fitted to the measured sums alone, whose
//! variances T² on each axis they give with σ². For one width, the true sum in an event is then Gaussian again:
//!
//! ```text
//! mean = λ R,     variance = λ σ²,     λ = 1 − σ² / T²
//! ```
//!
//! For two, λ is averaged with their probabilities in that event. A flat distribution would have λ = 1.

use crate::kinematics::momentum::Transverse;
use crate::numeric::point::dot;
use crate::numeric::statistics::mean;

/// Parents that hardly recoil would make the Gaussian so narrow that few points of the integral meet it.
const LEAST_LAMBDA: f64 = 0.25;

/// Those of expectation maximisation. Further ones move λ by less than its statistical error.
const ROUNDS: usize = 20;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Recoil {
    /// T² of the core and of the tail, in GeV².
    variances: [f64; 2],
    tail_fraction: f64,
}

/// The true summed pT of one event, in GeV.
#[derive(Clone, Copy)]
pub(crate) struct TrueSum {
    pub mean: Transverse,
    /// The standard deviation on each axis.
    pub spread: f64,
}

impl Recoil {
    pub fn fit(measured: &[Transverse]) -> Self {
        let squares: Vec<_> = measured.iter().map(|sum| 0.5 * dot(sum, sum)).collect();
        let variance = mean(&squares);
        let mut recoil = Self { variances: [0.7 * variance, 1.3 * variance], tail_fraction: 0.5 };
        for _ in 0..ROUNDS {
            let in_tail: Vec<_> = measured.iter().map(|&sum| recoil.tail_probability(sum)).collect();
            let in_core: Vec<_> = in_tail.iter().map(|probability| 1.0 - probability).collect();
            // One more event of the mean variance in each keeps a small sample from giving a spike.
            let refit =
                |shares: &[f64]| (dot(shares, &squares) + variance) / (shares.iter().sum::<f64>() + 1.0);
            recoil = Self { variances: [refit(&in_core), refit(&in_tail)], tail_fraction: mean(&in_tail) };
        }
        recoil
    }

    pub fn tail_probability(&self, measured: Transverse) -> f64 {
        let [core, tail] = self.variances.map(|variance| variance.max(f64::MIN_POSITIVE));
        let core_over_tail =
            tail / core * (0.5 * dot(&measured, &measured) * (1.0 / tail - 1.0 / core)).exp();
        self.tail_fraction / (self.tail_fraction + (1.0 - self.tail_fraction) * core_over_tail)
    }

    /// λ of the core and of the tail.
    pub fn lambdas(&self, resolution: f64) -> [f64; 2] {
        self.variances.map(|variance| (1.0 - resolution * resolution / variance).max(LEAST_LAMBDA))
    }

    /// For an event with this measured sum, whose error is `resolution`.
    pub fn true_sum(&self, measured: Transverse, resolution: f64) -> TrueSum {
        let [core, tail] = self.lambdas(resolution);
        let lambda = core + self.tail_probability(measured) * (tail - core);
        TrueSum { mean: measured.map(|it| lambda * it), spread: lambda.sqrt() * resolution }
    }
}

impl TrueSum {
    /// The sum for two normal deviates.
    pub fn draw(self, deviates: [f64; 2]) -> Transverse {
        [0, 1].map(|axis| self.mean[axis] + self.spread * deviates[axis])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::random::{normal, stream};

    /// The tolerances are five standard errors.
    #[test]
    fn the_true_sums_have_unit_pulls_in_the_core_and_in_the_tail() {
        let mut rng = stream(1, 0);
        let widths = [12.0, 12.0, 12.0, 70.0].into_iter().cycle().take(40_000);
        let truths: Vec<Transverse> =
            widths.map(|width| [(); 2].map(|()| width * normal(&mut rng))).collect();
        let measured: Vec<_> = truths.iter().map(|sum| sum.map(|it| it + 15.0 * normal(&mut rng))).collect();
        let recoil = Recoil::fit(&measured);
        for radii in [0.0..30.0, 80.0..f64::MAX] {
            let events = truths.iter().zip(&measured).filter(|(_, it)| radii.contains(&it[0].hypot(it[1])));
            let squared_pull = |(truth, measured): (&Transverse, &Transverse)| {
                let found = recoil.true_sum(*measured, 15.0);
                ((truth[0] - found.mean[0]) / found.spread).powi(2)
            };
            let variance = mean(&events.map(squared_pull).collect::<Vec<_>>());
            assert!((variance - 1.0).abs() < 0.1, "{radii:?}: {variance}");
        }
    }
}
