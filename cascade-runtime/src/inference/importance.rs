//! Importance sampling from a fitted proposal. A smooth posterior needs far fewer evaluations this way
//! than by a walk.

use super::posterior::{Evidence, Posterior};
use super::proposal::Proposal;
use super::target::Target;
use crate::numeric::point::{Point, centre, shift};
use crate::numeric::random::{Purpose, Quasirandom, Random, resample};
use crate::numeric::statistics::{effective_count, log_sum, probabilities};
use rand::seq::SliceRandom;
use rayon::prelude::*;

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

/// Weighted draws.
struct Batch {
    points: Vec<Point>,
    log_densities: Vec<f64>,
    log_weights: Vec<f64>,
}

impl Batch {
    fn new() -> Self {
        Self { points: Vec::new(), log_densities: Vec::new(), log_weights: Vec::new() }
    }

    /// Goes on along the sequence until there are `count` draws.
    fn fill(&mut self, target: &Target, proposal: &Proposal, sequence: Quasirandom, count: usize) {
        let draw = |index| {
            let proposed = proposal.at_uniforms(sequence.point(index));
            (proposed.log_weight(target), proposed)
        };
        for (log_weight, proposed) in (self.points.len()..count).into_par_iter().map(draw).collect::<Vec<_>>()
        {
            self.log_densities.push(log_weight + proposed.density.ln());
            self.log_weights.push(log_weight);
            self.points.push(proposed.point);
        }
    }

    /// The weights to a power, normalised.
    fn weights(&self, power: f64) -> Vec<f64> {
        probabilities(&self.log_weights.iter().map(|log| power * log).collect::<Vec<_>>())
    }

    /// What they are worth, in equal draws.
    fn worth(&self, power: f64) -> f64 {
        effective_count(&self.weights(power)).max(0.0)
    }

    /// Draws of equal weight, in random order. Picking them along one parameter adds the least noise.
    fn resampled(&self, power: f64, count: usize, along: usize, rng: &mut Random) -> Vec<usize> {
        let (mut order, weights) = (Vec::from_iter(0..self.points.len()), self.weights(power));
        order.sort_by(|&a, &b| self.points[a][along].total_cmp(&self.points[b][along]));
        let weights: Vec<_> = order.iter().map(|&index| weights[index]).collect();
        let mut picks: Vec<_> = resample(&weights, count, rng).into_iter().map(|pick| order[pick]).collect();
        picks.shuffle(rng);
        picks
    }

    fn picked(&self, picks: &[usize]) -> Vec<Point> {
        picks.iter().map(|&pick| self.points[pick].clone()).collect()
    }
}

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
    let free = &target.parameters.free;
    let (count, mut batch) = (DRAWS_PER_PARAMETER * (free.len() + 2), Batch::new());
    batch.fill(target, &Proposal::fit(target, outline)?, Quasirandom::new(rng), count);
    let mut powers = (0..40).map(|steps| 0.7_f64.powi(steps));
    let power = powers.find(|&power| batch.worth(power) >= LEAST_EFFICIENCY * count as f64)?;
    let picks = batch.resampled(power, 2 * count, free[0], rng);
    let height = picks.iter().map(|&pick| batch.log_densities[pick]).sum::<f64>() / picks.len() as f64;
    Some(Adapted { points: batch.picked(&picks), height, has_arrived: power == 1.0 })
}

/// Draws worth at least `wanted`, or None if the proposal fits too badly.
pub(crate) fn sample(target: &Target, outline: &[Point], wanted: usize, seed: u64) -> Option<Posterior> {
    let (mut rng, along) = (Purpose::Importance.stream(seed, 0), target.parameters.free[0]);
    let may_serve =
        |adapted: &Adapted| adapted.has_arrived || target.parameters.free.len() >= MANY_PARAMETERS;
    let outline = adapt(target, outline, &mut rng).filter(may_serve)?.points;

    // A trial run fits the proposal better, and shows how many draws it will take.
    let mut trial = Batch::new();
    trial.fill(target, &Proposal::fit(target, &outline)?, Quasirandom::new(&mut rng), wanted.min(1500) / 3);
    let outline =
        [outline, trial.picked(&trial.resampled(1.0, 2 * trial.points.len(), along, &mut rng))].concat();

    let (proposal, sequence, mut batch) =
        (Proposal::fit(target, &outline)?, Quasirandom::new(&mut rng), Batch::new());
    let mut count = 3 * wanted / 2;
    let worth = loop {
        batch.fill(target, &proposal, sequence, count);
        let worth = batch.worth(1.0);
        if worth >= wanted as f64 {
            break worth;
        }
        (worth > HOPELESS_EFFICIENCY * count as f64).then_some(())?;
        count = (count as f64 * (1.05 * wanted as f64 / worth).min(2.0)) as usize;
    };

    let log = log_sum(&batch.log_weights) - (count as f64).ln() + target.model.constant()
        - target.parameters.log_volume();
    let evidence = Evidence { log, error: (1.0 / worth - 1.0 / count as f64).max(0.0).sqrt() };
    let draws = batch.picked(&batch.resampled(1.0, 3 * wanted, along, &mut rng));
    Some(Posterior::independent(draws, worth, Some(evidence)))
}
