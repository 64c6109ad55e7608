//! What is known of single events at given masses.

use crate::data::counts::Counts;
use crate::tasks::fit::estimate::Estimate;
use crate::tasks::fit::warning::Warning;

/// The result for some events. It prints as a summary, and its [`warnings`](Self::warnings) print apart.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Reconstruction {
    /// One for each event that was given. It is `None` if the event is left out, or if nothing explains it.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub events: Vec<Option<Reconstructed>>,
    /// The heavy particles in the order of each event's momenta: the index of the mass from 0, and the side from 1.
    pub heavy_particles: Vec<[usize; 2]>,
    /// What became of the events.
    pub counts: Counts,
    /// The number of events that only a far tail explains, so that their spreads rest on under ten effective points.
    pub rough: u64,
    /// What was taken from the reference sample: the production, and any fitted fraction or angular weights.
    pub nuisances: Vec<Estimate>,
    /// What the user should know before using the result.
    pub warnings: Vec<Warning>,
}

/// The posterior of one event. All but its density and its signal probability take it to be signal.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reconstructed {
    /// ln of the signal's density, in GeV and normalised within the cuts.
    pub log_density: f64,
    /// It is 1 unless the effects have a background.
    pub signal_probability: f64,
    /// The most probable permutation.
    pub permutation: Permutation,
    /// For each heavy particle, the posterior means of E, px, py and pz, over all permutations.
    pub momenta: Vec<[f64; 4]>,
    /// Their standard deviations.
    pub errors: Vec<[f64; 4]>,
    /// As many as were asked for.
    pub draws: Vec<Draw>,
}

/// One way to put an event's objects into the visibles' places.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Permutation {
    /// For each place, the index of its object among the event's visibles and then its spare objects, as they were
    /// given. It is `None` for a particle that has left no object.
    pub objects: Vec<Option<usize>>,
    /// It includes that of all equivalent ones, which only swap like visibles of one decay or two like chains.
    pub probability: f64,
}

/// One possible history of an event, drawn from its posterior.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Draw {
    /// Its permutation.
    pub permutation: Permutation,
    /// E, px, py and pz of each heavy particle.
    pub momenta: Vec<[f64; 4]>,
}
