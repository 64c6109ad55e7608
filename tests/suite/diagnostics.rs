//! How a result is reached and checked, and that nothing is lost on the way.

use crate::fit::assert_consistent;
use cascade_io::ReadOptions;
use cascade_runtime::prelude::*;
use cascade_runtime::{Method, Prior, Sampler, Simulation, Warning};
use cascade_tests::{chain, data, ladder, toy};

const GLUINO: [f64; 4] = [500.0, 400.0, 150.0, 100.0];
const TOP: [f64; 3] = [173.0, 80.4, 0.0];

fn simulate(chain: &dyn Topology, masses: &[f64], count: usize, effects: &Effects) -> Events {
    let simulation = Simulation::new().effects(effects.clone());
    chain.simulate(&Spectrum::new(masses).unwrap(), count, &simulation, &mut seeded_rng(1)).unwrap().events
}

fn measured() -> Effects {
    Effects::new().resolution(&[0.1, 0.1, 0.02, 0.02])
}

/// The draws of the two fits alone leave them 0.03 errors apart.
#[test]
fn the_shortcuts_change_no_result_for_any_kind_of_event_density() {
    let (two, three) = (chain("2+2"), chain("2+2+3"));
    let (pair, tops) = (two.with(&two).unwrap(), Effects::new().resolution(&[0.12, 0.02, 0.12, 0.02]));
    let known = || FitOptions::new().fix("Y", TOP[1]).fix("invisible", 0.0);
    let cases: [(&str, &dyn Topology, &[f64], _, _, _); 3] = [
        ("climbed", &three, &GLUINO, 200, measured(), FitOptions::new()),
        ("rounded", &two, &TOP, 120, Effects::new().free_shape(), known()),
        ("joined", &pair, &TOP, 25, tops.missing_resolution(15.0), known()),
    ];
    for (kind, chain, masses, count, effects, options) in cases {
        let events = simulate(chain, masses, count, &effects);
        let options = options.effects(effects).draws(if kind == "rounded" { 1500 } else { 2000 });
        let [usual, plain] =
            [options.clone(), options.no_shortcuts()].map(|it| chain.fit_with(&events, &it).unwrap());
        for (usual, plain) in usual.masses.iter().zip(&plain.masses).filter(|(mass, _)| !mass.fixed) {
            let (shift, widening) =
                ((usual.value - plain.value) / plain.error(), usual.error() / plain.error() - 1.0);
            assert!(shift.abs() < 0.15 && widening.abs() < 0.15, "{kind}: {usual:?}, {plain:?}");
        }
    }
}

#[test]
fn the_numerical_error_is_as_large_as_what_another_seed_changes() {
    let (chain, events) = (chain("2+2+3"), simulate(&chain("2+2+3"), &GLUINO, 200, &measured()));
    let fit = |seed| chain.fit_with(&events, &FitOptions::new().effects(measured()).seed(seed)).unwrap();
    let fits = Vec::from_iter((0..12).map(fit));
    let rms = |values: Vec<f64>| (values.iter().map(|it| it * it).sum::<f64>() / values.len() as f64).sqrt();
    let stated = rms(fits.iter().map(|fit| fit.diagnostics.numerical_error.unwrap()).collect());
    let change = |two: &[Fit]| (two[0].masses[3].value - two[1].masses[3].value) / two[0].masses[3].error();
    let found = rms(fits.windows(2).map(change).collect());
    assert!((0.2..2.0).contains(&(found / stated)) && stated < 0.2, "{found} for {stated}");

    let weighted = fits.iter().filter(|fit| fit.diagnostics.sampler == Some(Sampler::Importance));
    assert!(weighted.filter(|fit| fit.diagnostics.pareto_k.unwrap() < 0.7).count() >= 8);
    assert_eq!(fits[0].diagnostics.widening, 1.0);
}

#[test]
fn events_that_a_fit_sets_aside_are_counted() {
    let good = simulate(&chain("2+2+3"), &GLUINO, 1000, &measured());
    let junk = toy(&chain("5"), &[3000.0, 100.0], 0.0, 10, 2);
    let events = Events::new(4, good.iter().chain(junk.iter()).flatten().copied().collect()).unwrap();
    let fit = chain("2+2+3").fit_with(&events, &FitOptions::new().effects(measured()).draws(200)).unwrap();
    assert_consistent(&fit, &GLUINO);
    // A good event lies that far out once in some thousands.
    let count = fit.counts.unexplained;
    assert!(
        (10..=12).contains(&count) && fit.to_string().contains(&format!("set aside {count} as unexplained"))
    );
    assert!(fit.warnings.iter().any(|it| matches!(it, Warning::Unexplained { .. })), "{:?}", fit.warnings);
}

/// In its sixth event a jet and its lepton have a mass of 0.6 GeV, so only a sliver of their circle holds a parent.
#[test]
fn a_pair_with_nearly_collinear_visibles_is_fitted_alike_with_any_seed() {
    let pair = chain("2+2").with(&chain("2+2")).unwrap();
    let reading = ReadOptions::new().topology(&pair).missing(true);
    let events = cascade_io::read(&[data("ordinary/sixty_pairs.csv.gz")], &reading).unwrap().events;
    let effects = Effects::new().resolution(&[0.12, 0.02, 0.12, 0.02]).missing_resolution(15.0);
    // With the last seed the search ends on a false peak, three times too narrow, for which the first round is planned.
    for seed in (0..8).chain([5 + (3 << 40)]) {
        let options = FitOptions::new().effects(effects.clone()).fix("invisible", 0.0).seed(seed);
        let fit = pair.fit_with(&events, &options).unwrap();
        assert_consistent(&fit, &TOP);
        assert!((fit.masses[0].value - 170.3).abs() < 1.0 && fit.signal_probabilities[5] > 0.99, "{fit}");
        assert!((fit.masses[1].error() / 2.15 - 1.0).abs() < 0.2, "{fit}");
    }
}

/// The walkers start far up a thin ridge, and gain hardly anything from one round to the next on their way down.
#[test]
fn walkers_come_down_a_thin_ridge_before_they_draw() {
    let events = cascade_tests::read(&data("ordinary/thin_ridge.csv"));
    for seed in 0..10 {
        let fit = chain("2+2+2").fit_with(&events, &FitOptions::new().draws(100).seed(seed)).unwrap();
        assert!(fit.status == Status::Ok && fit.masses[3].interval95.unwrap()[1] < 125.0, "{fit}");
    }
}

#[test]
fn what_a_fit_cannot_use_is_warned_of() {
    let new = FitOptions::new;
    let endpoints = || new().method(Method::Endpoints);
    for (name, is_weighted, options, unused) in [
        ("2+2+2", true, endpoints(), "the events' weights, since an endpoint"),
        ("2+2+2", false, endpoints().prior(Prior::ScaleFree), "`prior`"),
        ("2+2+2", false, endpoints().draws(200), "`draws`"),
        ("2+2+2+2", true, new(), "the events' weights, since every event"),
        ("2+2+2", false, new().fix("M0", 700.0).max_mass(900.0), "`max_mass`"),
        (
            "2+2+2",
            false,
            new().effects(Effects::new().max_eta(9.0).min_dr(0.0)).draws(100),
            "`max_eta`, `min_dr`",
        ),
    ] {
        let (chain, weights) = (chain(name), [1.0, 2.0].repeat(50));
        let events = toy(&chain, &ladder(&chain), 0.0, 100, 1);
        let events = if is_weighted { events.with_weights(&weights).unwrap() } else { events };
        let warnings = chain.fit_with(&events, &options).unwrap().warnings;
        assert!(
            warnings.iter().any(|it| it.to_string().starts_with(&format!("not used: {unused}"))),
            "{warnings:?}"
        );
    }
}
