//! The integral of likelihood times prior, by bridge sampling (Meng and Wong 1996).
//!
//! Plain importance weights are unbounded at the boundary. The bridge's terms lie between 0 and 1.

use super::proposal::Proposal;
use super::{Mixing, Point, Posterior, Target, WALKERS};
use crate::numeric::random::stream;
use crate::numeric::statistics::{mean, quantiles, variance};

/// The most posterior draws to use. As many are drawn from the proposal.
const DRAWS: usize = 2000;

const ITERATIONS: usize = 30;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Evidence {
    pub log: f64,
    /// The standard error of the logarithm.
    pub error: f64,
}

impl Posterior {
    pub fn evidence(&self, target: &Target, seed: u64) -> Option<Evidence> {
        let draws: Vec<_> = self.draws.iter().step_by(self.draws.len().div_ceil(DRAWS)).copied().collect();
        let proposal = Proposal::fit(target, &draws)?;
        let log_ratio = |(point, proposed): (Point, f64)| match target.log_density(&point) {
            f64::NEG_INFINITY => f64::NEG_INFINITY,
            log_density => log_density - proposed.ln(),
        };
        let mut rng = stream(seed, WALKERS as u64);
        let at_posterior: Vec<_> =
            draws.iter().map(|draw| log_ratio((*draw, proposal.density(draw)))).collect();
        let at_proposal: Vec<_> = draws.iter().map(|_| log_ratio(proposal.draw(&mut rng))).collect();

        let shares = |log_ratios: &[f64], sign: f64, log: f64| -> Vec<f64> {
            log_ratios.iter().map(|ratio| 1.0 / (1.0 + (sign * (ratio - log)).exp())).collect()
        };
        let sides = |log: f64| (shares(&at_proposal, -1.0, log), shares(&at_posterior, 1.0, log));
        let [mut log] = quantiles(&at_posterior, [0.5]);
        for _ in 0..ITERATIONS {
            let (above, below) = sides(log);
            let change = (mean(&above) / mean(&below)).ln();
            log += change;
            if change.abs() < 1e-4 {
                break;
            }
        }
        let (above, below) = sides(log);
        let relative_variance =
            |terms: &[f64], independent: f64| variance(terms) / (mean(terms).powi(2) * independent);
        let independent = Mixing::of(&below, WALKERS).effective_size;
        let error =
            (relative_variance(&above, above.len() as f64) + relative_variance(&below, independent)).sqrt();
        (log + error).is_finite().then(|| Evidence { log: log - target.prior.log_volume(), error })
    }
}
