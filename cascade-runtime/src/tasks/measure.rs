//! True events as an experiment would have them.

use super::topology::Topology;
use crate::data::counts::Counts;
use crate::data::distinct::Distinct;
use crate::data::effects::Effects;
use crate::data::events::Events;
use crate::error::Error;
use crate::numeric::random::stream;
use crate::simulate::detector::Detector;

/// Smears the energies and any missing momentum of a generator's events, applies the cuts, and shuffles the
/// unordered visibles. It gives the events that pass, and counts the others. Exact repeats count once.
///
/// # Errors
/// If the effects do not suit the chain or are no detector's, or no event passes the cuts.
pub fn measure(
    chain: &dyn Topology,
    truth: &Events,
    effects: &Effects,
    seed: u64,
) -> Result<(Events, Counts), Error> {
    truth.check_against_all(chain.chains())?;
    effects.check_a_detector_has_them(truth)?;
    // Once they are smeared, repeats could no longer be told from new events.
    let distinct = Distinct::new(truth);
    let rng = &mut stream(seed, 0);
    let (events, mut counts) = Detector::new(chain.chains(), effects, rng)?.observe(&distinct.events, rng)?;
    counts.include(&distinct.counts());
    Ok((events, counts))
}
