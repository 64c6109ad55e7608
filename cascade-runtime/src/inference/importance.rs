//! Importance sampling from a fitted proposal. A smooth posterior needs far fewer evaluations this way
//! than by a walk.

use super::pareto::{LARGEST_K, pareto_k};
use super::posterior::{Evidence, Posterior, Sampler};
use super::proposal::Proposal;
use super::target::Target;
use super::weighted::{Weighted, worth};
use crate::numeric::point::{Point, centre, shift};
use crate::numeric::random::{Purpose, Random};

/// A round of adaptation takes so many draws for each free parameter, and two parameters' worth more.
const DRAWS_PER_PARAMETER: usize = 20;

/// Weights are flattened until they are worth this fraction of the draws, so that the next proposal can be fitted.
const LEAST_EFFICIENCY: f64 = 0.25;

/// That further step, as a multiple of the last.
const ANTICIPATION: f64 = 1.5;

/// If the proposal has not met the posterior after so many rounds, a walk will do better.
const MAX_ROUNDS: usize = 12;

/// Likewise if the final draws are worth less than this fraction.
const HOPELESS_EFFICIENCY: f64 = 0.06;

/// With so many parameters even a good proposal may stay below the least efficiency, so only the final draws judge it.
const MANY_PARAMETERS: usize = 6;

/// The most draws of a trial run.
const MOST_TRIALS: usize = 4000;

/// Below this efficiency the proposal is split, into one part for so many of the trial's effective draws a parameter.
const GOOD_EFFICIENCY: f64 = 0.5;
const DRAWS_PER_PART: usize = 40;
const MOST_PARTS: usize = 6;

/// An outline that was moved towards the posterior.
pub(super) struct Adapted {
    pub points: Vec<Point>,
    /// Their mean log-density.
    pub height: f64,
    pub has_arrived: bool,
}

/// None if too few of the first draws are possible.
pub(super) fn adapt(target: &Target, outline: &[Point], rng: &mut Random) -> Option<Adapted> {
    let (mut outline, mut adapted) = (outline.to_vec(), None);
    for _ in 0..MAX_ROUNDS {
        let Some(next) = adapt_once(target, &outline, rng) else { break };
        if next.has_arrived {
            return Some(next);
        }
        // On a slope the outline would shrink and stall, so half of it goes a step further.
        let mut step = centre(&next.points);
        shift(&mut step, -1.0, &centre(&outline));
        outline.clone_from(&next.points);
        outline.iter_mut().step_by(2).for_each(|point| shift(point, ANTICIPATION, &step));
        outline.retain(|point| target.parameters.contains(point));
        adapted = Some(next);
    }
    adapted
}

fn adapt_once(target: &Target, outline: &[Point], rng: &mut Random) -> Option<Adapted> {
    let (count, proposal) =
        (DRAWS_PER_PARAMETER * (target.parameters.free.len() + 2), Proposal::fit(target, outline)?);
    let drawn = Weighted::new(target, &proposal, count, rng);
    let mut flattened = (0..40).map(|steps| (steps, drawn.weights(0.7_f64.powi(steps))));
    let (steps, weights) =
        flattened.find(|(_, weights)| worth(weights) >= LEAST_EFFICIENCY * count as f64)?;
    let picks = drawn.resampled(&weights, 2 * count, rng);
    let height = picks.iter().map(|&pick| drawn.log_densities[pick]).sum::<f64>() / picks.len() as f64;
    Some(Adapted { points: drawn.picked(&picks), height, has_arrived: steps == 0 })
}

/// Draws worth at least `wanted`, or None if the proposal fits too badly.
pub(crate) fn sample(target: &Target, outline: &[Point], wanted: usize, seed: u64) -> Option<Posterior> {
    let may_serve =
        |adapted: &Adapted| adapted.has_arrived || target.parameters.free.len() >= MANY_PARAMETERS;
    let outline = adapt(target, outline, &mut Purpose::Importance.stream(seed, 0)).filter(may_serve)?.points;
    sample_near(target, &outline, wanted, seed)
}

/// The same for an outline that has arrived.
pub(super) fn sample_near(target: &Target, outline: &[Point], wanted: usize, seed: u64) -> Option<Posterior> {
    // A trial run fits the proposal better.
    let (mut rng, rough) = (Purpose::Importance.stream(seed, 1), Proposal::fit(target, outline)?);
    let trial = Weighted::new(target, &rough, (wanted / 3).min(MOST_TRIALS), &mut rng);
    let weights = trial.weights(1.0);
    let points = trial.picked(&trial.resampled(&weights, (2 * trial.count).min(MOST_TRIALS / 2), &mut rng));
    let affordable = worth(&weights) as usize / (DRAWS_PER_PART * target.parameters.free.len());
    let parts = if worth(&weights) < GOOD_EFFICIENCY * trial.count as f64 {
        affordable.clamp(1, MOST_PARTS)
    } else {
        1
    };
    let proposal = Proposal::fit(target, &[outline, &points].concat())?.split(&points, parts);

    let mut drawn = Weighted::new(target, &proposal, 3 * wanted / 2, &mut rng);
    let (weights, worth) = loop {
        let (weights, count) = (drawn.weights(1.0), drawn.count as f64);
        let worth = worth(&weights);
        if worth >= wanted as f64 {
            break (weights, worth);
        }
        (worth > HOPELESS_EFFICIENCY * count).then_some(())?;
        drawn.fill((count * (1.05 * wanted as f64 / worth).min(2.0)) as usize);
    };
    let pareto_k = pareto_k(&weights);
    pareto_k.is_none_or(|k| k < LARGEST_K).then_some(())?;

    let log = drawn.log_mean() + target.model.constant() - target.parameters.log_volume();
    let evidence = Evidence { log, error: (1.0 / worth - 1.0 / drawn.count as f64).max(0.0).sqrt() };
    let draws = drawn.picked(&drawn.resampled(&weights, 3 * wanted, &mut rng));
    Some(Posterior {
        evidence: Some(evidence),
        pareto_k,
        ..Posterior::independent(draws, Sampler::Importance, worth)
    })
}
