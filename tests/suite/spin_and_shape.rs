use crate::fit::assert_consistent;
use cascade_report::Report;
use cascade_runtime::prelude::*;
use cascade_runtime::{Experiment, Prior, Simulation, Spin, Warning, identify};
use cascade_tests::{assert_uniform, chain, ladder, m2, spectrum, toy};

const GLUINO: [f64; 4] = [500.0, 400.0, 150.0, 100.0];

fn simulate(chain: &dyn Topology, masses: &[f64], count: usize, effects: &Effects) -> Events {
    let simulation = Simulation::new().boost(1.0).effects(effects.clone());
    chain.simulate(&spectrum(chain, masses, 0.0), count, &simulation, &mut seeded_rng(1)).unwrap().events
}

fn allowing(effects: Effects) -> FitOptions {
    FitOptions::new().effects(effects).draws(200)
}

#[test]
fn phase_space_is_flat_in_every_derived_angle() {
    for chain in cascade_topologies::all().iter().filter(|chain| chain.stages() > 1) {
        let (events, masses) = (toy(*chain, &ladder(*chain), 20.0, 2000, 1), ladder(*chain));
        for angle in 0..chain.stages() - 1 {
            let u =
                events.iter().map(|event| (1.0 - chain.derived().cosines_of(event, &masses)[angle]) / 2.0);
            assert_uniform(u, chain.name());
        }
    }
}

/// For single massless visibles, u is their squared mass over its endpoint.
#[test]
fn simulated_angles_have_their_distributions() {
    let (chain, endpoint) = (chain("2+2"), 500.0_f64.powi(2) * (1.0 - 0.36) * (1.0 - 1.0 / 9.0));
    type Integral = fn(f64) -> f64;
    let integrals: [(&[f64], Integral); 3] = [
        (&[0.0, 1.0], |u| u * u),
        (&[0.3, 0.7, 0.0], |u| 0.3 * (1.0 - (1.0 - u).powi(3)) + 0.7 * u * u * (3.0 - 2.0 * u)),
        (&[0.0, 0.0, 0.0, 1.0], |u| (1.0 - (1.0 - 2.0 * u).powi(3)) / 2.0),
    ];
    for (weights, integral) in integrals {
        let events = simulate(&chain, &[500.0, 300.0, 100.0], 5000, &Effects::new().angular("Y", weights));
        assert_uniform(events.iter().map(|event| integral(m2(event, 12) / endpoint)), "u");
    }
}

#[test]
fn simulated_events_pass_their_cuts_and_reach_them() {
    let cuts = Effects::new().resolution(&[0.1, 0.1]).min_pt(&[50.0, 20.0]).max_eta(1.5).min_dr(1.0);
    let mut least = [f64::MAX; 4];
    for event in simulate(&chain("2+2"), &[500.0, 300.0, 100.0], 20_000, &cuts).iter() {
        let [a, b] = [0, 1]
            .map(|it| event[it].components())
            .map(|[_, x, y, z]| (x.hypot(y), (z / x.hypot(y)).asinh(), y.atan2(x)));
        let rooms = [
            a.0 / 50.0,
            b.0 / 20.0,
            1.5 / a.1.abs().max(b.1.abs()),
            (a.1 - b.1).hypot((a.2 - b.2).cos().acos()),
        ];
        least = std::array::from_fn(|cut| least[cut].min(rooms[cut]));
    }
    assert!(least.iter().all(|room| (1.0..1.05).contains(room)), "{least:?}");
}

#[test]
fn spin_and_shape_serve_short_and_long_chains_with_and_without_resolution() {
    for (name, resolution) in
        [("2+2+3", 0.0), ("3+3", 0.0), ("2+3", 0.03), ("2+2+2+2", 0.0), ("2+2+2+2", 0.03)]
    {
        let chain = chain(name);
        let detector = || Effects::new().resolution(&vec![resolution; chain.visibles()]).min_dr(0.4);
        let events = simulate(&chain, &ladder(&chain), 300, &detector().angular("M1", &[0.0, 1.0]));
        let fit = chain
            .fit_with(&events, &allowing(detector().spin("M1", Spin::Half)).prior(Prior::ScaleFree))
            .unwrap();
        assert_consistent(&fit, &ladder(&chain));
        assert!(
            (fit.angular[0].spins.iter().map(|it| it.probability).sum::<f64>() - 1.0).abs() < 1e-6,
            "{fit}"
        );
    }
}

#[test]
fn they_combine_with_widths_background_and_unknown_order() {
    let chain = chain("2+2+3");
    let detector = || {
        Effects::new()
            .widths(&[2.5, 2.0, 0.0, 0.0])
            .resolution(&[0.05, 0.05, 0.02, 0.02])
            .unordered(&[1, 2])
            .max_eta(2.5)
    };
    let events = simulate(&chain, &GLUINO, 300, &detector().background(0.2).angular("Y", &[1.0, 0.0]));
    let fit =
        chain.fit_with(&events, &allowing(detector().fitted_background().spin("Y", Spin::Half))).unwrap();
    assert_consistent(&fit, &GLUINO);
    assert!((fit.background.unwrap().value - 0.2).abs() < 0.1 && fit.nuisances.len() == 3);
}

/// The evidence of a spin is the mean over its prior of the evidences with stated weights.
#[test]
fn the_spins_probabilities_match_those_from_stated_weights() {
    let (chain, known) = (chain("2+2"), FitOptions::new().fix("Y", 300.0).fix("M2", 100.0).max_mass(1000.0));
    let measured = || Effects::new().resolution(&[0.05, 0.05]);
    let events = simulate(&chain, &[500.0, 300.0, 100.0], 40, &measured().angular("Y", &[0.75, 0.25]));
    let fit = |effects| chain.fit_with(&events, &known.clone().effects(effects)).unwrap();
    let fitted = fit(measured().spin("Y", Spin::Half));
    let evidence = |first: f64| {
        (fit(measured().angular("Y", &[first, 1.0 - first])).log_evidence.unwrap()
            - fitted.log_evidence.unwrap())
        .exp()
    };

    let edge = (0..20).map(|step| evidence((f64::from(step) + 0.5) / 20.0)).sum::<f64>() / 20.0;
    let expected = [evidence(0.5) / 2.0, (evidence(0.0) + evidence(1.0) + edge) / 6.0];
    // Each evidence has the noise of its own integrals, which is some hundredths.
    let total = expected[0] + expected[1];
    assert!(total.ln().abs() < 0.2, "{expected:?}");
    for (spin, expected) in fitted.angular[0].spins.iter().zip(expected) {
        assert!((spin.probability - expected / total).abs() < 0.03, "{expected} of {total}\n{fitted}");
    }
}

#[test]
fn a_misfit_that_leaves_the_masses_alone_is_only_a_warning_and_is_drawn() {
    let (chain, polarised) = (chain("2+2+2+2"), Effects::new().angular("Z", &[0.0, 1.0]));
    let events = simulate(&chain, &ladder(&chain), 300, &polarised);
    let fit = chain.fit(&events).unwrap();
    assert_consistent(&fit, &ladder(&chain));
    assert!(
        matches!(
            fit.warnings[..],
            [Warning::WrongShape { distribution: cascade_runtime::Distribution::Mass([2, 3]), .. }]
        ),
        "{:?}",
        fit.warnings
    );
    assert!(fit.warnings[0].to_string().contains("`spin` Z=1"));
    assert!(Report::of_fit(&chain, &events, &Effects::new(), &fit).plots().any(|(name, _)| name == "misfit"));
    assert_eq!(chain.fit_with(&events, &allowing(polarised)).unwrap().warnings, []);
}

#[test]
fn the_shape_check_of_a_right_model_is_seldom_small() {
    let chain = chain("2+2+2");
    let p_value = |seed| {
        let events = toy(&chain, &ladder(&chain), 5.0, 60, seed);
        chain.fit_with(&events, &FitOptions::new().draws(100)).unwrap().shape_check.unwrap().p_value
    };
    let p_values: Vec<_> = (0..100).map(p_value).collect();
    let below = |limit: f64| p_values.iter().filter(|p_value| **p_value < limit).count();
    assert!(below(0.05) <= 12 && (25..=65).contains(&below(0.5)), "{p_values:?}");
}

#[test]
fn chains_are_identified_with_a_free_shape_and_spin() {
    let (truth, detector) =
        (chain("2+2+2"), || Effects::new().resolution(&[0.05, 0.02, 0.02]).min_pt(&[30.0; 3]));
    let events = simulate(&truth, &[500.0, 350.0, 200.0, 100.0], 200, &detector().angular("Y", &[1.0, 0.0]));
    let options = allowing(detector().spin("M1", Spin::Half)).max_mass(3000.0);
    let ranked = identify(cascade_topologies::all(), &events, &options).unwrap();
    assert!(ranked.decided && ranked.best == Some("2+2+2"), "{ranked}");
}

#[test]
fn a_scale_free_prior_holds_a_small_sample_together() {
    let chain = chain("3+3");
    let experiment = Experiment::new(&chain, Spectrum::new(&[500.0, 300.0, 100.0]).unwrap(), 25);
    let [flat, scale_free] = [Prior::Flat, Prior::ScaleFree].map(|prior| {
        experiment.clone().options(FitOptions::new().prior(prior).draws(200)).run(0..40).unwrap().summary()
    });
    assert!(
        flat.masses[2].rms_error > 200.0 && scale_free.masses[2].rms_error < 120.0,
        "{flat}\n{scale_free}"
    );

    let runaway = chain.fit(&toy(&chain, &[500.0, 300.0, 100.0], 0.0, 3, 1)).unwrap();
    assert!(runaway.warnings[0].to_string().contains("`prior` scale-free"), "{:?}", runaway.warnings);
}

#[test]
fn senseless_spins_and_cuts_are_refused() {
    let (chain, new) = (chain("2+3"), Effects::new);
    let events = toy(&chain, &ladder(&chain), 0.0, 10, 1);
    for (effects, cause) in [
        (new().spin("X", Spin::Half), "at an end of the chain"),
        (new().spin("W", Spin::Half), "choose from X, Y, invisible"),
        (new().spin("Y", Spin::Half).angular("M1", &[0.5, 0.5]), "given twice"),
        (new().angular("Y", &[1.0]), "spin 1/2 has 2"),
        (new().angular("Y", &[30.0, 70.0]), "add up to 1"),
        (new().angular("Y", &[f64::NAN, 1.0]), "add up to 1"),
        (new().min_pt(&[30.0]), "expected 3"),
        (new().max_eta(-1.0), "max eta"),
    ] {
        let message = chain.fit_with(&events, &allowing(effects)).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    let nowhere = identify(cascade_topologies::all(), &events, &allowing(new().spin("W", Spin::One)));
    assert!(nowhere.unwrap_err().to_string().contains("no chain has"));
    let impossible = Simulation::new().effects(new().min_pt(&[1e4; 3]));
    let refusal = chain.simulate(&spectrum(&chain, &ladder(&chain), 0.0), 1, &impossible, &mut seeded_rng(1));
    assert!(refusal.unwrap_err().to_string().contains("loosen them"));
}
