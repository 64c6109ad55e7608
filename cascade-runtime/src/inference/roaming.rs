//! A posterior with a singular boundary, drawn by walkers on excursions. Each draw is nearly independent of the last.

use super::convergence::Mixing;
use super::evidence::bridge;
use super::excursion::{LANES, excursion};
use super::posterior::Posterior;
use super::surrogate::Surrogate;
use super::target::Target;
use super::walker::{GUIDING_POINTS, Guide, Moves, Walker};
use crate::numeric::lanes::instructions;
use crate::numeric::point::{Point, copy_of, thinned};
use crate::numeric::random::Purpose;

/// The walkers first outline the posterior with so many draws each, and then take so many for each effective one.
const SCOUTING: usize = 80;
const DRAWS_PER_EFFECTIVE: f64 = 1.7;

/// Where they need more than so many, the region is too curved for straight steps.
const MOST_PER_EFFECTIVE: usize = 8;

/// One in so many sweeps is an ordinary one too, which can leave a place where the surrogate is wrong.
const ORDINARY: usize = 16;

/// From walkers that have arrived at an outline. None if ordinary sweeps will do better.
pub(super) fn sample(
    target: &Target,
    arrived: &[Walker],
    outline: &[Point],
    wanted: usize,
    seed: u64,
) -> Option<Posterior> {
    let walker = |index: usize| {
        Walker::new(
            target,
            arrived[index % arrived.len()].point.clone(),
            Purpose::Excursions.stream(seed, index),
        )
    };
    let mut walkers: Vec<_> = (0..LANES).map(walker).collect();
    let mut draws = roam(target, &mut walkers, outline, SCOUTING)?.concat();
    let (mut runs, mut total) = (vec![Vec::new(); LANES], DRAWS_PER_EFFECTIVE * wanted as f64);
    while total <= (MOST_PER_EFFECTIVE * wanted) as f64 {
        // Runs of even length split into halves.
        let count = (total as usize).div_ceil(2 * LANES) * 2 - runs[0].len();
        runs.iter_mut()
            .zip(roam(target, &mut walkers, &draws, count)?)
            .for_each(|(run, more)| run.extend(more));
        draws = runs.concat();
        let mixing = Mixing::of_draws(target.parameters, &draws, LANES);
        if mixing.is_enough_for(wanted) {
            let evidence = bridge(target, &draws, LANES, seed);
            return Some(Posterior::of_walkers(draws, mixing, true, evidence));
        }
        total = draws.len() as f64 * (1.05 / mixing.progress_to(wanted)).max(1.15);
    }
    None
}

/// So many draws of each walker. None if no surrogate serves across the outline.
fn roam(target: &Target, walkers: &mut [Walker], outline: &[Point], count: usize) -> Option<Vec<Vec<Point>>> {
    let surrogate = Surrogate::new(target, &thinned(outline, GUIDING_POINTS))?;
    let guide = Guide::new(target, &thinned(outline, GUIDING_POINTS / 4), Moves::ALONG_DIFFERENCES);
    let (mut runs, instructions) = (vec![Vec::new(); LANES], instructions());
    for sweep in 1..=count {
        if sweep % ORDINARY == 0 {
            walkers.iter_mut().for_each(|walker| drop(walker.walk(target, &guide, 1, 1)));
        }
        excursion(target, &surrogate, walkers, instructions);
        runs.iter_mut().zip(&*walkers).for_each(|(run, walker)| run.push(copy_of(&walker.point)));
    }
    Some(runs)
}
