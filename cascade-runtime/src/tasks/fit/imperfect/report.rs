//! From checked draws to a result.

use super::check::Check;
use super::marginals::Marginals;
use crate::inference::parameters::Parameters;
use crate::inference::posterior::Posterior;
use crate::inference::target::Target;
use crate::model::interface::Model;
use crate::model::mixture::likelihood::Mixture;
use crate::model::mixture::verdicts::Verdicts;
use crate::model::sample::Sample;
use crate::tasks::fit::annealing::conclude;
use crate::tasks::fit::method::Method;
use crate::tasks::fit::parts::Assignments;
use crate::tasks::fit::problem::Problem;
use crate::tasks::fit::result::Fit;
use crate::tasks::fit::status::Status;
use crate::tasks::fit::warning::Warning;

/// Without a background, it takes more than one unexplained event and this fraction of the rest to warn.
const TOLERATED_STRAYS: f64 = 0.003;

/// A signal is clear if it raises ln L by this much over pure background.
const LEAST_GAIN: f64 = 6.0;

/// The posterior comes with the likelihood that it was drawn from, and the check with its fresh one.
pub(super) fn report(
    problem: &Problem,
    parameters: &Parameters,
    (model, mut posterior): (&dyn Model, Posterior),
    (fresh, check): (&Mixture, Check),
) -> Fit {
    let is_weighted = !problem.weights.is_empty() && problem.options.method == Method::Posterior;
    let is_calibrated = !problem.options.calibrations.is_empty();
    let sandwich = (is_weighted || is_calibrated).then(|| check.sandwich(fresh)).flatten();
    let of_weights = sandwich.as_ref().filter(|_| is_weighted).map(|it| &it.of_weights);
    if let Some(stretch) = of_weights {
        posterior.draws = stretch.apply(&posterior.draws, |draw| parameters.contains(draw));
    }
    // Both likelihoods are equally noisy.
    posterior.evidence.iter_mut().for_each(|it| it.error = it.error.hypot(check.offset() / 2_f64.sqrt()));
    let marginals = Marginals::new(problem, fresh, &check.verdicts);
    posterior.integrated = marginals.parameters.clone();

    let mut fit = conclude(problem, &Target { model, parameters }, &posterior);
    marginals.describe(&mut fit);
    fit.diagnostics.numerical_error = Some(check.error()).filter(|error| error.is_finite());
    match of_weights {
        Some(stretch) => fit.diagnostics.widening = stretch.widening,
        None => fit.warnings.extend(is_weighted.then_some(Warning::NoSandwich)),
    }
    fit.misfit_stretch = sandwich.map(|it| it.of_a_misfit);
    describe_events(&mut fit, fresh.sample, check.verdicts);
    fit
}

fn describe_events(fit: &mut Fit, sample: &Sample, verdicts: Verdicts) {
    let unexplained = verdicts.signal_probabilities.iter().filter(|&&probability| probability < 0.5).count();
    if !sample.effects.has_background() {
        fit.counts.unexplained = unexplained as u64;
        if unexplained as f64 > 1.0 + TOLERATED_STRAYS * fit.events as f64 {
            fit.warnings.push(Warning::Unexplained { count: unexplained });
        }
    }
    // Under much background no single event need be likely signal, while all together clearly are.
    if unexplained == sample.len() && verdicts.log_likelihoods.iter().all(|&gain| gain < LEAST_GAIN) {
        fit.status = Status::NotConverged;
        fit.warnings.push(Warning::NoPeakFound);
    }
    if sample.effects.has_response() {
        fit.typical = verdicts.typical(sample);
    }
    if sample.arrangements.shuffles.len() > 1 && !sample.arrangements.events.roster().has_stars() {
        let numbered = |order: &Vec<usize>| order.iter().map(|column| column + 1).collect();
        let all = sample.all_events();
        let events = sample.spans(&all).map(|orders| &verdicts.order_weights[orders]).enumerate();
        fit.assignments = Some(Assignments {
            orders: sample.arrangements.shuffles.iter().map(numbered).collect(),
            weights: events.map(|(event, weights)| sample.arrangements.as_given(event, weights)).collect(),
        });
    }
    fit.signal_probabilities = verdicts.signal_probabilities;
}
