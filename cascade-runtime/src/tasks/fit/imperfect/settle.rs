//! The loop at one peak: plan the likelihood, draw, check the draws, and then accept, refine or give up.

use super::approach::stretched;
use super::budget::Budget;
use super::pooling::{MOST_POOLED, pooled};
use super::report::report;
use super::shortcut::{Checked, Drawing, Drawn, Integrals};
use crate::inference::parameters::Parameters;
use crate::inference::peak::Peak;
use crate::model::mixture::plan::Plan;
use crate::model::sample::Sample;
use crate::numeric::point::thinned;
use crate::tasks::fit::problem::Problem;
use crate::tasks::fit::result::Fit;
use crate::tasks::fit::status::Status;
use crate::tasks::fit::warning::Warning;

/// The check may move a mass by so many times the integrals' noise, and by this many errors at most. It is as noisy as
/// the result itself, so one round in some dozens fails by chance.
const TOLERANCE: f64 = 5.0;
const LARGEST_MOVE: f64 = 0.6;

/// Each refinement takes so many times the effort.
const REFINEMENT: f64 = 3.0;

#[derive(Clone, Copy)]
struct Round {
    effort: f64,
    integrals: Integrals,
}

impl Round {
    fn first(sample: &Sample) -> Self {
        let may_emulate = sample.takes_shortcuts && sample.is_all_smeared();
        Self { effort: 1.0, integrals: if may_emulate { Integrals::Emulated } else { Integrals::Summed } }
    }

    /// Where the emulator has not learnt the posterior's shape it is given up, and else the sums are made finer.
    fn next(self, sample: &Sample, emulator_holds: bool) -> Self {
        // The sum over the missing momentum is too costly for every draw.
        match emulator_holds || self.integrals == Integrals::Summed || sample.effects.are_in_the_laboratory()
        {
            true => Self { effort: REFINEMENT * self.effort, ..self },
            false => Self { integrals: Integrals::Summed, ..self },
        }
    }
}

/// None if no draws can be made there.
pub(super) fn settle(
    problem: &Problem,
    sample: &Sample,
    parameters: &Parameters,
    peak: &Peak,
    budget: &Budget,
) -> Option<Fit> {
    let (options, free) = (problem.options, &parameters.free);
    let (mut outline, mut round, mut number) = (peak.points.clone(), Round::first(sample), 0);
    let tolerance = (TOLERANCE * sample.precision.noise(options.draws)).min(LARGEST_MOVE);
    let is_pooled = sample.precision.is_pooled;
    // The last result that was only too rough. A finer round may go astray.
    let mut rough: Option<Fit> = None;
    loop {
        budget.spend(round.effort);
        let plan = Plan::fine(sample, free, &outline, options.draws, round.effort);
        let drawing =
            Drawing { plan: &plan, number, integrals: round.integrals, parameters, options, budget };
        let reach = if number == 0 { sample.precision.first_reach } else { 1.0 };
        let drawn = drawing.draw(&stretched(parameters, outline.clone(), plan.free_masses(), reach))?;
        // Finer sums would not help a walk that has not converged.
        let is_stuck = !drawn.posterior.converged && round.integrals == Integrals::Summed;
        let was_planned_for = plan.holds_for(&drawn.posterior.draws);
        number += if is_pooled { MOST_POOLED } else { 2 };
        if !was_planned_for && !is_stuck && budget.affords(round.effort) {
            outline = thinned(&drawn.posterior.draws, Peak::POINTS);
            continue;
        }

        let (mut checked, integration_errors) = match is_pooled {
            true => pooled(&drawing, drawn, tolerance)?,
            false => (drawing.check(drawn, 1), Vec::new()),
        };

        let Checked { drawn: Drawn { shortcut, posterior }, check, .. } = &checked;
        let (error, thinned_draws) = (check.error(), thinned(&posterior.draws, Peak::POINTS));
        let emulator_error = shortcut.expected_error(&posterior.draws);
        let is_in_range = was_planned_for && shortcut.is_well_in_range(emulator_error);
        let passes = error < tolerance && is_in_range;
        let emulator_holds = emulator_error < drawing.allowed_error();
        let next = round.next(sample, emulator_holds);
        let is_done = is_stuck || (passes && posterior.converged);
        let goes_on = !is_done && budget.affords(next.effort);
        (outline, round) = (thinned_draws, next);
        if goes_on && !is_in_range {
            continue;
        }

        if !shortcut.is_well_in_range(emulator_error) {
            checked = drawing.with_the_real_evidence(checked.drawn);
        }
        let Checked { drawn: Drawn { shortcut, posterior }, fresh, check } = checked;
        let mut fit = report(problem, parameters, (&shortcut, posterior), (&fresh, check));
        fit.integration_errors = integration_errors;
        if !passes {
            fit.status = Status::NotConverged;
            let is_rough = is_in_range && error.is_finite();
            fit.warnings.push(if is_rough {
                Warning::RoughIntegral { noise: error }
            } else {
                Warning::Unsettled
            });
        }
        if !goes_on {
            let has_gone_astray = |before: &Fit| !is_in_range && before.log_evidence > fit.log_evidence;
            return Some(rough.filter(has_gone_astray).unwrap_or(fit));
        }
        rough = Some(fit);
    }
}
