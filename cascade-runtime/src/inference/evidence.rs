//! The integral of likelihood times prior, by bridge sampling (Meng and Wong 1996).
//!
//! Plain importance weights are unbounded at a singular boundary. The bridge's terms lie between 0 and 1.

use super::convergence::effective_size;
use super::posterior::Evidence;
use super::proposal::Proposal;
use super::target::Target;
use crate::numeric::point::{Point, thinned};
use crate::numeric::random::Purpose;
use crate::numeric::statistics::{mean, quantiles, variance};

/// The most posterior draws to use, which give about 0.05 in ln Z. As many are drawn from the proposal.
const DRAWS: usize = 2000;

/// The iteration ends when ln Z changes by less than this, or after so many steps.
const CONVERGED: f64 = 1e-4;
const MAX_STEPS: usize = 30;

/// The draws are `chains` equal runs laid end to end.
pub(super) fn bridge(target: &Target, draws: &[Point], chains: usize, seed: u64) -> Option<Evidence> {
    let draws = thinned(draws, DRAWS);
    let proposal = Proposal::fit(target, &draws)?;
    let mut rng = Purpose::Evidence.stream(seed, 0);
    let at_posterior: Vec<_> =
        draws.iter().map(|draw| target.log_density(draw) - proposal.density(draw).ln()).collect();
    let at_proposal: Vec<_> = draws.iter().map(|_| proposal.draw(&mut rng).log_weight(target)).collect();

    // The bridge's terms on both sides, for a trial ln Z. Their means are equal at the true one.
    let terms = |log: f64| {
        let logistic = |x: f64| 1.0 / (1.0 + x.exp());
        let proposed: Vec<_> = at_proposal.iter().map(|ratio| logistic(log - ratio)).collect();
        let drawn: Vec<_> = at_posterior.iter().map(|ratio| logistic(ratio - log)).collect();
        (proposed, drawn)
    };
    let [mut log] = quantiles(&at_posterior, [0.5]);
    for _ in 0..MAX_STEPS {
        let (proposed, drawn) = terms(log);
        let change = (mean(&proposed) / mean(&drawn)).ln();
        log += change;
        if change.abs() < CONVERGED {
            break;
        }
    }
    let (proposed, drawn) = terms(log);
    let relative_variance = |terms: &[f64]| variance(terms) / mean(terms).powi(2);
    let variance = relative_variance(&proposed) / proposed.len() as f64
        + relative_variance(&drawn) / effective_size(drawn.clone(), chains);
    let log = log + target.model.constant() - target.parameters.log_volume();
    (log + variance).is_finite().then(|| Evidence { log, error: variance.sqrt() })
}
