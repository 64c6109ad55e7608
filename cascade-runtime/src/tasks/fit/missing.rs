//! What a fit in the laboratory adds to a result.

use super::estimate::Estimate;
use super::problem::Problem;
use super::result::Fit;
use super::status::Status;
use super::unknowns::unknowns;
use super::warning::Warning;
use crate::data::effects::MissingResolution;
use crate::data::laboratory::{RECOIL_NAME, RESOLUTION_NAME};
use crate::data::missing_doubts::{MissingDoubt, doubts_of_missing};
use crate::data::production::Production;
use crate::error::Error;
use crate::kinematics::momentum::Momentum;

/// Rounding may put this fraction of the events just beyond a cut.
const TOLERATED_BEYOND: f64 = 0.005;

/// What seems wrong with it, if the fit uses it. What rules out any result is an error.
pub(crate) fn doubts(problem: &Problem) -> Result<Vec<MissingDoubt>, Error> {
    if !problem.options.effects.uses_missing() {
        return Ok(Vec::new());
    }
    let doubts = doubts_of_missing(problem.events);
    match doubts.iter().find(|doubt| doubt.rules_out_a_fit()) {
        Some(doubt) => Err(Error::invalid("events", doubt.to_string())),
        None => Ok(doubts),
    }
}

/// They come first, as they would explain the other warnings.
pub(super) fn warn_of(doubts: Vec<MissingDoubt>, fit: &mut Fit) {
    if !doubts.is_empty() && fit.status == Status::Ok {
        fit.status = Status::PoorFit;
    }
    fit.warnings
        .splice(..0, doubts.iter().map(|doubt| Warning::DoubtfulMissing { doubt: doubt.to_string() }));
}

/// Turns the estimates of its parameters from coordinates into values, and checks the events against the stated cuts.
pub(super) fn describe(problem: &Problem, fit: &mut Fit) {
    let Problem { chains, events, options, .. } = *problem;
    for (estimate, unknown) in fit.nuisances.iter_mut().zip(unknowns(chains, &options.effects, events)) {
        estimate.transform(unknown.value);
        match unknown.name {
            RESOLUTION_NAME => fit.missing_resolution = Some(estimate.clone()),
            Production::TAIL | RECOIL_NAME => {}
            _ => fit.production.push(estimate.clone()),
        }
    }
    if let Some(MissingResolution::Stated(error)) = options.effects.missing {
        fit.missing_resolution = Some(Estimate::point(RESOLUTION_NAME.to_owned(), error, true));
    }
    fit.warnings.extend(beyond_the_cuts(problem));
}

pub(crate) fn beyond_the_cuts(&Problem { events, options, .. }: &Problem) -> Option<Warning> {
    // A response has applied the cuts itself.
    options.effects.missing?;
    let orders = options.effects.rules(events).shuffles();
    let passes = |event: &[Momentum], order: &Vec<usize>| {
        options.effects.cuts.pass(&Vec::from_iter(order.iter().map(|&column| event[column])))
    };
    let fails = |(event, missing): &(&[Momentum], &[f64; 2])| {
        !options.effects.cuts.pass_missing(**missing) || !orders.iter().any(|order| passes(event, order))
    };
    let count = events.iter().zip(events.missing().unwrap_or_default()).filter(fails).count();
    (count as f64 > TOLERATED_BEYOND * events.len() as f64).then_some(Warning::BeyondTheCuts { count })
}
