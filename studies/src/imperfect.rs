//! Fits to imperfect data: with the right model, and with a wrong one.

use crate::case::{Case, RESOLUTION, measured, table};
use crate::docs::Docs;
use anyhow::Result;
use cascade_runtime::prelude::*;
use rand::RngExt;

const PAGE: &str = "imperfect-data.md";
pub const WIDTHS: [f64; 4] = [2.5, 2.0, 0.0, 0.0];

pub fn effects(docs: &Docs) -> Result<()> {
    let new = Effects::new;
    let all = || measured().widths(&WIDTHS).unordered(&[1, 2]);
    let tops = new().resolution(&[0.12, 0.02]);
    let cases = [
        Case::new("perfect events", 1000, new())?,
        Case::new("resolution 0.1, 0.1, 0.02, 0.02", 1000, measured())?,
        Case::new("widths of 0.5% on the first two masses", 100, new().widths(&WIDTHS))?,
        Case::new("20% background, its fraction fitted", 100, new().background(0.2))?
            .assuming(new().fitted_background()),
        Case::new("visibles 1 and 2 unordered", 100, new().unordered(&[1, 2]))?,
        Case::new("resolution, widths, background and unordered visibles", 400, all().background(0.2))?
            .assuming(all().fitted_background()),
        Case::new("3,000 events rounded to five digits", 100, new())?.distorted(3000, rounded),
        Case::new("weights of 1 and 4 on perfect events, which is warned of", 300, new())?
            .distorted(450, weighted_by_a_step),
        Case::new("weights of 1 and 4, with resolution", 300, measured())?.distorted(450, weighted_by_a_step),
        Case {
            options: FitOptions::new().effects(tops.clone()).fix("Y", 80.4).fix("invisible", 0.0),
            reported: &[2],
            ..Case::new("the top from 800 decays, weighted by 1 / efficiency in m(bℓ)", 300, tops)?
                .of("2+2", &[173.0, 80.4, 0.0])?
                .distorted(2000, weighted_by_an_efficiency)
        },
        Case::new(
            "2+2+2 (500, 350, 200, 100), resolution 0.1, 0.02, 0.02",
            100,
            new().resolution(&RESOLUTION[1..]),
        )?
        .of("2+2+2", &[500.0, 350.0, 200.0, 100.0])?,
        Case::new("3+3 (500, 300, 100), resolution 0.1, 0.1, 0.02, 0.02", 100, measured())?
            .of("3+3", &[500.0, 300.0, 100.0])?,
        Case::new("2+2+2+2 (600, 480, 350, 200, 100), resolution 0.1, 0.1, 0.02, 0.02", 100, measured())?
            .of("2+2+2+2", &[600.0, 480.0, 350.0, 200.0, 100.0])?,
    ];
    table(docs, PAGE, "effects", &cases)
}

pub fn mismodelling(docs: &Docs) -> Result<()> {
    let scaled = |factor: f64| Effects::new().resolution(&RESOLUTION.map(|error| factor * error));
    let direct_decays =
        cascade_topologies::find("5")?.sample(&Spectrum::new(&[500.0, 100.0])?, 5000, &mut seeded_rng(0))?;
    let other_shape = measured().background(0.2).background_sample(direct_decays);
    let cases = [
        Case::new("resolution taken 30% too small", 40, measured())?.assuming(scaled(0.7)),
        Case::new("resolution taken 30% too large", 40, measured())?.assuming(scaled(1.3)),
        Case::new("resolution, and 20% direct five-body decays fitted as mixed events", 40, other_shape)?
            .assuming(measured().fitted_background()),
    ];
    table(docs, PAGE, "mismodelling", &cases)
}

fn rounded(events: Events, _: u64) -> Result<Events> {
    let round = |momentum: &Momentum| {
        let [energy, px, py, pz] =
            momentum.components().map(|value| format!("{value:.4e}").parse().unwrap_or(value));
        Momentum::new(energy, px, py, pz)
    };
    Ok(Events::new(events.visibles(), events.iter().flatten().map(round).collect())?)
}

/// Keeps a quarter of the events whose first two visibles are lighter than 200 GeV.
pub fn weighted_by_a_step(events: Events, seed: u64) -> Result<Events> {
    weighted(&events, seed, |mass| if mass < 200.0 { 0.25 } else { 1.0 })
}

/// Keeps the fewest events near the endpoint, where they tell the most.
fn weighted_by_an_efficiency(events: Events, seed: u64) -> Result<Events> {
    weighted(&events, seed, |mass| (1.0 - mass / 170.0).max(0.1))
}

/// Keeps each event with an efficiency that depends on the mass of its first two visibles, and weights it by the inverse.
fn weighted(events: &Events, seed: u64, efficiency: fn(f64) -> f64) -> Result<Events> {
    let efficiency = |event: &[Momentum]| efficiency((2.0 * event[0].dot(&event[1])).sqrt());
    let mut rng = seeded_rng(!seed);
    let kept: Vec<_> = events.iter().filter(|event| rng.random_bool(efficiency(event))).collect();
    let weights: Vec<_> = kept.iter().map(|event| efficiency(event).recip()).collect();
    Ok(Events::new(events.visibles(), kept.concat())?.with_weights(&weights)?)
}
