use crate::fit::assert_consistent;
use cascade_io::ReadOptions;
use cascade_runtime::prelude::*;
use cascade_runtime::{Rounding, Simulation, Warning, identify};
use cascade_tests::{assert_close, assert_uniform, chain, data, ladder, m2, read, spectrum, toy};

const GLUINO: [f64; 4] = [500.0, 400.0, 150.0, 100.0];

fn simulate(chain: &dyn Topology, masses: &[f64], count: usize, effects: &Effects) -> Events {
    let simulation = Simulation::new().boost(0.5).effects(effects.clone());
    chain.simulate(&spectrum(chain, masses, 0.0), count, &simulation, &mut seeded_rng(1)).unwrap().events
}

fn allowing(effects: Effects) -> FitOptions {
    FitOptions::new().effects(effects).draws(200)
}

fn rounded(events: &Events, round: impl Fn(f64) -> f64) -> Events {
    let momenta = events
        .iter()
        .flatten()
        .map(|it| it.components().map(&round))
        .map(|[e, x, y, z]| Momentum::new(e, x, y, z));
    Events::new(events.visibles(), momenta.collect()).unwrap()
}

#[test]
fn simulated_widths_and_energies_have_their_distributions() {
    let (chain, truth) = (chain("2+2"), Spectrum::new(&[500.0, 300.0, 100.0]).unwrap());
    let run = |effects| {
        chain.simulate(&truth, 5000, &Simulation::new().effects(effects), &mut seeded_rng(1)).unwrap()
    };
    let heavies = run(Effects::new().widths(&[0.0, 3.0, 0.0])).heavy_particles.unwrap();
    let angles = heavies.chunks(3).map(|heavy| ((heavy[1].mass().powi(2) - 9e4) / 900.0).atan());
    assert_uniform(angles.map(|angle| 0.5 + angle / (2.0 * 40_f64.atan())), "Breit–Wigner");

    // The first visible of a parent at rest has 160 GeV.
    let measured =
        run(Effects::new()
            .resolution_by_energy(|visible, energy| if visible == 0 { 16.0 / energy } else { 0.0 }));
    let squares = measured.events.iter().map(|event| (event[0].components()[0] - 160.0).powi(2));
    assert_close((squares.sum::<f64>() / 5000.0).sqrt(), 16.0, 0.04, "spread");
    assert!(measured.heavy_particles.is_none());
}

#[test]
fn rounded_events_cover_the_truth_and_never_rule_it_out() {
    let five_digits = |value: f64| format!("{value:.4e}").parse().unwrap();
    let roundings: [(&dyn Fn(f64) -> f64, _); 3] = [
        (&five_digits, Rounding::Digits(5)),
        (&|value| f64::from(value as f32), Rounding::Single),
        (&|value| (value * 100.0).round() / 100.0, Rounding::Step(0.01)),
    ];
    for (round, expected) in roundings {
        for name in ["2+2+3", "3+3", "2+2+2+2"] {
            let chain = chain(name);
            let events = rounded(&toy(&chain, &ladder(&chain), 5.0, 3000, 1), round);
            let fit = chain.fit(&events).unwrap();
            let only_guesses = fit
                .warnings
                .iter()
                .all(|it| matches!(it, Warning::GuessedVisibleMass { visible: 1, mass: 5.0, .. }));
            assert!(
                events.rounding() == expected && only_guesses,
                "{:?} {:?}",
                events.rounding(),
                fit.warnings
            );
            assert_consistent(&fit, &ladder(&chain));
        }
    }
}

#[test]
fn a_wide_sample_is_measured_with_widths_and_flagged_without() {
    let (chain, events) = (chain("2+2+3"), read(&data("pythia/gluino_chi1_223_wide.lhe.gz")));
    assert_consistent(
        &chain.fit_with(&events, &allowing(Effects::new().widths(&[2.5, 2.0, 0.0, 0.0]))).unwrap(),
        &GLUINO,
    );
    assert!(chain.fit(&events).unwrap().warnings[0].to_string().contains("`widths`"));
}

#[test]
fn one_stray_event_is_named() {
    let chain = chain("2+2+2");
    let good = toy(&chain, &[500.0, 350.0, 200.0, 100.0], 0.0, 200, 1);
    let heavier = toy(&chain, &[507.0, 350.0, 200.0, 100.0], 0.0, 200, 2);
    let stray = heavier.iter().max_by(|a, b| m2(a, 12).total_cmp(&m2(b, 12))).unwrap();
    let fit =
        chain.fit(&Events::new(3, good.iter().chain([stray]).flatten().copied().collect()).unwrap()).unwrap();
    assert!(
        matches!(&fit.warnings[..], [Warning::RestsOnStrays { events, .. }, ..] if events.contains(&201)),
        "{:?}",
        fit.warnings
    );
}

#[test]
fn background_events_are_told_from_signal() {
    let chain = chain("2+2+3");
    let [others, sample] = [(50, 2), (2000, 3)]
        .map(|(count, seed)| toy(&cascade_tests::chain("5"), &[500.0, 100.0], 0.0, count, seed));
    let events = Events::new(
        4,
        toy(&chain, &GLUINO, 0.0, 150, 1).iter().chain(others.iter()).flatten().copied().collect(),
    )
    .unwrap();
    for effects in [Effects::new().fitted_background(), Effects::new().background_sample(sample)] {
        let fit = chain.fit_with(&events, &allowing(effects)).unwrap();
        assert_consistent(&fit, &GLUINO);
        let (signal, background) = fit.signal_probabilities.split_at(150);
        assert!(signal.iter().sum::<f64>() > 135.0 && background.iter().sum::<f64>() < 5.0, "{fit}");
        assert!((fit.background.unwrap().value - 0.25).abs() < 0.08);
    }
}

#[test]
fn the_order_of_unordered_columns_changes_nothing_but_the_weights() {
    let chain = chain("2+2+3");
    let events = toy(&chain, &GLUINO, 0.0, 100, 1);
    let swapped = events
        .iter()
        .enumerate()
        .flat_map(|(index, event)| [index % 2, 1 - index % 2, 2, 3].map(|column| event[column]));
    let [plain, mixed] = [events.iter().flatten().copied().collect(), swapped.collect()].map(|momenta| {
        chain
            .fit_with(&Events::new(4, momenta).unwrap(), &allowing(Effects::new().unordered(&[2, 1])))
            .unwrap()
    });
    assert_consistent(&plain, &GLUINO);
    assert_eq!(plain.masses, mixed.masses);

    let (plain, mixed) = (plain.assignments.unwrap(), mixed.assignments.unwrap());
    assert_eq!(plain.orders, [[1, 2, 3, 4], [2, 1, 3, 4]]);
    assert!(plain.weights.iter().map(|weights| weights[0]).sum::<f64>() > 70.0);
    assert!((0..100).all(|event| plain.weights[event][0] == mixed.weights[event][event % 2]));
}

/// Visibles of one decay are alike to the likelihood, so summing over their orders must change nothing.
#[test]
fn the_imperfect_model_reduces_to_the_exact_one() {
    for (name, sisters) in [("3+3", [3, 4]), ("2+2+3", [3, 4]), ("4", [1, 3])] {
        let chain = chain(name);
        let events = toy(&chain, &ladder(&chain), 5.0, 100, 1);
        let options = FitOptions::new().max_mass(2000.0);
        let exact = chain.fit_with(&events, &options).unwrap();
        let summed = chain.fit_with(&events, &options.effects(Effects::new().unordered(&sisters))).unwrap();
        assert!(
            (exact.log_evidence.unwrap() - summed.log_evidence.unwrap()).abs() < 0.5,
            "{name}: {exact:?}"
        );
    }
}

#[test]
fn all_effects_combine_for_short_and_long_chains() {
    for (name, count) in [("2+2+3", 150), ("2+2+2+2", 100), ("2+2+2+2+2", 60)] {
        let chain = chain(name);
        let widths: Vec<_> = (0..=chain.stages()).map(|heavy| if heavy < 2 { 1.0 } else { 0.0 }).collect();
        let effects = Effects::new()
            .widths(&widths)
            .resolution(&vec![0.02; chain.visibles()])
            .unordered(&[1, 2])
            .background(0.15);
        let events = simulate(&chain, &ladder(&chain), count, &effects);
        assert_consistent(
            &chain.fit_with(&events, &allowing(effects.fitted_background())).unwrap(),
            &ladder(&chain),
        );
    }
}

#[test]
fn a_signal_counts_although_no_single_event_is_likely_to_be_one() {
    let (chain, effects) = (chain("2+2"), Effects::new().resolution(&[0.15, 0.02]));
    let events = simulate(&chain, &[173.0, 80.4, 0.0], 4000, &effects.clone().background(0.87));
    let fit = chain
        .fit_with(&events, &allowing(effects.fitted_background()).fix("M1", 80.4).fix("M2", 0.0))
        .unwrap();
    assert!(fit.signal_probabilities.iter().all(|&probability| probability < 0.5));
    assert_consistent(&fit, &[173.0]);
}

/// In these samples a cubic through ln L rises again six errors out.
#[test]
fn a_skewed_posterior_has_no_false_peak() {
    let cases: [(&str, &[f64], &[f64], u64); 2] = [
        ("3+3", &[500.0, 300.0, 100.0], &[0.1, 0.1, 0.02, 0.02], 42),
        ("2+2+2", &[500.0, 350.0, 200.0, 100.0], &[0.1, 0.02, 0.02], 27),
    ];
    for (name, masses, resolution, seed) in cases {
        let (chain, effects) = (chain(name), Effects::new().resolution(resolution));
        let (truth, simulation) =
            (Spectrum::new(masses).unwrap(), Simulation::new().effects(effects.clone()));
        let events = chain.simulate(&truth, 300, &simulation, &mut seeded_rng(seed)).unwrap().events;
        let options = FitOptions::new().effects(effects).draws(200).seed(seed);
        assert_consistent(&chain.fit_with(&events, &options).unwrap(), masses);
    }
}

#[test]
fn a_long_chain_stays_exact_among_background() {
    let (chain, effects) = (chain("2+2+2+2"), Effects::new().background(0.3));
    let fit = chain.fit_with(&simulate(&chain, &ladder(&chain), 100, &effects), &allowing(effects)).unwrap();
    assert_eq!(fit.status, Status::Ok, "{fit}");
    fit.masses
        .iter()
        .zip(ladder(&chain))
        .for_each(|(mass, truth)| assert_close(mass.value, truth, 1e-6, "mass"));
}

#[test]
fn chains_are_identified_through_resolution() {
    let (truth, effects) = (chain("2+2+2"), Effects::new().resolution(&[0.05, 0.02, 0.02]));
    let events = simulate(&truth, &[500.0, 350.0, 200.0, 100.0], 150, &effects);
    let ranked = identify(cascade_topologies::all(), &events, &allowing(effects).max_mass(3000.0)).unwrap();
    assert!(ranked.decided && ranked.best == Some("2+2+2"), "{ranked}");
}

#[test]
fn senseless_effects_are_refused() {
    let (chain, new) = (chain("2+3"), Effects::new);
    let events = toy(&chain, &ladder(&chain), 0.0, 10, 1);
    for (effects, cause) in [
        (new().widths(&[1.0, 1.0]), "expected 3"),
        (new().widths(&[1.0, 1.0, 1.0]), "last must be 0"),
        (new().resolution(&[10.0, 2.0, 2.0]), "write 10% as 0.1"),
        (new().resolution_by_energy(|_, _| f64::NAN), "NaN"),
        (new().background(1.0), "below 1"),
        (new().background_sample(events.clone()), "20 events"),
        (new().unordered(&[0, 1]), "from 1 to 3"),
        (new().unordered(&[1, 2]).unordered(&[2, 3]), "repeated"),
    ] {
        let message = chain.fit_with(&events, &allowing(effects)).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
#[ignore = "needs the public files"]
fn public_files_with_widths_give_their_pole_masses() {
    for (file, name, masses, widths) in [
        ("gluino_chi1_223_wide", "2+2+3", GLUINO, [2.5, 2.0, 0.00015, 0.0]),
        ("gluino_pair_223_wide", "2+2+3", GLUINO, [2.5, 2.0, 0.00015, 0.0]),
        ("squark_chi1_222_wide", "2+2+2", [500.0, 350.0, 200.0, 100.0], [2.5, 0.035, 0.2, 0.0]),
    ] {
        let events = read(&crate::public_files::shared(&format!("data/pythia/{file}.lhe.gz")));
        assert!(!chain(name).fit(&events).unwrap().warnings.is_empty());
        let fit = chain(name)
            .fit_with(&events, &FitOptions::new().effects(Effects::new().widths(&widths)))
            .unwrap();
        println!("{file}: {fit}");
        assert_consistent(&fit, &masses);
    }
    let options = ReadOptions::new().chain("6,24,12/14/16".parse().unwrap());
    let tops = cascade_io::read(&[crate::public_files::shared("formats/pythia6-ttbar.lhe.gz")], &options)
        .unwrap()
        .events;
    let known =
        FitOptions::new().fix("M1", 80.4).fix("M2", 0.0).effects(Effects::new().widths(&[1.4, 2.1, 0.0]));
    let fit = chain("2+2").fit_with(&tops, &known).unwrap();
    println!("tops: {fit}");
    assert!(fit.events == 64 && (155.0..177.0).contains(&fit.masses[0].value), "{fit}");
}
