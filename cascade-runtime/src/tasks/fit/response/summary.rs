//! A learnt response in a few numbers, and its functions beside the particles that they were learnt from.

use crate::data::response::transfer::{Deviates, GAUSSIANS};
use crate::data::response::{Kind, Match, Response};
use crate::kinematics::momentum::Momentum;
use crate::kinematics::polar::Polar;
use crate::numeric::random::{Purpose, Quasirandom};
use crate::numeric::statistics::quantiles;
use std::sync::Arc;

/// Both histograms of a comparison take the objects within this ΔR of their particles.
const CONE: f64 = 0.4;

/// The function's own histogram measures each particle so often.
const REPEATS: usize = 16;

/// What a fit has learnt from the simulation of its [response](crate::Effects::response).
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct ResponseFit {
    /// The number of simulated events that it was learnt from.
    pub events: usize,
    /// Their pole masses, from the parent down. Empty without the invisible particles.
    pub masses: Vec<f64>,
    /// One for each kind of visible.
    pub transfer_functions: Vec<TransferFunction>,
    /// The median size in GeV of the missing momentum's own error, if the fit used it.
    pub missing_noise: Option<f64>,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) learnt: Arc<Response>,
}

/// What the detector makes of one kind of visible.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct TransferFunction {
    /// A starred name, or such as `visibles 2, 4`.
    pub name: String,
    /// The numbers of its places, from 1.
    pub visibles: Vec<usize>,
    /// The simulated particles that have an object, and the fraction that have none.
    pub matched: usize,
    /// See `matched`.
    pub lost: f64,
    /// The 16%, 50% and 84% points of measured over true pT, among those that have one.
    pub ratios: [f64; 3],
    /// The mean number of spare objects within the cuts, before events are selected.
    pub spares: f64,
    /// The share of an object's error that enters the missing momentum, if the fit used that.
    pub missing_share: Option<f64>,
}

/// The true pT in GeV, measured over true pT, and the weight of each particle that has an object.
#[doc(hidden)]
#[allow(missing_docs, reason = "for the report alone")]
pub struct Ratios {
    pub simulated: Vec<[f64; 3]>,
    pub learnt: Vec<[f64; 3]>,
}

impl ResponseFit {
    pub(crate) fn new(response: &Arc<Response>) -> Self {
        Self {
            events: response.events,
            masses: response.masses.clone(),
            transfer_functions: (0..response.kinds.len())
                .map(|kind| transfer_function(response, kind))
                .collect(),
            missing_noise: response.balance.as_ref().map(|balance| balance.noise.median()),
            learnt: Arc::clone(response),
        }
    }

    /// For the transfer function with this index: the simulation's objects, and those that it makes of the same particles.
    #[doc(hidden)]
    pub fn ratios(&self, index: usize) -> Ratios {
        let kind = &self.learnt.kinds[index];
        let (gate, sequence) = (
            self.learnt.selection.gates[kind.places[0]],
            Quasirandom::new(&mut Purpose::Responses.stream(0, 0)),
        );
        let entry = |truth: &Momentum, object: &Momentum, weight: f64| {
            let is_near = Polar::of(truth).squared_separation(Polar::of(object)) < CONE * CONE;
            (is_near && gate.admits(object)).then(|| [truth.pt(), object.pt() / truth.pt(), weight])
        };
        let remeasured = |number: usize| {
            let Match { truth, weight, .. } = &kind.matches[number / REPEATS];
            let reading = kind.transfer.measure(truth, Deviates::draw(&mut sequence.point(number)));
            entry(truth, &reading.momentum, weight * reading.found)
        };
        Ratios {
            simulated: kind
                .matches
                .iter()
                .filter_map(|it| entry(&it.truth, &it.object?, it.weight))
                .collect(),
            learnt: (0..REPEATS * kind.matches.len()).filter_map(remeasured).collect(),
        }
    }
}

fn transfer_function(response: &Response, index: usize) -> TransferFunction {
    let Kind { name, places, matches, spares, .. } = &response.kinds[index];
    let ratios = response.kinds[index].ratios();
    TransferFunction {
        name: name.clone(),
        visibles: places.iter().map(|place| place + 1).collect(),
        matched: ratios.len(),
        lost: 1.0 - ratios.len() as f64 / matches.len() as f64,
        ratios: quantiles(&ratios, [0.16, 0.5, 0.84]),
        spares: spares.map_or(0.0, |spares| spares.mean),
        missing_share: missing_share(response, index),
    }
}

/// That of each Gaussian, weighted by the squared errors that it makes.
fn missing_share(response: &Response, index: usize) -> Option<f64> {
    let (balance, kind, mut squares) = (response.balance.as_ref()?, &response.kinds[index], [0.0; GAUSSIANS]);
    for (truth, object) in kind.matches.iter().filter_map(|it| Some((it.truth, it.object?))) {
        let chances = kind.transfer.chances_of(Polar::of(&truth), Polar::of(&object));
        let square = (truth.pt() - object.pt()).powi(2);
        squares.iter_mut().zip(chances).for_each(|(sum, chance)| *sum += chance * square);
    }
    let shared =
        (0..GAUSSIANS).map(|gaussian| squares[gaussian] * balance.share(index, Some(gaussian)).of_truth);
    Some(shared.sum::<f64>() / squares.iter().sum::<f64>().max(f64::MIN_POSITIVE))
}
