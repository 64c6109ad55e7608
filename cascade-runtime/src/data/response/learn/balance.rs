//! The widths of the recoil and of what is not listed, beside the [shares](super::shares) of the missing momentum.

use super::examples::SimulatedEvent;
use super::shares;
use crate::data::response::balance::{Balance, RECOIL_POWER};
use crate::data::response::radiation::{Radiation, UNLISTED_POWER};
use crate::data::response::selection::Selection;
use crate::data::response::{Kind, Match};
use crate::kinematics::momentum::{Transverse, summed_pt};
use crate::numeric::point::dot;
use crate::numeric::statistics::quantiles;
use crate::numeric::student::Student;

/// All widths are at least this fraction of the median missing pT. Few points of an integral would meet narrower ones.
const NARROWEST: f64 = 0.05;

/// So many events give a width to a tenth.
const FEWEST_IN_A_GROUP: usize = 60;

/// An event in which each place without a star has an object of its own.
struct Whole<'a> {
    event: &'a SimulatedEvent,
    /// Those of each kind.
    matches: Vec<&'a [Match]>,
}

/// None if no event has the objects that it needs.
pub(super) fn learn(kinds: &[Kind], selection: &Selection, events: &[SimulatedEvent]) -> Option<Balance> {
    let all: Vec<_> =
        events.iter().enumerate().filter_map(|(index, it)| Whole::new(kinds, index, it)).collect();
    let sizes = Vec::from_iter(events.iter().flat_map(|event| event.missing).map(|[px, py]| px.hypot(py)));
    let least = NARROWEST * quantiles(&sizes, [0.5])[0];
    let fit = |squares: &[f64], weights: &[f64], power: f64| {
        let knee = Student::fit(squares, weights, power).knee.max(Student::with_median(least, power).knee);
        Some(Student { knee, power }).filter(|_| knee.is_normal() && !squares.is_empty())
    };
    let width = |group: &[&Whole], pt: fn(&SimulatedEvent) -> Transverse, power: f64| {
        let squares = Vec::from_iter(group.iter().map(|it| pt(it.event)).map(|pt| dot(&pt, &pt)));
        fit(&squares, &Vec::from_iter(group.iter().map(|it| it.event.weight)), power)
    };
    let recoil_of = |group: &[&Whole]| width(group, |event| summed_pt([0.0; 2], &event.truth), RECOIL_POWER);
    let (recoil, unlisted) =
        (recoil_of(&Vec::from_iter(&all))?, width(&Vec::from_iter(&all), unlisted, UNLISTED_POWER)?);

    // The family with the most spare objects holds the jets.
    let families = kinds.iter().enumerate().filter_map(|(index, kind)| Some((index, kind.spares?)));
    let radiation = families.max_by(|a, b| a.1.mean.total_cmp(&b.1.mean)).map(|(kind, spares)| {
        let places = &kinds[kind].places;
        let room = selection.gates[places[0]].room;
        let count = |it: &Whole| {
            it.event.objects_for(places).count() - it.matches[kind].iter().flat_map(|it| it.object).count()
        };
        let groups = by_their_spares(&all, count, room - places.len());
        let widening = |group: &Vec<_>| recoil_of(group).map_or(1.0, |own| own.median() / recoil.median());
        Radiation::new(kind, &spares, room, unlisted, groups.iter().map(widening).collect())
    });
    let (shares, noise) = shares::learn(kinds, all.iter().map(|it| (it.event, it.matches.clone())), fit)?;
    let width_error = 0.75 / all.iter().map(|it| it.event.weight).sum::<f64>().sqrt();
    Some(Balance { radiation, noise, recoil, shares, width_error })
}

/// The missing momentum plus that of all listed objects.
fn unlisted(event: &SimulatedEvent) -> Transverse {
    summed_pt(event.missing.unwrap_or_default(), &Vec::from_iter(event.objects.iter().map(|it| it.momentum)))
}

/// The events that `count` no spare object, those with one, and so on. The last group has all the rest, and comes at
/// `most` spare objects, or before one would be too small.
fn by_their_spares<'a>(
    all: &'a [Whole<'a>],
    count: impl Fn(&Whole) -> usize,
    most: usize,
) -> Vec<Vec<&'a Whole<'a>>> {
    let mut groups = vec![Vec::from_iter(all)];
    for spares in 0..most {
        let (own, rest): (Vec<_>, Vec<_>) = groups[spares].iter().partition(|it| count(it) == spares);
        if own.len().min(rest.len()) < FEWEST_IN_A_GROUP {
            break;
        }
        groups.splice(spares.., [own, rest]);
    }
    groups
}

impl<'a> Whole<'a> {
    fn new(kinds: &'a [Kind], index: usize, event: &'a SimulatedEvent) -> Option<Self> {
        let of_kind = |kind: &'a Kind| {
            let own = &kind.matches[index * kind.places.len()..][..kind.places.len()];
            (kind.spares.is_some() || own.iter().all(|it| it.object.is_some())).then_some(own)
        };
        Some(Self { event, matches: kinds.iter().map(of_kind).collect::<Option<_>>()? })
    }
}
