//! The warnings of a response that rests on too little, and of jets that have none.

use crate::data::events::Events;
use crate::data::response::Kind;
use crate::numeric::statistics::quantiles;
use crate::tasks::fit::problem::Problem;
use crate::tasks::fit::warning::Warning;

/// With fewer matched particles of a kind, its tails rest on the priors, and their errors are far from Gaussian.
const ENOUGH_MATCHED: usize = 500;

/// A kind without a star loses no particle, so this fraction without an object means that the table has wrong ones.
const MANY_UNMATCHED: f64 = 0.1;

/// This fraction of the data's objects may lie beyond the simulation's range of pT, and so many more by chance.
const TOLERATED_BEYOND: f64 = 0.04;
const BY_CHANCE: f64 = 4.0;

/// A shower takes more than this fraction from the median jet, and less from a lepton.
const LOSS_OF_A_JET: f64 = 0.015;

/// A jet's mass is above this many GeV, and its quartiles differ by more than the next fraction.
const JET_MASS: f64 = 1.0;
const JET_MASS_SPREAD: f64 = 0.1;

pub(crate) fn warnings(problem: &Problem) -> Vec<Warning> {
    let Some(response) = &problem.options.effects.response else { return Vec::from_iter(like_jets(problem)) };
    let of_kind = |kind| few_matched(kind).into_iter().chain(beyond(problem.events, kind));
    let is_uncorrected = response.balance.is_none() && problem.options.calibrations.is_empty();
    let of_jets =
        (is_uncorrected && response.kinds.iter().any(loses_energy)).then_some(Warning::NoInvisibles);
    response.kinds.iter().flat_map(of_kind).chain(of_jets).collect()
}

fn loses_energy(kind: &Kind) -> bool {
    quantiles(&kind.ratios(), [0.5])[0] < 1.0 - LOSS_OF_A_JET
}

fn few_matched(kind: &Kind) -> Option<Warning> {
    let (matched, particles) =
        (kind.matches.iter().filter(|it| it.object.is_some()).count(), kind.matches.len());
    let kind_name = kind.name.clone();
    if kind.spares.is_none() && (matched as f64) < (1.0 - MANY_UNMATCHED) * particles as f64 {
        return Some(Warning::WrongObjects { kind: kind_name, unmatched: particles - matched, particles });
    }
    (matched < ENOUGH_MATCHED).then_some(Warning::FewMatched { kind: kind_name, matched })
}

fn beyond(events: &Events, kind: &Kind) -> Option<Warning> {
    let objects = (0..events.len()).flat_map(|event| events.objects(event));
    let momenta: Vec<_> =
        objects.filter(|it| kind.places.contains(&it.place)).map(|it| it.momentum.pt()).collect();
    let range = kind.covered;
    let count = momenta.iter().filter(|pt| !(range[0]..=range[1]).contains(*pt)).count();
    let is_many = count as f64 > TOLERATED_BEYOND * momenta.len() as f64 + BY_CHANCE;
    is_many.then(|| Warning::BeyondTheResponse {
        kind: kind.name.clone(),
        count,
        objects: momenta.len(),
        range,
    })
}

/// A calibration is one of the remedies.
fn like_jets(problem: &Problem) -> Option<Warning> {
    let Problem { events, options, .. } = *problem;
    let is_jet = |&place: &usize| {
        let [low, median, high] =
            quantiles(&Vec::from_iter(events.iter().map(|event| event[place].mass)), [0.25, 0.5, 0.75]);
        let is_spread = (median - low).min(high - median) > 0.5 * JET_MASS_SPREAD * median;
        median > JET_MASS && is_spread && options.effects.relative_error(place, events[0][place].energy) > 0.0
    };
    if !options.effects.has_resolution() || !options.calibrations.is_empty() {
        return None;
    }
    let visibles: Vec<_> = (0..events.visibles()).filter(is_jet).map(|place| place + 1).collect();
    (!visibles.is_empty()).then_some(Warning::LikeJets { visibles })
}
