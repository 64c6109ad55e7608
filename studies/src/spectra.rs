//! The spectra of reconstructed top pairs, beside the true ones.

use crate::docs::Docs;
use crate::jets::{TOP, top_physics};
use anyhow::Result;
use cascade_report::plot::{Axis, COLOURS, Histogram, INK, Mark, Panel, figure};
use cascade_runtime::Reconstructor;
use cascade_runtime::prelude::*;

const SIMULATED_MASSES: [f64; 3] = [172.5, 80.385, 0.0];
const DRAWS: usize = 20;
const BINS: usize = 20;

/// E, px, py and pz of the two tops.
type Tops = [[f64; 4]; 2];

struct Quantity {
    title: &'static str,
    range: [f64; 2],
    values: fn(&Tops) -> Vec<f64>,
}

const QUANTITIES: [Quantity; 2] = [
    Quantity {
        title: "pT of each top (GeV)",
        range: [0.0, 400.0],
        values: |tops| tops.iter().map(|[_, px, py, _]| px.hypot(*py)).collect(),
    },
    Quantity {
        title: "mass of the pair (GeV)",
        range: [300.0, 1100.0],
        values: |tops| {
            let [energy, px, py, pz] = sum(tops.iter().copied());
            vec![(energy * energy - px * px - py * py - pz * pz).sqrt()]
        },
    },
];

/// The first half of Pythia's simulation teaches the response, and the second is reconstructed.
pub fn plot(docs: &Docs) -> Result<()> {
    let (pair, simulation) = (TOP.pair()?, TOP.simulation()?);
    let half = simulation.len() / 2;
    let count = (docs.part_of(half as u64) as usize).clamp(50, half);
    let [taught, events] = [0..half, half..half + count].map(|rows| simulation.subset(&Vec::from_iter(rows)));
    let options = FitOptions::new().effects(top_physics().max_eta(2.5).response(taught));
    let reconstructor = Reconstructor::new(&*pair, &Spectrum::new(&SIMULATED_MASSES)?, &events, &options)?;
    let result = reconstructor.draws(DRAWS).reconstruct(&events)?;

    let tops = |heavy_particles: &[[f64; 4]]| [heavy_particles[0], heavy_particles[3]];
    let explained = || result.events.iter().flatten();
    let truths = Vec::from_iter((0..events.len()).map(|event| true_tops(events.truth(event))));
    let means = Vec::from_iter(explained().map(|event| tops(&event.momenta)));
    let draws = Vec::from_iter(explained().flat_map(|event| &event.draws).map(|draw| tops(&draw.momenta)));
    let panels = QUANTITIES.map(|Quantity { title, range, values }| {
        let counts = |all: &[Tops]| Histogram::new(all.iter().flat_map(values), range, BINS);
        let with_errors = counts(&truths).centres().map(|(x, count)| (x, count, count.sqrt())).collect();
        Panel::new(Axis::linear(title), Axis::linear("entries"))
            .with(Mark::Filled(counts(&draws).scaled(1.0 / DRAWS as f64)), COLOURS[0], "from draws")
            .with(Mark::Dashes(counts(&means).centres().collect()), COLOURS[3], "from mean momenta")
            .with(Mark::Points(with_errors), INK, "true")
    });
    docs.plot("top-spectra", &figure(&panels, 2, (520, 380)))
}

/// The truth lists each side's quark and lepton, and then the two neutrinos.
fn true_tops(truth: &[Momentum]) -> Tops {
    [[0, 1, 4], [2, 3, 5]].map(|daughters| sum(daughters.map(|daughter| truth[daughter].components())))
}

fn sum(momenta: impl IntoIterator<Item = [f64; 4]>) -> [f64; 4] {
    momenta.into_iter().fold([0.0; 4], |total, next| std::array::from_fn(|axis| total[axis] + next[axis]))
}
