//! The parameters that the laboratory adds to a fit, and where they start.

use crate::data::effects::Effects;
use crate::data::events::Events;
use crate::data::laboratory::Unknown;
use crate::inference::parameters::{Parameter, Parameters};
use crate::inference::peak::Peak;
use crate::kinematics::chains::Chains;
use crate::model::sample::Sample;
use crate::numeric::random::{Purpose, normal};

/// After the search, each of them is spread by this much about its typical value.
const FIRST_SPREAD: f64 = 0.15;

pub(crate) fn unknowns(chains: Chains, effects: &Effects, events: &Events) -> Vec<Unknown> {
    if effects.are_in_the_laboratory() { Unknown::all(chains, effects, events) } else { Vec::new() }
}

pub(super) fn parameters(chains: Chains, effects: &Effects, events: &Events) -> Vec<Parameter> {
    let parameter = |Unknown { name, range, .. }| Parameter { name: name.to_owned(), range, fixed: None };
    unknowns(chains, effects, events).into_iter().map(parameter).collect()
}

/// The search moves only the masses.
pub(super) fn held(sample: &Sample, parameters: &Parameters) -> Parameters {
    let unknowns = unknowns(sample.chains, sample.effects, sample.arrangements.events);
    parameters.with_nuisances_at(&Vec::from_iter(unknowns.iter().map(|it| it.typical)))
}

/// A peak of the search, with room in the parameters that it held.
pub(crate) fn released(sample: &Sample, mut peak: Peak) -> Peak {
    let mut rng = Purpose::Scan.stream(sample.seed, 1);
    for point in &mut peak.points {
        point[sample.chains.masses()..]
            .iter_mut()
            .for_each(|value| *value += FIRST_SPREAD * normal(&mut rng));
    }
    peak
}
