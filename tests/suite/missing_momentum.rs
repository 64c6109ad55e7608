//! The missing momentum of event records, and what a fit checks of its input before it starts.

use crate::tables::read_with;
use cascade_io::{ReadOptions, Reading};
use cascade_runtime::__private::{MissingDoubt, doubts_of_missing};
use cascade_runtime::prelude::*;
use cascade_runtime::{Simulation, Warning};
use cascade_tests::{chain, data};

const TOP: [f64; 3] = [173.0, 80.4, 0.0];

fn record(name: &str, change: impl Fn(String) -> String, ids: &str) -> Reading {
    let text = change(std::fs::read_to_string(data("ordinary").join(name)).unwrap());
    let options = ReadOptions::new().topology(&chain("2+2")).chain(ids.parse().unwrap()).missing(true);
    read_with(text.as_bytes(), &options).unwrap()
}

fn assert_first_is(reading: &Reading, expected: [f64; 2]) {
    let found = reading.events.missing().unwrap()[0];
    assert!((found[0] - expected[0]).hypot(found[1] - expected[1]) < 0.01, "{found:?}");
}

#[test]
fn a_history_entry_adds_nothing() {
    assert_first_is(&record("history_neutrino.hepmc", |text| text, "6,24,14"), [34.276, 22.930]);
}

#[test]
fn dark_particles_count_and_unknown_ones_are_named() {
    let with_id =
        |id: &'static str, ids| record("top_and_dark_particles.lhe", |it| it.replace("5000511", id), ids);
    let (neutrino, all) = ([-79.359, -2.152], [-160.128, -18.886]);
    for id in ["5000511", "5000512", "5000521"] {
        assert_first_is(&with_id(id, "6,24,14"), all);
    }
    for id in ["5000001", "9000042"] {
        let reading = with_id(id, "6,24,14");
        assert_first_is(&reading, neutrino);
        assert!(reading.warnings.concat().contains(&format!("unknown id {id}, which are taken as seen")));
    }
    assert_first_is(&with_id("9000042", "6,24,14/9000042"), all);
}

#[test]
fn a_column_of_lists_is_named_as_the_cause_of_having_none() {
    let reading =
        cascade_io::read(&[data("ordinary/missing_in_lists_of_one.root")], &ReadOptions::new()).unwrap();
    assert!(reading.events.missing().is_none() && reading.warnings.len() == 1);
    assert!(reading.warnings[0].contains("`met` cannot be read (it holds arrays"), "{:?}", reading.warnings);
}

fn detector(visibles: usize) -> Effects {
    Effects::new().resolution(&vec![0.1; visibles]).missing_resolution(15.0)
}

fn toy(chain: &dyn Topology, masses: &[f64], count: usize, simulation: Simulation, seed: u64) -> Events {
    let simulation = simulation.effects(detector(chain.visibles()));
    chain.simulate(&Spectrum::new(masses).unwrap(), count, &simulation, &mut seeded_rng(seed)).unwrap().events
}

fn changed(events: &Events, change: impl Fn([f64; 2]) -> [f64; 2]) -> Events {
    let missing: Vec<_> = events.missing().unwrap().iter().copied().map(change).collect();
    events.clone().with_missing(&missing).unwrap()
}

/// 2,000 toys of all kinds of production, of which the aim allows 10 to be doubted.
#[test]
fn a_right_missing_momentum_is_hardly_ever_doubted() {
    let spectra: [(&str, &[f64]); 5] = [
        ("2", &TOP[1..]),
        ("2+2", &TOP),
        ("2+2+3", &[500.0, 400.0, 150.0, 100.0]),
        ("2+2+2", &[565.0, 181.0, 144.0, 97.0]),
        ("3", &[300.0, 290.0]),
    ];
    let mut doubted = Vec::new();
    for (name, masses) in spectra {
        let single = chain(name);
        let pair = single.with(&single).unwrap();
        for seed in 0..400 {
            let topology: &dyn Topology = if seed % 2 == 0 { &single } else { &pair };
            let boost = [0.0, 0.2, 0.5, 1.0, 5.0][seed / 2 % 5];
            let count = [10, 20, 100, 500][seed / 10 % 4];
            let doubts =
                doubts_of_missing(&toy(topology, masses, count, Simulation::new().boost(boost), seed as u64));
            doubted
                .extend(doubts.first().map(|doubt| format!("{name}, {seed}, {boost}, {count}: {doubt:?}")));
        }
    }
    assert!(doubted.len() <= 2, "{doubted:#?}");
}

#[test]
fn a_wrong_unit_sign_or_angle_is_found_in_pairs_and_in_lone_decays() {
    let (w, top) = (chain("2"), chain("2+2"));
    let tops = top.with(&top).unwrap();
    for events in
        [toy(&tops, &TOP, 200, Simulation::new(), 1), toy(&w, &TOP[1..], 2000, Simulation::new(), 1)]
    {
        let doubts = |change: fn([f64; 2]) -> [f64; 2]| doubts_of_missing(&changed(&events, change));
        assert_eq!(doubts(|[px, py]| [-px, -py]), [MissingDoubt::Sign]);
        assert_eq!(doubts(|[px, py]| [px.abs(), py * px.signum()]), [MissingDoubt::HalfCircle]);
        assert_eq!(doubts(|[px, py]| [px, py.abs()]), [MissingDoubt::HalfCircle]);
        assert_eq!(doubts(|_| [0.0; 2]), [MissingDoubt::Constant(0.0)]);
        assert_eq!(doubts(|_| [3.0, 4.0]), [MissingDoubt::Constant(5.0)]);
        for doubts in [doubts(|own| own.map(|it| it * 1e3)), doubts(|own| own.map(|it| it / 1e3))] {
            assert!(matches!(doubts[..], [doubt @ MissingDoubt::Unit(..)] if doubt.rules_out_a_fit()));
        }
    }
}

#[test]
fn a_fit_refuses_a_hopeless_missing_momentum_and_is_never_ok_with_a_doubtful_one() {
    let top = chain("2+2");
    let tops = top.with(&top).unwrap();
    let events = toy(&tops, &TOP, 60, Simulation::new(), 1);
    let options = FitOptions::new().effects(detector(4)).fix("Y", TOP[1]).fix("invisible", 0.0).draws(100);
    let refusal = |events: Events| tops.fit_with(&events, &options).unwrap_err().to_string();
    assert!(refusal(changed(&events, |_| [0.0; 2])).contains("zero throughout"));
    assert!(refusal(changed(&events, |own| own.map(|it| it * 1e3))).contains("MeV"));

    let fit = tops.fit_with(&changed(&events, |[px, py]| [px, py.abs()]), &options).unwrap();
    assert!(fit.status != Status::Ok && matches!(fit.warnings[0], Warning::DoubtfulMissing { .. }), "{fit}");
}

#[test]
fn a_simulation_in_another_unit_is_refused() {
    let (top, spectrum) = (chain("2+2"), Spectrum::new(&TOP).unwrap());
    let [in_gev, in_mev] =
        [1.0, 1e3].map(|unit| cascade_tests::toy(&top, &TOP.map(|it| it * unit), 0.0, 50, 1));
    let calibrated = |sample: &Events| FitOptions::new().calibration(sample.clone(), &spectrum);
    let with_background = Effects::new().fitted_background().background_sample(in_mev.clone());
    for (data, options) in [
        (&in_gev, calibrated(&in_mev)),
        (&in_mev, calibrated(&in_gev)),
        (&in_mev, calibrated(&in_mev)),
        (&in_gev, FitOptions::new().effects(with_background)),
    ] {
        assert!(top.fit_with(data, &options).unwrap_err().to_string().contains("such as MeV"));
    }
}
