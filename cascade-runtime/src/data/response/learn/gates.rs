//! The selection: the cuts that are stated, and for the rest the edges of the simulation's own objects.

use super::examples::SimulatedEvent;
use super::kinds::Sketch;
use crate::data::cuts::Cuts;
use crate::data::permutations::{Rules, count_choices};
use crate::data::response::selection::{Gate, Selection};
use crate::error::Error;
use crate::kinematics::polar::Polar;

/// An edge is put this fraction beyond the outermost object.
const BEYOND: f64 = 0.002;

/// Four quarks among 12 jets stay below this, and six among 6.
pub(crate) const MAX_PERMUTATIONS: usize = 20_000;

pub(super) fn selection(
    rules: &Rules,
    cuts: &Cuts,
    max_candidates: Option<usize>,
    sketches: &[Sketch],
    events: &[SimulatedEvent],
) -> Result<Selection, Error> {
    let mut gates = vec![Gate { min_pt: 0.0, max_eta: 0.0, fewest: 1, room: 1 }; rules.visibles];
    let mut permutations = rules.shuffles().len();
    for sketch in sketches {
        let mut gate = window(sketch, cuts, events)?;
        if rules.roster.is_starred(sketch.places[0]) {
            gate = with_counts(gate, sketch, max_candidates, events)?;
            permutations = permutations.saturating_mul(count_choices(sketch.places.len(), gate.room));
        }
        sketch.places.iter().for_each(|&place| gates[place] = gate);
    }
    if permutations > MAX_PERMUTATIONS {
        let problem = format!(
            "an event may have {permutations} permutations, above the limit of {MAX_PERMUTATIONS}: try only the \
             hardest objects with `max_candidates`"
        );
        return Err(Error::invalid("particles", problem));
    }
    let cuts = Cuts { min_pt: None, max_eta: None, ..cuts.clone() };
    Ok(Selection { roster: rules.roster.clone(), gates, cuts })
}

/// The cuts on each object of a kind. One of 0 GeV counts as not stated, since every list ends somewhere.
fn window(
    Sketch { name, places, .. }: &Sketch,
    cuts: &Cuts,
    events: &[SimulatedEvent],
) -> Result<Gate, Error> {
    let stated: Vec<_> = cuts.min_pt.iter().flat_map(|all| places.iter().map(|&place| all[place])).collect();
    if stated.iter().any(|least| *least != stated[0]) {
        let problem =
            format!("the places of {name} are of one kind, so they need one value, and not {stated:?}");
        return Err(Error::invalid("min pt", problem));
    }
    let objects =
        || events.iter().flat_map(|event| event.objects_for(places)).map(|it| Polar::of(&it.momentum));
    let softest = objects().map(|it| it.log_pt).fold(f64::INFINITY, f64::min).exp();
    let widest = objects().map(|it| it.eta.abs()).fold(0.0, f64::max);
    Ok(Gate {
        min_pt: stated.first().copied().filter(|least| *least > 0.0).unwrap_or((1.0 - BEYOND) * softest),
        max_eta: cuts.max_eta.unwrap_or((1.0 + BEYOND) * widest),
        fewest: 1,
        room: 1,
    })
}

/// A family has as many objects as the simulation's events show.
fn with_counts(
    gate: Gate,
    Sketch { name, places, .. }: &Sketch,
    max_candidates: Option<usize>,
    events: &[SimulatedEvent],
) -> Result<Gate, Error> {
    if let Some(most) = max_candidates.filter(|most| *most < places.len()) {
        let problem = format!("{most} are too few for the {} places of {name}", places.len());
        return Err(Error::invalid("max candidates", problem));
    }
    let count =
        |event: &SimulatedEvent| event.objects_for(places).filter(|it| gate.admits(&it.momentum)).count();
    let counts = || events.iter().map(count).filter(|count| *count >= places.len());
    let room = counts().max().unwrap_or(places.len()).min(max_candidates.unwrap_or(usize::MAX));
    Ok(Gate { fewest: counts().min().unwrap_or(room).min(room), room, ..gate })
}
