//! The posterior of imperfect data: search for peaks, approach each, and settle those that matter.

pub(crate) mod approach;
pub(super) mod budget;
mod check;
pub(crate) mod closure;
mod marginals;
mod pooling;
mod report;
mod search;
mod settle;
mod shortcut;
pub(crate) mod slopes;

use super::parts::Mode;
use super::problem::Problem;
use super::result::Fit;
use super::status::Status;
use super::warning::Warning;
use crate::inference::parameters::Parameters;
use crate::inference::peak::Peak;
use crate::model::sample::Sample;
use crate::numeric::point::Point;
use crate::numeric::sorting::Sort;
use budget::Budget;

/// With many effects, one search in some hundreds misses the peak. So a fit that fails or runs away gets another.
const SEARCHES: usize = 2;

/// A mode with less of the posterior than this is not reported.
const NEGLIGIBLE_WEIGHT: f64 = 0.01;

pub(super) fn fit(problem: &Problem, sample: &Sample, parameters: &Parameters, budget: &Budget) -> Fit {
    let (mut best, mut summit) = (problem.no_result(parameters, Warning::NoPeakFound), f64::NEG_INFINITY);
    for search in 0..SEARCHES {
        if best.status == Status::Ok {
            break;
        }
        let peaks = separate_peaks(sample, parameters, search);
        if let Some(highest) = peaks.first().filter(|peak| peak.height > summit + Peak::HOPELESS) {
            summit = highest.height;
            let mut fits: Vec<Option<Fit>> = Vec::new();
            for peak in &peaks {
                // A long ridge gives several peaks, which the draws at the first have covered.
                let covers = |fit: &Fit| fit.status == Status::Ok && as_peak(fit).overlaps(peak);
                if !fits.iter().flatten().any(covers) {
                    fits.push(settle::settle(problem, sample, parameters, peak, budget));
                }
            }
            best = combined(fits).unwrap_or(best);
        }
    }
    best
}

/// Those of one search that may hold posterior weight, the highest first.
fn separate_peaks(sample: &Sample, parameters: &Parameters, search: usize) -> Vec<Peak> {
    let found = search::peaks(sample, parameters, search).into_iter();
    Peak::distinct(found.filter_map(|peak| approach::approach(sample, parameters, peak)).collect())
}

/// In the masses alone.
fn as_peak(fit: &Fit) -> Peak {
    Peak::around(fit.draws.iter().map(|draw| Point::from_slice(draw)).collect())
}

/// The best fit, with the others as modes beside it and their evidence added to it. None stands for a peak without one.
fn combined(fits: Vec<Option<Fit>>) -> Option<Fit> {
    let mut lost = fits.iter().filter(|fit| fit.is_none()).count();
    let mut fits: Vec<_> = fits.into_iter().flatten().collect();
    fits.sort_rising(|fit| -fit.log_evidence.or(fit.log_likelihood).unwrap_or(f64::NEG_INFINITY));
    let mut best = fits.first()?.clone();
    if let Some(top) = best.log_evidence {
        let mut modes = vec![(as_peak(&best), 1.0, best.masses.clone())];
        for fit in &fits[1..] {
            let (peak, weight) = (as_peak(fit), fit.log_evidence.map_or(1.0, |log| (log - top).exp()));
            if weight > NEGLIGIBLE_WEIGHT && modes.iter().all(|(known, ..)| !known.overlaps(&peak)) {
                match fit.status.has_result() && fit.log_evidence.is_some() {
                    true => modes.push((peak, weight, fit.masses.clone())),
                    false => lost += 1,
                }
            }
        }
        if modes.len() > 1 {
            let total: f64 = modes.iter().map(|mode| mode.1).sum();
            best.log_evidence = Some(top + total.ln());
            best.warnings.push(Warning::SeveralSolutions { count: modes.len() });
            let mode = |(_, weight, masses)| Mode { masses, weight: Some(weight / total) };
            best.modes = modes.into_iter().map(mode).collect();
        }
    }
    best.warnings.extend((lost > 0).then_some(Warning::LostPeaks { count: lost }));
    Some(best)
}
