//! From posterior draws to estimates and verdicts.

use super::estimate::Estimate;
use super::problem::Problem;
use super::result::Fit;
use super::status::Status;
use super::warning::Warning;
use crate::inference::parameters::{Parameter, Parameters};
use crate::inference::posterior::Posterior;
use crate::inference::prior::Prior;
use crate::numeric::point::column;
use crate::numeric::statistics::{correlation, quantiles};

/// A posterior runs away if its 95% interval ends within this fraction of its width from the edge.
const NEAR_THE_EDGE: f64 = 0.25;

/// A mass is not determined if its 95% interval spans this fraction of its prior range.
const MUCH_OF_THE_PRIOR: f64 = 1.0 / 3.0;

/// A mass is compatible with zero if its 95% interval starts below this fraction of its median.
/// For a Gaussian cut off at zero, that is a peak within about two standard deviations of it.
const NEAR_ZERO: f64 = 0.15;

fn estimate(parameter: &Parameter, draws: &[f64]) -> Estimate {
    Estimate::from_draws(parameter.name.clone(), draws, parameter.fixed.is_some())
}

/// Those that were sampled, and then those that were integrated out.
pub(super) fn nuisances(parameters: &Parameters, posterior: &Posterior) -> Vec<Estimate> {
    let sampled = (parameters.masses..parameters.all.len())
        .map(|it| estimate(&parameters.all[it], &column(&posterior.draws, it)));
    sampled.chain(posterior.integrated.iter().map(|(parameter, draws)| estimate(parameter, draws))).collect()
}

pub(super) fn summarise(problem: &Problem, parameters: &Parameters, posterior: &Posterior) -> Fit {
    let count = parameters.masses;
    let columns: Vec<_> = (0..count).map(|index| column(&posterior.draws, index)).collect();
    let gap = |index: usize| {
        let is_fixed = parameters.all[index - 1..=index].iter().all(|mass| mass.fixed.is_some());
        Estimate::from_draws(problem.gap_name(index), &gaps_above(&posterior.draws, index), is_fixed)
    };
    let mut fit = Fit {
        masses: (0..count).map(|index| estimate(&parameters.all[index], &columns[index])).collect(),
        gaps: (1..count).map(gap).collect(),
        nuisances: nuisances(parameters, posterior),
        correlations: correlations(&columns),
        effective_sample_size: Some(posterior.mixing.effective_size),
        log_evidence: posterior.evidence.map(|evidence| evidence.log),
        log_evidence_error: posterior.evidence.map(|evidence| evidence.error),
        draws: posterior.draws.iter().map(|draw| draw[..count].to_vec()).collect(),
        nuisance_draws: posterior.draws.iter().map(|draw| draw[count..].to_vec()).collect(),
        ..problem.outcome(parameters, Status::Ok)
    };
    (fit.diagnostics.sampler, fit.diagnostics.pareto_k) = (Some(posterior.sampler), posterior.pareto_k);
    judge(&mut fit, parameters);
    let is_smeared = problem.options.effects.smear() || problem.options.effects.are_in_the_laboratory();
    for &index in problem.events.guessed_masses.iter().filter(|_| !is_smeared) {
        fit.warnings
            .push(Warning::GuessedVisibleMass { visible: index + 1, mass: problem.events[0][index].mass });
    }
    if !posterior.converged {
        fit.status = Status::NotConverged;
        let (effective_sample_size, r_hat) = (posterior.mixing.effective_size, posterior.mixing.r_hat);
        fit.warnings.insert(0, Warning::NotConverged { effective_sample_size, r_hat });
    }
    fit
}

fn judge(fit: &mut Fit, parameters: &Parameters) {
    let interval = |mass: &Estimate| mass.interval95.unwrap_or([mass.value; 2]);
    let ([low, high], max_mass) = (interval(&fit.masses[0]), parameters.max_mass());
    // A scale-free posterior thins out towards the edge, so its distance is judged in ln M_0.
    let [low, high, edge] =
        [low, high, max_mass].map(|mass| if parameters.prior == Prior::Flat { mass } else { mass.ln() });
    if edge - high < NEAR_THE_EDGE * (high - low) {
        fit.status = Status::Runaway;
        fit.warnings
            .push(Warning::Runaway { max_mass, suggests_scale_free: parameters.prior == Prior::Flat });
    }

    let is_loose = |(mass, parameter): &(&Estimate, &Parameter)| {
        let ([low, high], [floor, ceiling]) = (interval(mass), parameter.range);
        !mass.fixed && high - low > MUCH_OF_THE_PRIOR * (ceiling - floor)
    };
    let names: Vec<_> =
        fit.masses.iter().zip(&parameters.all).filter(is_loose).map(|(mass, _)| mass.name.clone()).collect();
    if !names.is_empty() {
        fit.warnings.push(Warning::NotDetermined { names });
    }
    limit_the_invisible_mass(fit);
}

/// Gives it an upper limit if it is compatible with zero, unless that would be the prior's.
pub(super) fn limit_the_invisible_mass(fit: &mut Fit) {
    fit.warnings.retain(|warning| !matches!(warning, Warning::UpperLimitOnly { .. }));
    let last = fit.masses.len() - 1;
    let invisible = &mut fit.masses[last];
    let is_loose =
        |it: &Warning| matches!(it, Warning::NotDetermined { names } if names.contains(&invisible.name));
    let reaches_zero = invisible.interval95.is_some_and(|[low, _]| low <= NEAR_ZERO * invisible.value);
    if reaches_zero && !invisible.fixed && !fit.warnings.iter().any(is_loose) {
        let [limit] = quantiles(&column(&fit.draws, last), [0.95]);
        invisible.upper_limit95 = Some(limit);
        fit.warnings.push(Warning::UpperLimitOnly { name: invisible.name.clone(), limit });
    }
}

/// From the draws of each mass.
pub(super) fn correlations(columns: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let mut matrix = vec![vec![1.0; columns.len()]; columns.len()];
    for (i, j) in (0..columns.len()).flat_map(|i| (0..i).map(move |j| (i, j))) {
        matrix[i][j] = correlation(&columns[i], &columns[j]);
        matrix[j][i] = matrix[i][j];
    }
    matrix
}

/// Each draw's gap above a mass.
pub(super) fn gaps_above(draws: &[impl std::ops::Deref<Target = [f64]>], index: usize) -> Vec<f64> {
    draws.iter().map(|draw| draw[index - 1] - draw[index]).collect()
}
