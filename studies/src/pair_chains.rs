//! Whether the probabilities that `identify` gives to pairs of chains come true.

use crate::case::EFFECTIVE_DRAWS;
use crate::claims::{self, Claim};
use crate::docs::Docs;
use crate::priors::{SCALES, claim, drawn_spectrum};
use anyhow::Result;
use cascade_runtime::prelude::*;
use cascade_runtime::{Prior, Simulation, identify};
use rayon::prelude::*;

/// The numbers of pairs, and of their toys. Only the smallest samples leave enough doubt to test the lower claims.
const SAMPLES: [(usize, u64); 3] = [(5, 100), (20, 100), (100, 40)];

pub fn run(docs: &Docs) -> Result<()> {
    let mut rows = Vec::new();
    // A quick look takes the smallest alone.
    for &(pairs, toys) in &SAMPLES[..if docs.effort < 0.01 { 1 } else { 3 }] {
        for has_missing in [false, true] {
            let title = format!(
                "{pairs} pairs {} the missing momentum",
                if has_missing { "with" } else { "without" }
            );
            if docs.wants(&title) {
                let toys = (0..docs.part_of(toys)).into_par_iter().map(|seed| toy(pairs, has_missing, seed));
                let (claims, untested): (Vec<_>, Vec<bool>) = toys.collect::<Result<_>>()?;
                let untested = untested.into_iter().filter(|it| *it).count();
                rows.push([vec![title], claims::cells(&claims), vec![untested.to_string()]].concat());
                eprintln!("{}", rows[rows.len() - 1].join(" | "));
            }
        }
    }
    let headings = [&["toys"][..], &claims::HEADINGS, &["with a chain untested"]].concat();
    docs.table("pairs.md", "chains", &headings, &rows)
}

/// The four chains take turns at being the true one, with a spectrum from the prior.
fn toy(pairs: usize, has_missing: bool, seed: u64) -> Result<(Claim, bool)> {
    let rivals: Vec<_> =
        cascade_topologies::pairs().iter().copied().filter(|it| it.visibles() == 6).collect();
    let (truth, mut rng) = (rivals[seed as usize % rivals.len()], seeded_rng(seed));
    let spectrum = Spectrum::new(&drawn_spectrum(truth.stages() + 1, Prior::Flat, &mut rng))?;
    let smeared = Effects::new().resolution(&[0.1; 6]);
    let effects = if has_missing { smeared.missing_resolution(15.0) } else { smeared };

    let events =
        truth.simulate(&spectrum, pairs, &Simulation::new().effects(effects.clone()), &mut rng)?.events;
    let options = FitOptions::new().effects(effects).max_mass(SCALES[1]).draws(EFFECTIVE_DRAWS).seed(seed);
    let ranked = identify(&rivals, &events, &options)?;
    Ok((claim(&ranked, truth), ranked.ranking.iter().any(|it| it.probability.is_none())))
}

#[cfg(test)]
mod tests {
    /// The true chain's third round in this toy is drawn to a false peak of its emulator.
    #[test]
    fn a_finer_round_that_goes_astray_does_not_hand_the_lead_to_a_wrong_chain() {
        let (claim, _) = super::toy(20, false, 99).unwrap();
        assert!(claim.is_right || claim.probability < 0.95, "a wrong chain has {}", claim.probability);
    }
}
