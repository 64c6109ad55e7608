//! The posterior of imperfect data: search for peaks, then sample each with its own replicas.

use super::{Assignments, Estimate, Fit, Mode, Problem, Status, Warning};
use crate::effects::Share;
use crate::imperfect::{Integral, Model, peaks};
use crate::numeric::random::stream;
use crate::posterior::{Ensemble, Peak, Prior, Target, point};

/// Replicas serve near the spectrum that they were made for, so they are remade until the peak stays put.
const MAX_PASSES: usize = 5;

/// The share of the replicas for those first passes.
const ROUGH: f64 = 1.0 / 6.0;

/// A mode with less of the posterior than this is not reported.
const NEGLIGIBLE_WEIGHT: f64 = 0.01;

/// Without a background, it takes more than this share of unexplained events to warn.
const TOLERATED_STRAYS: f64 = 0.01;

fn with_target<T>(integral: &Integral, prior: &Prior, work: impl FnOnce(&Target) -> T) -> T {
    let clearances = |masses: &[f64]| integral.clearances(masses);
    work(&Target {
        log_likelihood: &|masses| integral.log(masses),
        clearances: integral.has_walls().then_some(&clearances),
        prior,
    })
}

impl Problem<'_> {
    pub(super) fn fit_imperfect(&self, model: &Model, prior: &Prior) -> Fit {
        let mut settled: Vec<Peak> = Vec::new();
        for peak in peaks(model, prior).into_iter().filter_map(|peak| self.settle(model, prior, peak)) {
            if settled.iter().all(|known| !known.overlaps(&peak)) {
                settled.push(peak);
            }
        }
        let summit = settled.iter().map(|peak| peak.height).fold(f64::NEG_INFINITY, f64::max);
        let contenders = settled.iter().filter(|peak| peak.height > summit - Peak::HOPELESS);
        let mut fits: Vec<_> = contenders.filter_map(|peak| self.sample_around(model, prior, peak)).collect();
        let weight = |fit: &Fit| fit.log_evidence.or(fit.log_likelihood).unwrap_or(f64::NEG_INFINITY);
        fits.sort_by(|a, b| weight(b).total_cmp(&weight(a)));
        match fits.first().cloned() {
            Some(best) => with_modes(best, &fits[1..]),
            None => self.no_result(prior, Warning::NoPeakFound),
        }
    }

    fn settle(&self, model: &Model, prior: &Prior, mut peak: Peak) -> Option<Peak> {
        for pass in 0..MAX_PASSES {
            let integral = Integral::new(model, &peak.points, ROUGH)?;
            let moved = with_target(&integral, prior, |target| {
                peak.climb(target, stream(self.options.seed, pass as u64))
            });
            let stays = moved.surrounds(&peak);
            peak = moved;
            if stays {
                break;
            }
        }
        peak.height.is_finite().then_some(peak)
    }

    fn sample_around(&self, model: &Model, prior: &Prior, peak: &Peak) -> Option<Fit> {
        let (integral, seed) = (Integral::new(model, &peak.points, 1.0)?, self.options.seed);
        // A blurred likelihood costs more, and mixes faster.
        let patience = if self.options.effects.blur() { 40 } else { 300 };
        let (posterior, mut fit) = with_target(&integral, prior, |target| {
            let posterior = Ensemble::warm_up(target, peak.best(target)?, &peak.points, seed).sample(
                target,
                self.options.draws,
                patience,
            );
            let fit = self.conclude(target, &posterior, model.constant);
            Some((posterior, fit))
        })?;
        fit.warnings.retain(|warning| *warning != Warning::NoFiniteMaximum || integral.has_walls());

        let verdicts = integral.verdicts(&posterior.draws, &mut stream(seed, u64::MAX - 3));
        let unexplained =
            verdicts.signal_probabilities.iter().filter(|&&probability| probability < 0.5).count();
        match self.options.effects.background.filter(|share| *share != Share::Fixed(0.0)) {
            Some(share) => {
                fit.background = Some(Estimate::from_draws(
                    "background".to_owned(),
                    &verdicts.shares,
                    share != Share::Fitted,
                ))
            }
            None if unexplained as f64 > 1.0 + TOLERATED_STRAYS * fit.events as f64 => {
                fit.warnings.push(Warning::Unexplained { count: unexplained })
            }
            None => {}
        }
        if unexplained == fit.events {
            fit.status = Status::NotConverged;
            fit.warnings.push(Warning::NoPeakFound);
        }
        let orders =
            model.orders.iter().map(|order| order.iter().map(|column| column + 1).collect()).collect();
        fit.assignments =
            (model.orders.len() > 1).then_some(Assignments { orders, weights: verdicts.order_weights });
        Some(Fit { signal_probabilities: verdicts.signal_probabilities, ..fit })
    }
}

/// Lists the other modes beside the best, and adds their evidence to it.
fn with_modes(mut best: Fit, others: &[Fit]) -> Fit {
    let Some(top) = best.log_evidence else { return best };
    let as_peak = |fit: &Fit| Peak::around(fit.draws.iter().map(|draw| point(draw)).collect());
    let mut modes = vec![(as_peak(&best), 1.0, best.masses.clone())];
    for fit in others {
        let (peak, weight) = (as_peak(fit), fit.log_evidence.map_or(0.0, |log| (log - top).exp()));
        if weight > NEGLIGIBLE_WEIGHT && modes.iter().all(|(known, ..)| !known.overlaps(&peak)) {
            modes.push((peak, weight, fit.masses.clone()));
        }
    }
    if modes.len() > 1 {
        let total: f64 = modes.iter().map(|mode| mode.1).sum();
        best.log_evidence = Some(top + total.ln());
        best.warnings.push(Warning::SeveralSolutions { count: modes.len() });
        best.modes = modes
            .into_iter()
            .map(|(_, weight, masses)| Mode { masses, weight: Some(weight / total) })
            .collect();
    }
    best
}
