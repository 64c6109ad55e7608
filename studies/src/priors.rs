//! What the prior does to a small sample.

use crate::case::{Case, table};
use crate::claims::{self, Claim};
use crate::docs::Docs;
use anyhow::Result;
use cascade_runtime::prelude::*;
use cascade_runtime::{Identification, Prior, identify};
use rand::{Rng, RngExt};
use rayon::prelude::*;

const PAGE: &str = "few-events.md";
const PRIORS: [Prior; 2] = [Prior::Flat, Prior::ScaleFree];

/// Spectra are drawn up to the larger of these, and for the scale-free prior from the smaller.
pub const SCALES: [f64; 2] = [20.0, 2000.0];

pub fn run(docs: &Docs) -> Result<()> {
    let case = |title, topology, masses, events, prior| -> Result<Case> {
        Ok(Case {
            events,
            options: FitOptions::new().prior(prior),
            ..Case::new(title, 300, Effects::new())?.of(topology, masses)?
        })
    };
    let cases = [
        case("25 events of 3+3 (500, 300, 100), flat", "3+3", &[500.0, 300.0, 100.0], 25, Prior::Flat)?,
        case(
            "25 events of 3+3 (500, 300, 100), scale-free",
            "3+3",
            &[500.0, 300.0, 100.0],
            25,
            Prior::ScaleFree,
        )?,
        case(
            "15 events of 2+2+2 (500, 350, 200, 100), flat",
            "2+2+2",
            &[500.0, 350.0, 200.0, 100.0],
            15,
            Prior::Flat,
        )?,
        case(
            "15 events of 2+2+2 (500, 350, 200, 100), scale-free",
            "2+2+2",
            &[500.0, 350.0, 200.0, 100.0],
            15,
            Prior::ScaleFree,
        )?,
    ];
    table(docs, PAGE, "masses", &cases)?;

    let mut rows = Vec::new();
    for is_drawn in [true, false] {
        for events in [8, 20] {
            for prior in PRIORS {
                rows.push(calibration(docs, is_drawn, events, prior)?);
            }
        }
    }
    let headings = [&["spectra", "events", "prior"][..], &claims::HEADINGS].concat();
    docs.table(PAGE, "identify", &headings, &rows)
}

pub fn drawn_spectrum(count: usize, prior: Prior, rng: &mut impl Rng) -> Vec<f64> {
    let [least, most] = SCALES;
    // The largest of `count` uniform numbers, or flat in the logarithm.
    let parent = match prior {
        Prior::Flat => most * rng.random::<f64>().powf(1.0 / count as f64),
        _ => least * (most / least).powf(rng.random()),
    };
    let mut masses: Vec<_> = (1..count).map(|_| parent * rng.random::<f64>()).chain([parent]).collect();
    masses.sort_by(|a, b| b.total_cmp(a));
    masses
}

/// The chains of three visibles take turns at being the true one.
fn calibration(docs: &Docs, is_drawn: bool, events: usize, prior: Prior) -> Result<Vec<String>> {
    let chains = crate::paper::topology::with_visibles(3);
    let toy = |seed: u64| -> Result<Claim> {
        let (truth, mut rng) = (chains[seed as usize % chains.len()], seeded_rng(seed));
        let options = FitOptions::new().prior(prior).draws(200).seed(seed);
        let (masses, options) = match is_drawn {
            true => (drawn_spectrum(truth.stages() + 1, prior, &mut rng), options.max_mass(SCALES[1])),
            false => (crate::paper::topology::masses(truth).to_vec(), options),
        };
        let ranked = identify(&chains, &truth.sample(&Spectrum::new(&masses)?, events, &mut rng)?, &options)?;
        Ok(claim(&ranked, truth))
    };
    let toys: Vec<_> = (0..docs.part_of(400)).into_par_iter().map(toy).collect::<Result<_>>()?;

    let spectra = if is_drawn { "from the prior" } else { "the paper's" };
    Ok([vec![spectra.to_owned(), events.to_string(), prior.to_string()], claims::cells(&toys)].concat())
}

pub fn claim(ranked: &Identification, truth: &dyn Topology) -> Claim {
    Claim {
        probability: ranked.ranking[0].probability.unwrap_or(0.0),
        is_right: ranked.best == Some(truth.name()),
    }
}
