//! From posterior draws to estimates and verdicts.

use super::{Estimate, Fit, Problem, Status, Warning};
use crate::numeric::statistics::{correlation, quantiles};
use crate::posterior::{Posterior, Prior};

/// A posterior runs away if its 95% interval ends within this share of its width from the edge.
const NEAR_THE_EDGE: f64 = 0.25;

/// A mass is not determined if its 95% interval spans this share of its prior range.
const MUCH_OF_THE_PRIOR: f64 = 1.0 / 3.0;

/// A mass is compatible with zero if its 95% interval starts below this share of its median.
/// For a Gaussian cut off at zero, that is a peak within about two standard deviations of it.
const NEAR_ZERO: f64 = 0.15;

pub(super) fn summarise(problem: &Problem, prior: &Prior, posterior: &Posterior) -> Fit {
    let names = problem.names;
    let columns: Vec<_> = (0..names.len()).map(|index| posterior.column(index)).collect();
    let fixed = |index: usize| prior.fixed[index].is_some();
    let mass = |index: usize| Estimate::from_draws(names[index].to_owned(), &columns[index], fixed(index));
    let gap = |index: usize| {
        let draws: Vec<_> = posterior.draws.iter().map(|draw| draw[index - 1] - draw[index]).collect();
        Estimate::from_draws(problem.gap_name(index), &draws, fixed(index - 1) && fixed(index))
    };
    let correlations = |i: usize| {
        (0..names.len()).map(|j| if i == j { 1.0 } else { correlation(&columns[i], &columns[j]) }).collect()
    };
    let mut fit = Fit {
        masses: (0..names.len()).map(mass).collect(),
        gaps: (1..names.len()).map(gap).collect(),
        correlations: (0..names.len()).map(correlations).collect(),
        effective_sample_size: Some(posterior.mixing.effective_size),
        draws: posterior.draws.iter().map(|draw| draw[..names.len()].to_vec()).collect(),
        ..problem.outcome(prior, Status::Ok)
    };
    judge(&mut fit, prior, &columns[names.len() - 1]);
    let guessed = problem.events.guessed_masses.iter().filter(|_| !problem.options.effects.blur());
    fit.warnings.extend(guessed.map(|&index| Warning::GuessedVisibleMass {
        visible: index + 1,
        mass: problem.events[0][index].mass,
    }));
    if !posterior.converged {
        fit.status = Status::NotConverged;
        let (effective_sample_size, r_hat) = (posterior.mixing.effective_size, posterior.mixing.r_hat);
        fit.warnings.insert(0, Warning::NotConverged { effective_sample_size, r_hat });
    }
    fit
}

fn judge(fit: &mut Fit, prior: &Prior, invisible_draws: &[f64]) {
    let interval = |mass: &Estimate| mass.interval95.unwrap_or([mass.value; 2]);
    let [low, high] = interval(&fit.masses[0]);
    if prior.max_mass - high < NEAR_THE_EDGE * (high - low) {
        fit.status = Status::Runaway;
        fit.warnings.push(Warning::Runaway { max_mass: prior.max_mass });
    }

    let loose = prior.free().filter(|&index| {
        let ([low, high], [floor, ceiling]) = (interval(&fit.masses[index]), prior.range(index));
        high - low > MUCH_OF_THE_PRIOR * (ceiling - floor)
    });
    let names: Vec<_> = loose.map(|index| fit.masses[index].name.clone()).collect();
    let last = fit.masses.len() - 1;
    let invisible = &mut fit.masses[last];
    if interval(invisible)[0] < NEAR_ZERO * invisible.value && !names.contains(&invisible.name) {
        let [limit] = quantiles(invisible_draws, [0.95]);
        invisible.upper_limit95 = Some(limit);
        fit.warnings.push(Warning::UpperLimitOnly { name: invisible.name.clone(), limit });
    }
    if !names.is_empty() {
        fit.warnings.push(Warning::NotDetermined { names });
    }
}
