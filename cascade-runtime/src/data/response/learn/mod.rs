//! From a simulated table to a response.

mod alignment;
mod balance;
mod decay;
mod examples;
mod gates;
mod kinds;
pub(crate) mod peaks;
mod pole;
mod repair;
mod shares;
#[cfg(test)]
pub(crate) mod tests;

use super::parameters::{Directions, Parameters};
use super::selection::Selection;
use super::{Kind, Losses, Match, Response};
use crate::data::cuts::Cuts;
use crate::data::events::Events;
use crate::data::objects::Object;
use crate::data::permutations::Rules;
use crate::error::Error;
use crate::kinematics::chains::Chains;
use crate::kinematics::polar::Polar;
use crate::numeric::maximum::maximise;
use crate::numeric::point::evenly_spaced;
use crate::numeric::progress::Progress;
use crate::numeric::statistics::quantiles;
use examples::{Example, SimulatedEvent};
use kinds::Sketch;

/// More simulated events would take long, and add under 5% to the variance of a thousand measured ones.
const MOST_EVENTS: usize = 20_000;

/// Fewer matched particles of a kind show no function at all.
const FEWEST_MATCHED: usize = 30;

/// A particle that was found counts so much towards where lost ones are looked for, in case few were lost.
const FOUND_AS_LOST: f64 = 0.02;

/// The simulation's momenta are taken to end where this fraction of its objects lies beyond.
const EDGE: f64 = 0.005;

/// What the user has said of the table.
pub(crate) struct Stated<'a> {
    pub rules: Rules,
    pub cuts: &'a Cuts,
    pub max_candidates: Option<usize>,
}

fn refusal(problem: impl Into<String>) -> Error {
    Error::invalid("response", problem)
}

pub(crate) fn learn(
    chains: Chains,
    simulation: &Events,
    stated: &Stated,
    progress: &Progress,
) -> Result<Response, Error> {
    let has_invisibles = check_truth(chains, simulation).map_err(refusal)?;
    let mut events = simulated_events(simulation);
    let mut sketches = kinds::sketch(&stated.rules, &events).map_err(refusal)?;
    let kind_of = |place: usize| sketches.iter().position(|it| it.places.contains(&place)).unwrap_or(0);
    let kind_of: Vec<_> = (0..chains.visibles()).map(kind_of).collect();

    let selection = gates::selection(&stated.rules, stated.cuts, stated.max_candidates, &sketches, &events)?;
    events.retain_mut(|event| {
        let listed = selection.select(std::mem::take(&mut event.objects), event.missing);
        listed.map(|listed| event.objects = listed).is_some()
    });
    if events.len() < FEWEST_MATCHED {
        return Err(refusal(format!(
            "only {} of its events pass the cuts, and {FEWEST_MATCHED} are needed",
            events.len()
        )));
    }
    let widths: Vec<_> = kind_of.iter().map(|&kind| sketches[kind].parameters.width).collect();
    let mut masses = Vec::new();
    if has_invisibles {
        masses = repair::repair(chains, &widths, &mut events);
        progress.report("matching", 0, 1);
        align_with_jets(chains, &mut sketches, &selection, &mut events)?;
    }

    let mut kinds = Vec::new();
    for sketch in &sketches {
        progress.report("learning", kinds.len(), sketches.len());
        kinds.push(learn_kind(sketch, &selection, &events)?);
    }
    let median_mass =
        |place: usize| quantiles(&Vec::from_iter(events.iter().map(|it| it.truth[place].mass)), [0.5])[0];
    Ok(Response {
        roster: stated.rules.roster.clone(),
        visible_masses: (0..chains.visibles()).map(median_mass).collect(),
        balance: has_invisibles
            .then(|| balance::learn(&kinds, &selection, &events).ok_or_else(no_balance))
            .transpose()?,
        kinds,
        kind_of,
        selection,
        events: events.len(),
        masses,
    })
}

fn no_balance() -> Error {
    refusal(
        "its missing momentum cannot be learnt: check its columns, and that events have all their objects",
    )
}

/// Whether it has the invisible particles.
fn check_truth(chains: Chains, simulation: &Events) -> Result<bool, String> {
    simulation.check_against_all(chains).map_err(|error| error.to_string())?;
    let (visibles, invisibles) = (chains.visibles(), chains.branches().count());
    match simulation.truth(0).len().checked_sub(visibles) {
        None => Err(format!("it needs each visible as it left its decay, as true1 to true{visibles}")),
        Some(0) => Ok(false),
        Some(found) if found != invisibles => {
            Err(format!("it has {found} invisible particles, but {chains} has {invisibles}"))
        }
        Some(_) if simulation.missing().is_none() => {
            Err("it has the invisible particles, but no missing momentum".to_owned())
        }
        Some(_) => Ok(true),
    }
}

fn simulated_events(simulation: &Events) -> Vec<SimulatedEvent> {
    let used = simulation.subset(&Vec::from_iter(evenly_spaced(simulation.len(), MOST_EVENTS)));
    let weights = used.effective_weights().unwrap_or_default();
    let has_invisibles = used.truth(0).len() > used.visibles();
    let event = |index: usize| SimulatedEvent {
        objects: used.objects(index),
        truth: used.truth(index).to_vec(),
        missing: used.missing().filter(|_| has_invisibles).map(|all| all[index]),
        weight: weights.get(index).copied().unwrap_or(1.0),
    };
    (0..used.len()).map(event).collect()
}

/// A first transfer function, with its turns, says which jet is whose. None is left to learn after the [alignment].
fn align_with_jets(
    chains: Chains,
    sketches: &mut [Sketch],
    selection: &Selection,
    events: &mut [SimulatedEvent],
) -> Result<(), Error> {
    let mut jets = vec![Vec::new(); events.len()];
    for sketch in sketches.iter_mut().filter(|sketch| sketch.parameters.directions == Directions::Turned) {
        let Kind { places, matches, .. } = learn_kind(sketch, selection, events)?;
        for (jets, matches) in jets.iter_mut().zip(matches.chunks(places.len())) {
            jets.extend(places.iter().zip(matches).filter_map(|(&place, it)| Some((place, it.object?))));
        }
        sketch.parameters.directions = Directions::Aligned;
    }
    for (event, jets) in events.iter_mut().zip(jets).filter(|(_, jets)| !jets.is_empty()) {
        alignment::align(chains, &mut event.truth, &jets);
    }
    Ok(())
}

fn learn_kind(sketch: &Sketch, selection: &Selection, events: &[SimulatedEvent]) -> Result<Kind, Error> {
    let Sketch { name, places, .. } = sketch;
    let (gate, is_family) = (selection.gates[places[0]], selection.roster.is_starred(places[0]));
    let parameters = Parameters { family: is_family.then_some(gate), ..sketch.parameters.clone() };
    let all: Vec<_> = events.iter().map(|event| Example::new(event, places, gate, is_family)).collect();
    let (usable, weights): (Vec<_>, Vec<_>) = all
        .iter()
        .zip(events)
        .filter(|(it, _)| it.is_matched())
        .map(|(it, event)| (it, event.weight))
        .unzip();
    let logs = |point: &[f64]| {
        let (transfer, spares) = parameters.at(point);
        usable.iter().map(|example| example.log_likelihood(&transfer, spares.as_ref())).collect()
    };
    let unlearnt =
        |cause: String| refusal(format!("the transfer function of {name} cannot be learnt: {cause}"));
    let too_few = |count: usize| {
        unlearnt(format!("{count} particles match an object, and {FEWEST_MATCHED} are needed"))
    };
    if usable.len() * places.len() < FEWEST_MATCHED {
        return Err(too_few(usable.len() * places.len()));
    }
    let fitted = maximise(&logs, &weights, &parameters.priors())
        .ok_or_else(|| unlearnt("its objects are too unlike the true particles".to_owned()))?;

    let (transfer, spares) = parameters.at(fitted.point.as_slice());
    let mut matches = Vec::new();
    for (example, event) in all.iter().zip(events) {
        let own: Vec<&Object> = event.objects_for(places).collect();
        for (&place, object) in places.iter().zip(example.likeliest(&transfer, spares.as_ref())) {
            let object = object.map(|index| own[index].momentum);
            matches.push(Match { truth: event.truth[place], object, weight: event.weight });
        }
    }
    let matched = matches.iter().filter(|it| it.object.is_some()).count();
    if matched < FEWEST_MATCHED {
        return Err(too_few(matched));
    }
    let losses = is_family.then(|| losses(&matches));
    // The data's spare objects may be as soft as the simulation's, but hard ones teach the transfer function nothing.
    let of_all = events.iter().flat_map(|event| event.objects_for(places)).map(|object| object.momentum.pt());
    let of_matched = matches.iter().flat_map(|it| it.object).map(|object| object.pt());
    let covered = [
        quantiles(&Vec::from_iter(of_all), [EDGE])[0],
        quantiles(&Vec::from_iter(of_matched), [1.0 - EDGE])[0],
    ];
    let (name, places) = (name.clone(), places.clone());
    Ok(Kind { name, places, transfer, spares, losses, matches, covered, parameters, fitted })
}

fn losses(matches: &[Match]) -> Losses {
    let weight = |it: &Match| if it.object.is_some() { FOUND_AS_LOST } else { 1.0 };
    let total: f64 = matches.iter().map(weight).sum();
    let mean = |of: &dyn Fn(Polar) -> f64| {
        matches.iter().map(|it| weight(it) * of(Polar::of(&it.truth))).sum::<f64>() / total
    };
    let centre = mean(&|it| it.log_pt);
    // A logistic curve's standard deviation is 1.8 of its widths, so these are a tenth wider than the particles.
    let widths = [mean(&|it| (it.log_pt - centre).powi(2)), mean(&|it| it.eta * it.eta)];
    Losses { centre, widths: widths.map(|variance| 0.6 * variance.sqrt()) }
}
