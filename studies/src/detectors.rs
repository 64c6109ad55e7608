//! What a real detector adds: energy scales, jets of any mass, and a response that only a calibration knows.

use crate::case::{Case, GLUINO, measured, table};
use crate::docs::Docs;
use anyhow::Result;
use cascade_runtime::Simulation;
use cascade_runtime::prelude::*;
use rand::RngExt;

const TOP: [f64; 3] = [173.0, 80.4, 0.0];

/// The jets keep this fraction of their energy, unknown to the fit.
const RESPONSE: f64 = 0.93;

fn lose_energy(events: Events, _: u64) -> Result<Events> {
    let lowered = |(visible, momentum): (usize, &Momentum)| {
        let [energy, px, py, pz] =
            momentum.components().map(|it| if visible < 2 { RESPONSE * it } else { it });
        Momentum::new(energy, px, py, pz)
    };
    Ok(Events::new(4, events.iter().flat_map(|event| event.iter().enumerate().map(lowered)).collect())?)
}

/// Each toy is calibrated on samples of its own, with all masses so many GeV higher.
fn calibrated(options: FitOptions, toy: u64, shifts: &[f64]) -> Result<FitOptions> {
    let mut rng = seeded_rng(!toy);
    shifts.iter().try_fold(options, |options, shift| {
        let truth = Spectrum::new(&Vec::from_iter(GLUINO.iter().map(|mass| mass + shift)))?;
        let simulated = cascade_topologies::find("2+2+3")?.simulate(
            &truth,
            600,
            &Simulation::new().effects(measured()),
            &mut rng,
        )?;
        Ok(options.calibration(lose_energy(simulated.events, toy)?, &truth))
    })
}

fn tops() -> Effects {
    Effects::new().resolution(&[0.12, 0.02]).angular("Y", &[0.3, 0.7, 0.0])
}

/// As many top decays, whose b has a new mass in each: 4 GeV and an exponential tail of 7, as Delphes' jets have.
fn with_jet_masses(events: Events, toy: u64) -> Result<Events> {
    let (chain, mut rng) = (cascade_topologies::find("2+2")?, seeded_rng(!toy));
    let mut momenta = Vec::new();
    for _ in 0..events.len() {
        let mass = (4.0 - 7.0 * (1.0 - rng.random::<f64>()).ln()).min(70.0);
        let truth = Spectrum::new(&TOP)?.with_visible_masses(&[mass, 0.0])?;
        let simulation = Simulation::new().boost(0.6).effects(tops());
        momenta.extend(&chain.simulate(&truth, 1, &simulation, &mut rng)?.events[0]);
    }
    Ok(Events::new(2, momenta)?)
}

pub fn stochastic_terms() -> Effects {
    Effects::new().resolution_terms(&[[1.0, 0.05], [1.0, 0.05], [0.0, 0.02], [0.0, 0.02]])
}

pub fn toys(docs: &Docs) -> Result<()> {
    let scaled = measured().scale_error(&[0.03, 0.03, 0.0, 0.0]);
    let parent = |case: Case| Case { reported: &[3], ..case };
    let lossy =
        |title| Ok::<_, anyhow::Error>(parent(Case::new(title, 60, measured())?.distorted(300, lose_energy)));
    let jets = |title, distortion| {
        let case = Case::new(title, 100, tops())?.of("2+2", &TOP)?.distorted(1000, distortion);
        Ok::<_, anyhow::Error>(Case {
            options: case.options.clone().fix("Y", TOP[1]).fix("invisible", 0.0),
            reported: &[2],
            ..case
        })
    };
    let cases = [
        parent(Case::new("jets of `1/sqrt+0.05`", 100, stochastic_terms())?.moving()),
        parent(Case::new("the jets' scale off by 3%, with `--scale-error`", 100, scaled.clone())?),
        parent(Case::new("the jets' scale off by 3%, without that option", 60, scaled)?.assuming(measured())),
        lossy("jets that lose 7%")?,
        Case {
            calibration: |options, toy| calibrated(options, toy, &[15.0]),
            ..lossy("jets that lose 7%, calibrated on 600 events 15 GeV higher")?
        },
        Case {
            calibration: |options, toy| calibrated(options, toy, &[-40.0, 60.0]),
            ..lossy("jets that lose 7%, calibrated 40 GeV lower and 60 higher")?
        },
        jets("1,000 tops whose b's mass varies", with_jet_masses)?,
        jets("1,000 tops whose b's mass varies, with `--visible-masses 0,0`", |events, toy| {
            Ok(with_jet_masses(events, toy)?.with_visible_masses(&[0.0; 2])?)
        })?,
    ];
    table(docs, "calibration.md", "toys", &cases)
}
