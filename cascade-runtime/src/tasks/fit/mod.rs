//! Measuring the masses: the choice of model, and what all models share.

mod annealing;
mod endpoints;
mod equations;
pub(crate) mod estimate;
mod exact;
mod goodness;
mod idle;
pub(crate) mod imperfect;
pub(crate) mod method;
pub(super) mod missing;
pub(crate) mod options;
pub(crate) mod parts;
pub(super) mod problem;
pub(crate) mod response;
pub(crate) mod result;
mod shape_check;
pub(crate) mod status;
mod summary;
mod systematics;
pub(super) mod unknowns;
pub(crate) mod warning;

use crate::data::distinct::Distinct;
use crate::data::events::Events;
use crate::error::Error;
use crate::inference::parameters::Parameters;
use crate::kinematics::chains::Chains;
use crate::kinematics::cones::Cones;
use crate::model::exact::likelihood::Likelihood;
use crate::numeric::memory::check_memory;
use imperfect::budget::Budget;
use imperfect::closure::Closure;
use method::Method;
use options::FitOptions;
use problem::Problem;
use result::Fit;
use status::Status;
use warning::Warning;

/// A compressed spectrum lies far above its visibles' masses, and so beyond the default prior.
const WIDENING: f64 = 100.0;

pub(crate) fn fit(
    chains: Chains,
    names: &[&str],
    events: &Events,
    options: &FitOptions,
) -> Result<Fit, Error> {
    events.check_against_all(chains)?;
    systematics::check(chains, events, options)?;
    let options = &with_a_learnt_response(chains, events, options)?;
    let fit_of = |events: &Events, options: &FitOptions| as_measured(chains, names, events, options);
    let mut fit = fit_of(events, options)?;
    // A calibration's samples are fitted with the same response, so its error drops out.
    let has_its_error = options.effects.has_response() && options.calibrations.is_empty();
    let mut responses = None;
    if has_its_error && fit.status.has_result() && !fit.draws.is_empty() {
        let used = used_events(events, options)?;
        responses =
            response::sensitivity::shifts(&Problem::new(chains, names, &used.events, options)?, &fit)?;
        fit.warnings.extend(responses.is_none().then_some(Warning::ResponseUntested));
    }
    systematics::add(&mut fit, events, options, responses.unwrap_or_default(), &fit_of)?;
    Ok(fit)
}

/// It refuses at once what would otherwise fail after the learning.
pub(super) fn with_a_learnt_response(
    chains: Chains,
    events: &Events,
    options: &FitOptions,
) -> Result<FitOptions, Error> {
    options.effects.check_missing(chains, events)?;
    options.effects.check_objects(chains, events)?;
    Ok(options.clone().effects(options.effects.learn_watched(chains, &options.progress)?))
}

pub(super) fn used_events<'a>(events: &'a Events, options: &FitOptions) -> Result<Distinct<'a>, Error> {
    options.effects.select(Distinct::new(events))
}

/// The slope of ln L at the true masses, for a model without a sharp boundary. It is for tests and studies.
/// The result for a sample `like` this one saves finding the posterior's width again.
///
/// # Errors
/// If the options do not suit the events, or the likelihood has no slope there.
pub fn closure(
    chains: Chains,
    names: &[&str],
    events: &Events,
    options: &FitOptions,
    truth: &[f64],
    like: Option<&Closure>,
) -> Result<Closure, Error> {
    events.check_against_all(chains)?;
    let options = &with_a_learnt_response(chains, events, options)?;
    let used = used_events(events, options)?;
    let problem = Problem::new(chains, names, &used.events, options)?;
    imperfect::closure::closure(&problem, &problem.sample()?, truth, like)
}

/// With the statistical errors alone, and without a calibration.
fn as_measured(chains: Chains, names: &[&str], events: &Events, options: &FitOptions) -> Result<Fit, Error> {
    if !options.effects.are_in_the_laboratory() {
        chains.branches().try_for_each(|branch| branch.chain.cone_formulas().map(drop))?;
    }
    events.check_against_all(chains)?;
    let distinct = used_events(events, options)?;
    let renumbered = |error| match error {
        Error::BadEvent { index, problem } => Error::BadEvent { index: distinct.given_index(index), problem },
        other => other,
    };
    let problem = Problem::new(chains, names, &distinct.events, options)?;
    let doubts = missing::doubts(&problem)?;
    let mut fit = solve(&problem).map_err(renumbered)?;
    missing::describe(&problem, &mut fit);
    shape_check::check(&problem, &mut fit);
    missing::warn_of(doubts, &mut fit);
    problem.note_weights(&mut fit);
    fit.warnings.extend(response::doubts::warnings(&problem));
    fit.warnings.extend(idle::warnings(&problem));
    fit.restore_repeats(&distinct);
    Ok(fit)
}

/// Picks the model that the method, the effects and the number of stages call for.
fn solve(problem: &Problem) -> Result<Fit, Error> {
    let Problem { chains, events, options, .. } = *problem;
    let (chain, is_perfect) = (chains.first, problem.is_perfect());
    check_memory(events.len(), bytes_per_event(problem, is_perfect))?;
    let equations = chain.cone.as_ref().and_then(|formulas| formulas.equations.as_ref());
    match (options.method, is_perfect, equations) {
        (Method::Endpoints | Method::MassiveEndpoints, true, _) => {
            endpoints::fit(problem, &problem.parameters)
        }
        (Method::Endpoints | Method::MassiveEndpoints, false, _) => Err(Error::invalid(
            "method",
            "the endpoint fits cannot allow for widths, resolution, background, unknown order, spin, shape, \
             a response, a second chain or the missing momentum",
        )),
        (_, false, _) => {
            let (sample, budget) = (problem.sample()?, Budget::new(options.is_a_trial));
            Ok(widening(problem, |parameters| imperfect::fit(problem, &sample, parameters, &budget)))
        }
        (Method::Posterior, true, Some(formulas)) => {
            let cones = Cones::new(chain, events.iter(), events.unit())?;
            Ok(widening(problem, |parameters| equations::fit(problem, formulas, &cones, parameters)))
        }
        (_, true, _) => {
            let likelihood = Likelihood::new(chain, events, &problem.weights)?;
            Ok(widening(problem, |parameters| exact::fit(problem, &likelihood, parameters)))
        }
    }
}

/// About the most memory that a fit takes for each event, before it refines any integral.
fn bytes_per_event(problem: &Problem, is_perfect: bool) -> usize {
    let (stages, effects) = (problem.chain.stages(), &problem.options.effects);
    match is_perfect {
        true if stages > 3 => 200 * stages,
        true => 250,
        false if effects.are_in_the_laboratory() => 2000 * stages + 400 * effects.most_permutations(),
        false => 8000 * stages * effects.orders(),
    }
}

/// Fits again under a wider prior if the default one may be what stands in the way.
fn widening(problem: &Problem, fit: impl Fn(&Parameters) -> Fit) -> Fit {
    let first = fit(&problem.parameters);
    let is_final = problem.options.max_mass.is_some() || problem.options.is_a_trial;
    if is_final || (!first.masses.is_empty() && first.status != Status::Runaway) {
        return first;
    }
    let wider = fit(&problem.parameters.widened(WIDENING));
    let is_better = wider.status == Status::Ok
        || (first.status == Status::RuledOut && wider.status != Status::NotConverged);
    if is_better { wider } else { first }
}
