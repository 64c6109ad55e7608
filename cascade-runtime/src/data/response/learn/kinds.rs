//! Which visibles are of one kind: those that stand in for each other in the table's columns.

use super::examples::SimulatedEvent;
use crate::data::permutations::Rules;
use crate::data::response::parameters::{Directions, NARROWEST, Parameters};
use crate::kinematics::polar::Polar;
use crate::numeric::statistics::quantiles;

/// For a first look, a particle's object is the nearest within this ΔR. A factor e in pT counts as the next ΔR.
const CONE: f64 = 0.4;
const PT_AS_AN_ANGLE: f64 = 0.2;

/// A column is a particle's if it holds its object in this fraction of the events.
const OFTEN: f64 = 0.1;

/// A median turn below this counts as none.
const LEAST_TURN: f64 = 2e-3;

/// One kind, as the nearest objects show it.
pub(super) struct Sketch {
    pub name: String,
    pub places: Vec<usize>,
    pub parameters: Parameters,
}

/// A true particle and its nearest object, with the place that this is listed for.
struct Neighbours {
    truth: Polar,
    object: Polar,
    listed_for: usize,
}

fn neighbours(event: &SimulatedEvent, place: usize) -> Option<Neighbours> {
    let truth = Polar::of(&event.truth[place]);
    let distance = |it: &Neighbours| {
        truth.squared_separation(it.object) + (PT_AS_AN_ANGLE * (truth.log_pt - it.object.log_pt)).powi(2)
    };
    let all = event.objects.iter().map(|it| Neighbours {
        truth,
        object: Polar::of(&it.momentum),
        listed_for: it.place,
    });
    all.filter(|it| distance(it) < CONE * CONE).min_by(|a, b| distance(a).total_cmp(&distance(b)))
}

pub(super) fn sketch(rules: &Rules, events: &[SimulatedEvent]) -> Result<Vec<Sketch>, String> {
    let (roster, places) = (&rules.roster, 0..rules.visibles);
    let of_place = |place: usize| Vec::from_iter(events.iter().filter_map(|event| neighbours(event, place)));
    let nearest: Vec<_> = places.clone().map(of_place).collect();

    // Each place is labelled by the first place of its kind.
    let mut labels: Vec<_> = places.clone().map(|place| roster.first_of_its_family(place)).collect();
    let mut join = |one: usize, other: usize| {
        let (kept, dropped) = (labels[one].min(labels[other]), labels[one].max(labels[other]));
        labels.iter_mut().filter(|label| **label == dropped).for_each(|label| *label = kept);
    };
    rules.groups.iter().for_each(|group| group.iter().for_each(|&place| join(place, group[0])));
    for (place, own) in nearest.iter().enumerate() {
        let count = |column: &usize| own.iter().filter(|it| it.listed_for == *column).count();
        let is_often = |column: &usize| count(column) as f64 >= OFTEN * events.len() as f64;
        let likeliest = places.clone().max_by_key(count).filter(is_often).ok_or_else(|| unmatched(place))?;
        let is_family = roster.is_starred(place) || roster.is_starred(likeliest);
        if is_family && likeliest != roster.first_of_its_family(place) {
            let [found, named] = [likeliest, place].map(|place| &roster.0[place]);
            return Err(format!(
                "true{} is mostly measured as {found}, but `particles` has {named} in its place: both must be in \
                 order of emission",
                place + 1
            ));
        }
        let others = places.clone().filter(|&column| !is_family && !roster.is_starred(column));
        others.filter(is_often).for_each(|column| join(place, column));
    }

    let kind = |first: usize| {
        let places: Vec<_> = places.clone().filter(|&place| labels[place] == first).collect();
        let own =
            places.iter().flat_map(|&place| &nearest[place]).filter(|it| places.contains(&it.listed_for));
        Sketch { name: name(rules, &places), parameters: parameters(&Vec::from_iter(own)), places }
    };
    Ok(places.clone().filter(|&place| labels[place] == place).map(kind).collect())
}

fn unmatched(place: usize) -> String {
    format!(
        "true{} has an object within ΔR = {CONE} in hardly any event: check the columns and their units",
        place + 1
    )
}

fn name(rules: &Rules, places: &[usize]) -> String {
    let numbers: Vec<_> = places.iter().map(|place| (place + 1).to_string()).collect();
    match rules.roster.is_starred(places[0]) {
        true => rules.roster.0[places[0]].clone(),
        false => format!("visible{} {}", if places.len() > 1 { "s" } else { "" }, numbers.join(", ")),
    }
}

fn parameters(nearest: &[&Neighbours]) -> Parameters {
    let values = |of: &dyn Fn(&Neighbours) -> f64| Vec::from_iter(nearest.iter().map(|it| of(it)));
    let median = |of: &dyn Fn(&Neighbours) -> f64| quantiles(&values(of), [0.5])[0];
    let [low, bias, high] = quantiles(&values(&|it| it.object.log_pt - it.truth.log_pt), [0.16, 0.5, 0.84]);
    let turn = median(&|it| it.truth.squared_separation(it.object).sqrt());
    Parameters {
        pivot: median(&|it| it.truth.log_pt),
        root_of_size: median(&|it| it.truth.with_mass(0.0).size().sqrt()),
        bias,
        turn: turn.max(LEAST_TURN),
        width: (0.5 * (high - low)).max(NARROWEST),
        directions: if turn > LEAST_TURN { Directions::Turned } else { Directions::Straight },
        family: None,
    }
}
