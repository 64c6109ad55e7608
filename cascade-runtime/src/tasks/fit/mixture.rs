//! The posterior of imperfect data: search for peaks, settle on each, and sample those that matter.

use super::annealing::conclude;
use super::marginals::Marginals;
use super::parts::{Assignments, Mode};
use super::problem::Problem;
use super::result::Fit;
use super::search::peaks;
use super::settle::Settled;
use super::status::Status;
use super::warning::Warning;
use crate::inference::ensemble::Ensemble;
use crate::inference::importance;
use crate::inference::parameters::Parameters;
use crate::inference::peak::Peak;
use crate::inference::posterior::Posterior;
use crate::inference::scoring;
use crate::inference::target::Target;
use crate::model::climb::quadrature::Noise;
use crate::model::interface::{Boundary, Model};
use crate::model::mixture::likelihood::Mixture;
use crate::model::mixture::verdicts::Verdicts;
use crate::model::sample::Sample;
use crate::numeric::interpolation::Interpolation;
use crate::numeric::point::{Point, centre, thinned};
use crate::numeric::sorting::Sort;

/// With many effects, one search in some hundreds misses the peak. So a fit that fails or runs away gets another.
const MAX_SEARCHES: usize = 2;

/// The sweeps to allow a walk for each effective draw. A smooth likelihood costs more, and mixes faster.
const PATIENCE: usize = 300;
const PATIENCE_IF_SMOOTH: usize = 40;

/// Where ln L is a polynomial, draws are so cheap that it pays to take this many times as many.
const OVERSAMPLING: usize = 4;

/// The draws are made at most so often.
const MAX_ATTEMPTS: usize = 5;

/// Beyond this many standard deviations the climb's noise is a warning, and beyond the next a failure.
const NOTABLE_NOISE: f64 = 0.3;
const FATAL_NOISE: f64 = 1.0;

/// Events and nuisance parameters are judged at one spectrum for so many effective draws, within these bounds.
const DRAWS_PER_VERDICT: usize = 10;
const VERDICTS: [usize; 2] = [40, 400];

/// So many draws give the posterior's covariance.
const OUTLINE: usize = 400;

/// A mode with less of the posterior than this is not reported.
const NEGLIGIBLE_WEIGHT: f64 = 0.01;

/// Without a background, it takes more than this fraction of unexplained events to warn.
const TOLERATED_STRAYS: f64 = 0.01;

/// A signal is clear if it raises ln L by this much over pure background.
const LEAST_GAIN: f64 = 6.0;

pub(super) fn fit(problem: &Problem, sample: &Sample, parameters: &Parameters) -> Fit {
    let weight = |fit: &Fit| fit.log_evidence.or(fit.log_likelihood).unwrap_or(f64::NEG_INFINITY);
    let (mut fits, mut summit) = (Vec::new(), f64::NEG_INFINITY);
    for search in 0..MAX_SEARCHES {
        let all = settled_peaks(sample, parameters, search);
        if highest(&all) > summit + Peak::HOPELESS {
            summit = highest(&all);
            fits = all.into_iter().filter_map(|settled| fit_peak(problem, parameters, settled)).collect();
            fits.sort_rising(|fit| -weight(fit));
        }
        if fits.first().is_some_and(|best| best.status == Status::Ok) {
            break;
        }
    }
    match fits.first().cloned() {
        Some(best) => with_modes(best, &fits[1..]),
        None => problem.no_result(parameters, Warning::NoPeakFound),
    }
}

/// The separate ones of one search that may hold posterior weight.
fn settled_peaks<'a>(sample: &'a Sample<'a>, parameters: &Parameters, search: usize) -> Vec<Settled<'a>> {
    let (mut all, found) = (Vec::<Settled>::new(), peaks(sample, parameters, search));
    for settled in found.into_iter().filter_map(|peak| Settled::new(sample, parameters, peak)) {
        if all.iter().all(|known| !known.peak.overlaps(&settled.peak)) {
            all.push(settled);
        }
    }
    let summit = highest(&all);
    all.retain(|it| it.peak.height > summit - Peak::HOPELESS);
    all
}

fn highest(all: &[Settled]) -> f64 {
    all.iter().map(|it| it.peak.height).fold(f64::NEG_INFINITY, f64::max)
}

/// By importance sampling where that works, and else by a walk. Each has its own number of effective draws.
fn explore(target: &Target, peak: &Peak, [weighted, wanted]: [usize; 2], seed: u64) -> Option<Posterior> {
    let is_smooth = target.model.boundary() == Boundary::Smooth;
    if is_smooth && let Some(posterior) = importance::sample(target, &peak.points, weighted, seed) {
        return Some(posterior);
    }
    let ensemble = Ensemble::warm_up(target, &peak.best(target)?, &peak.points, seed);
    Some(ensemble.sample(target, wanted, if is_smooth { PATIENCE_IF_SMOOTH } else { PATIENCE }))
}

/// By the shortcut, unless there is none or it turns out not to hold where the draws lie.
fn by_the_quickest_way(problem: &Problem, parameters: &Parameters, settled: &Settled) -> Option<Posterior> {
    let (wanted, seed) = (problem.options.draws, problem.options.seed);
    let quick = settled.shortcut(parameters).and_then(|shortcut| {
        let weighted = if shortcut.is_a_polynomial() { OVERSAMPLING * wanted } else { wanted };
        let posterior =
            explore(&Target { model: &shortcut, parameters }, &settled.peak, [weighted, wanted], seed)?;
        shortcut.holds_on(&posterior.draws).then_some(posterior)
    });
    quick.or_else(|| {
        explore(&Target { model: &settled.mixture, parameters }, &settled.peak, [wanted; 2], seed)
    })
}

/// Draws with the final quadratures. They are remade if the draws lie elsewhere than they were made for.
/// Says whether that came to rest.
fn draw(
    problem: &Problem,
    parameters: &Parameters,
    settled: &mut Settled,
) -> Option<(Posterior, Noise, bool)> {
    let (wanted, mut attempts) = (problem.options.draws, 0);
    loop {
        let noise = settled.refine(parameters, problem.options)?;
        attempts += 1;
        if attempts < MAX_ATTEMPTS && settled.has_strayed(parameters, attempts) {
            continue;
        }
        problem.options.progress.report("sampling", 0, 1);
        let posterior = by_the_quickest_way(problem, parameters, settled)?;
        let found = Peak::around(thinned(&posterior.draws, wanted));
        let is_at_rest = !settled.needs_focus() || found.is_outlined_by(&settled.peak, &parameters.free);
        if is_at_rest || attempts == MAX_ATTEMPTS {
            return Some((posterior, noise, is_at_rest));
        }
        settled.move_to(found, parameters);
    }
}

fn fit_peak(problem: &Problem, parameters: &Parameters, mut settled: Settled) -> Option<Fit> {
    let (mut posterior, noise, is_at_rest) = draw(problem, parameters, &mut settled)?;
    posterior.evidence.iter_mut().for_each(|it| it.error = it.error.hypot(noise.of_log_evidence));
    let (mixture, target) = (&settled.mixture, Target { model: &settled.mixture, parameters });
    let spectra = thinned(
        &posterior.draws,
        (problem.options.draws / DRAWS_PER_VERDICT).clamp(VERDICTS[0], VERDICTS[1]),
    );
    let verdicts = Verdicts::new(mixture, &spectra);
    let marginals = Marginals::new(problem, mixture, &verdicts);
    posterior.integrated = marginals.parameters.clone();
    let mut fit = conclude(problem, &target, &posterior);
    marginals.describe(&mut fit);
    if !problem.options.calibrations.is_empty() {
        fit.scatter = scatter(mixture, parameters, &thinned(&posterior.draws, OUTLINE)).unwrap_or(1.0);
    }
    describe_events(&mut fit, mixture.sample, verdicts);
    // Under much background no single event need be likely signal, while all together clearly are.
    let explains_some = fit.signal_probabilities.iter().any(|&probability| probability >= 0.5);
    if !explains_some && spectra.iter().all(|masses| mixture.log_likelihood(masses) < LEAST_GAIN) {
        fit.status = Status::NotConverged;
        fit.warnings.push(Warning::NoPeakFound);
    }
    if !is_at_rest {
        fit.warnings.push(Warning::Unsettled);
    }
    if noise.of_masses > NOTABLE_NOISE {
        fit.warnings.push(Warning::RoughIntegral { noise: noise.of_masses });
    }
    if noise.of_masses > FATAL_NOISE || !is_at_rest {
        fit.status = Status::NotConverged;
    }
    Some(fit)
}

/// None at a sharp boundary, where the events have no slopes.
fn scatter(mixture: &Mixture, parameters: &Parameters, outline: &[Point]) -> Option<f64> {
    (mixture.boundary() == Boundary::Smooth).then_some(())?;
    let mut probes =
        Interpolation::slopes(outline, &parameters.free, |point| parameters.contains(point))?.points;
    probes.push(centre(outline));
    Some(scoring::scatter(&mixture.robust_logs(&probes, 0.0)))
}

fn describe_events(fit: &mut Fit, sample: &Sample, verdicts: Verdicts) {
    let unexplained = verdicts.signal_probabilities.iter().filter(|&&probability| probability < 0.5).count();
    if !sample.effects.has_background() && unexplained as f64 > 1.0 + TOLERATED_STRAYS * fit.events as f64 {
        fit.warnings.push(Warning::Unexplained { count: unexplained });
    }
    if sample.orders() > 1 {
        let numbered = |order: &Vec<usize>| order.iter().map(|column| column + 1).collect();
        let events = verdicts.order_weights.chunks(sample.orders()).enumerate();
        fit.assignments = Some(Assignments {
            orders: sample.arrangements.orders.iter().map(numbered).collect(),
            weights: events.map(|(event, weights)| sample.arrangements.as_given(event, weights)).collect(),
        });
    }
    fit.signal_probabilities = verdicts.signal_probabilities;
}

/// Lists the other modes beside the best, and adds their evidence to it.
fn with_modes(mut best: Fit, others: &[Fit]) -> Fit {
    let Some(top) = best.log_evidence else { return best };
    let as_peak = |fit: &Fit| Peak::around(fit.draws.iter().map(|draw| Point::from_slice(draw)).collect());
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
