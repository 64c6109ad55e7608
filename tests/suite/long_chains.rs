use cascade_runtime::Warning;
use cascade_runtime::prelude::*;
use cascade_tests::{assert_close, chain, data, ladder, toy};

#[track_caller]
fn assert_solved(fit: &Fit, truth: &[f64]) {
    assert_eq!(fit.status, Status::Ok, "{fit}\n{:?}", fit.warnings);
    fit.masses
        .iter()
        .zip(truth)
        .for_each(|(mass, &truth)| assert_close(mass.value, truth, 1e-6, fit.topology));
    let errors = fit.masses.iter().zip(truth).map(|(mass, truth)| (mass.value / truth - 1.0).abs());
    println!("{}: largest relative error {:.1e}", fit.topology, errors.fold(0.0, f64::max));
}

#[test]
fn the_root_sample_gives_its_five_masses() {
    let events = cascade_tests::read(&data("root/2222_600_480_350_200_100_massless.csv"));
    let fit = chain("2+2+2+2").fit(&events).unwrap();
    assert_solved(&fit, &[600.0, 480.0, 350.0, 200.0, 100.0]);
    let constraints = fit.constraints.unwrap();
    assert_eq!((constraints.spare_equations, constraints.residuals.len()), (95, 100));
}

#[test]
fn long_chains_are_solved_with_massless_and_massive_visibles() {
    let beyond: [&dyn Topology; 2] = [&cascade!(2 + 2 + 2 + 2 + 2 + 2 + 2 + 2), &cascade!(3 + 2 + 4 + 3)];
    for &chain in cascade_topologies::all().iter().chain(&beyond).filter(|chain| chain.stages() > 3) {
        for visible in [0.0, 20.0] {
            assert_solved(&chain.fit(&toy(chain, &ladder(chain), visible, 100, 1)).unwrap(), &ladder(chain));
        }
    }
}

#[test]
fn compressed_light_and_fixed_spectra_are_solved() {
    let chain = chain("2+2+2+2");
    let compressed = [1000.0, 990.0, 983.0, 971.0, 965.0];
    assert_solved(&chain.fit(&toy(&chain, &compressed, 0.0, 50, 1)).unwrap(), &compressed);

    let light = [5.28, 3.1, 1.9, 0.8, 0.0];
    let events = toy(&chain, &light, 0.1, 50, 1);
    let fit = chain.fit(&events).unwrap();
    assert_solved(&fit, &light[..4]);
    assert!(fit.masses[4].value < 1e-4, "{fit}");
    assert_solved(&chain.fit_with(&events, &FitOptions::new().fix("Y", 3.1)).unwrap(), &light[..4]);
}

#[test]
fn few_events_are_reported_as_such() {
    let chain = chain("2+2+2+2");
    let fit = |count, seed| chain.fit(&toy(&chain, &ladder(&chain), 0.0, count, seed)).unwrap();
    assert!(matches!(fit(4, 0).warnings[..], [Warning::TooFewEvents { needed: 5, .. }]));

    let exactly_enough: Vec<_> = (0..10).map(|seed| fit(5, seed)).collect();
    assert!(exactly_enough.iter().any(|fit| fit.modes.len() > 1 && fit.status == Status::NotConverged));
    for fit in exactly_enough {
        let mut parents =
            fit.modes.iter().map(|mode| &mode.masses).chain([&fit.masses]).map(|masses| masses[0].value);
        assert!(parents.any(|parent| (parent - 700.0).abs() < 1e-3), "{fit}");
        assert!(matches!(
            fit.warnings.last(),
            Some(Warning::SeveralSolutions { .. } | Warning::NothingToSpare)
        ));
    }
    assert_solved(&fit(6, 0), &ladder(&chain));
}

#[test]
fn a_shorter_chain_rules_it_out() {
    let events = toy(&chain("2+2+3"), &[500.0, 350.0, 200.0, 100.0], 0.0, 100, 1);
    assert!(chain("2+2+2+2").fit(&events).unwrap().exclusion.is_some());
}
