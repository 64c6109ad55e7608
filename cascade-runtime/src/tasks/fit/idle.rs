//! Options and weights that a fit cannot use. Earlier programs may give them, so they are warned of and not refused.

use super::method::Method;
use super::options::FitOptions;
use super::problem::Problem;
use super::warning::Warning;
use crate::inference::prior::Prior;

pub(super) fn warnings(problem: &Problem) -> impl Iterator<Item = Warning> {
    let (options, effects) = (problem.options, &problem.options.effects);
    let by_endpoints = matches!(options.method, Method::Endpoints | Method::MassiveEndpoints);
    let by_equations =
        options.method == Method::Posterior && problem.is_perfect() && problem.chain.stages() > 3;
    let (has_weights, has_prior) = (problem.events.weights().is_some(), options.prior != Prior::Flat);
    let cuts_are_idle = !effects.are_in_the_laboratory();
    let of_cuts = "cuts need the missing momentum, so a free shape is fitted in their place";
    let parent_is_fixed = problem.parameters.all[0].fixed.is_some();

    let all = [
        (has_weights && by_endpoints, "the events' weights", "an endpoint is the largest value seen"),
        (has_weights && by_equations, "the events' weights", "every event must meet the chain's equations"),
        (has_prior && options.method != Method::Posterior, "`prior`", "this method gives no posterior"),
        (has_prior && by_equations, "`prior`", "the chain's equations fix the masses"),
        (has_prior && parent_is_fixed, "`prior`", "the fixed parent sets the scale of the masses"),
        (options.max_mass.is_some() && parent_is_fixed, "`max_mass`", "the parent's mass is fixed"),
        (options.draws != FitOptions::new().draws && by_endpoints, "`draws`", "this method draws nothing"),
        (cuts_are_idle && effects.cuts.min_pt.is_some(), "`min_pt`", of_cuts),
        (cuts_are_idle && effects.cuts.max_eta.is_some(), "`max_eta`", of_cuts),
        (cuts_are_idle && effects.cuts.min_dr.is_some(), "`min_dr`", of_cuts),
        (cuts_are_idle && effects.cuts.min_missing.is_some(), "`min_missing`", of_cuts),
        (
            effects.max_candidates.is_some() && !problem.events.roster().has_stars(),
            "`max_candidates`",
            "no name in `particles` has a star",
        ),
        (
            effects.background_sample.is_some() && !effects.has_background(),
            "`background_sample`",
            "the background's fraction is 0",
        ),
    ];
    let mut warnings: Vec<Warning> = Vec::new();
    for (_, what, reason) in all.into_iter().filter(|(is_idle, ..)| *is_idle) {
        match warnings.last_mut() {
            Some(Warning::NotUsed { what: earlier, reason: same }) if *same == reason => earlier.push(what),
            _ => warnings.push(Warning::NotUsed { what: vec![what], reason }),
        }
    }
    warnings.into_iter()
}
