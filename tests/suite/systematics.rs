//! Energy scales, calibration, and what else a real detector asks for.

use crate::fit::assert_consistent;
use crate::public_files::shared;
use cascade_io::ReadOptions;
use cascade_runtime::prelude::*;
use cascade_runtime::{Estimate, Method, Simulation, Warning, identify, measure};
use cascade_tests::{assert_close, chain, data, read, spectrum};

const MASSES: [f64; 3] = [500.0, 350.0, 100.0];

fn detector() -> Effects {
    Effects::new().resolution(&[0.05, 0.05])
}

/// With the last two masses fixed, the parent's is measured to about a GeV.
fn options(effects: Effects) -> FitOptions {
    FitOptions::new().fix("M1", MASSES[1]).fix("M2", MASSES[2]).effects(effects).draws(400)
}

fn truth(parent: f64) -> Spectrum {
    Spectrum::new(&[parent, MASSES[1], MASSES[2]]).unwrap()
}

/// Events of 2+2 whose first visible keeps a fraction of its energy.
fn sample(parent: f64, response: f64, effects: Effects, seed: u64) -> Events {
    let simulation = Simulation::new().effects(effects);
    let events =
        chain("2+2").simulate(&truth(parent), 600, &simulation, &mut seeded_rng(seed)).unwrap().events;
    let lowered = events.iter().flat_map(|event| {
        let [energy, px, py, pz] = event[0].components().map(|it| response * it);
        [Momentum::new(energy, px, py, pz), event[1]]
    });
    Events::new(2, lowered.collect()).unwrap()
}

fn has(fit: &Fit, text: &str) -> bool {
    fit.warnings.iter().any(|warning| warning.to_string().contains(text))
}

#[test]
fn stochastic_and_constant_terms_add_in_quadrature() {
    let run = |effects| sample(500.0, 1.0, effects, 1);
    let by_terms = run(Effects::new().resolution_terms(&[[0.5, 0.05], [0.0, 0.02]]));
    let by_hand = |visible, energy: f64| if visible == 0 { (0.5 / energy.sqrt()).hypot(0.05) } else { 0.02 };
    for (found, expected) in
        by_terms.iter().flatten().zip(run(Effects::new().resolution_by_energy(by_hand)).iter().flatten())
    {
        assert_close(found.components()[0], expected.components()[0], 1e-12, "energy");
    }
}

#[test]
fn a_scale_moves_the_parent_as_the_endpoint_says_and_is_stated_apart() {
    let (chain, events) = (chain("2+2"), sample(500.0, 1.0, detector(), 1));
    let plain = chain.fit_with(&events, &options(detector())).unwrap();
    let fit = chain.fit_with(&events, &options(detector().scale_error(&[0.03, 0.02]))).unwrap();
    assert!(plain.systematics.is_empty() && plain.masses[0].statistical_interval68.is_none());
    let Estimate { value, statistical_interval68, .. } = fit.masses[0];
    assert_eq!((value, statistical_interval68), (plain.masses[0].value, plain.masses[0].interval68));

    // The squared pair mass goes as either scale, and as M_0² − M_1².
    let per_scale = (value * value - MASSES[1] * MASSES[1]) / (2.0 * value);
    assert_eq!(
        Vec::from_iter(fit.systematics.iter().map(|it| &it.name)),
        ["scale of visible 1", "scale of visible 2"]
    );
    assert_close(fit.systematics[0].errors[0], 0.03 * per_scale, 0.05, "first scale");
    assert_close(fit.systematics[1].errors[0], 0.02 * per_scale, 0.05, "second scale");
    let total = (0.03_f64.hypot(0.02) * per_scale).hypot(fit.masses[0].statistical_error());
    assert_close(fit.masses[0].error(), total, 0.07, "total");
    assert_eq!((fit.masses[1].interval68, fit.gaps[0].value), (Some([350.0; 2]), plain.gaps[0].value));

    let shared = chain.fit_with(&events, &options(detector().scale_error(&[0.02, 0.02]))).unwrap();
    assert_close(shared.systematics[0].errors[0], 0.04 * per_scale, 0.05, "shared scale");
    assert!(
        shared.nuisances[0].name == "scale of visibles 1, 2" && shared.to_string().contains("statistical")
    );
}

#[test]
fn a_common_scale_of_perfect_events_scales_every_mass() {
    let options = FitOptions::new().effects(Effects::new().scale_error(&[0.02; 4]));
    let fit =
        chain("2+2+3").fit_with(&read(&data("root/223_500_350_200_100_massless.csv")), &options).unwrap();
    for (mass, error) in fit.masses.iter().zip(&fit.systematics[0].errors) {
        assert_close(*error, 0.02 * mass.value, 0.05, &mass.name);
    }
}

#[test]
fn a_simulation_draws_each_scale_once_and_the_missing_momentum_follows() {
    let (w, exact) = (chain("2"), Simulation::new().effects(Effects::new().missing_resolution(0.0)));
    let truth =
        w.simulate(&Spectrum::new(&[80.0, 0.0]).unwrap(), 2, &exact, &mut seeded_rng(1)).unwrap().events;
    let px = |events: &Events, event: usize| events[event][0].components()[1];
    let summed = |events: &Events| px(events, 0) + events.missing().unwrap()[0][0];
    let logs = (0..300).map(|seed| {
        let (events, _) = measure(&w, &truth, &Effects::new().scale_error(&[0.05]), seed).unwrap();
        let [first, second] = [0, 1].map(|event| px(&events, event) / px(&truth, event));
        assert!((first - second).abs() < 1e-12 && (summed(&events) - summed(&truth)).abs() < 1e-9);
        first.ln()
    });
    assert_close((logs.map(|log| log * log).sum::<f64>() / 300.0).sqrt(), 0.05, 0.15, "spread");
}

#[test]
fn one_sample_takes_off_its_offset_and_adds_its_error() {
    let (chain, events, simulated) =
        (chain("2+2"), sample(500.0, 0.9, detector(), 1), sample(505.0, 0.9, detector(), 2));
    let [plain, own] =
        [&events, &simulated].map(|it| chain.fit_with(it, &options(detector())).unwrap().masses[0].clone());
    assert!(plain.value < 490.0);
    let fit = chain.fit_with(&events, &options(detector()).calibration(simulated, &truth(505.0))).unwrap();
    assert_consistent(&fit, &MASSES);
    assert_close(fit.masses[0].value, plain.value - (own.value - 505.0), 1e-9, "value");
    // The slope's prior of 0.15 acts over the distance from the sample.
    let of_the_slope = 0.15 * (plain.value - own.value);
    assert_close(fit.masses[0].error(), plain.error().hypot(own.error()).hypot(of_the_slope), 0.1, "error");
    assert_eq!((&fit.calibration.as_ref().unwrap().uncalibrated[0], &fit.warnings), (&plain, &Vec::new()));
}

#[test]
fn a_samples_own_warnings_are_passed_on() {
    let [events, simulated] = [1, 2].map(|seed| sample(500.0, 1.0, detector(), seed));
    let twice =
        Events::new(2, simulated.iter().chain(simulated.iter()).flatten().copied().collect()).unwrap();
    let fit = chain("2+2").fit_with(&events, &options(detector()).calibration(twice, &truth(500.0))).unwrap();
    assert!(has(&fit, "in calibration sample 1, 600 cascades are exact repeats"), "{:?}", fit.warnings);
}

#[test]
fn two_samples_correct_the_slope_and_a_far_result_is_warned_of() {
    let fit = |samples: &[(f64, f64)]| {
        let calibrate = |options: FitOptions, (seed, &(actual, stated)): (u64, &(f64, f64))| {
            options.calibration(sample(actual, 0.7, detector(), seed), &truth(stated))
        };
        chain("2+2").fit_with(
            &sample(500.0, 0.7, detector(), 0),
            &(1..).zip(samples).fold(options(detector()), calibrate),
        )
    };
    let sloped = fit(&[(480.0, 480.0), (530.0, 530.0)]).unwrap();
    assert_consistent(&sloped, &MASSES);
    // The fitted M² − M_1² is 0.7 of the true one.
    assert_close(sloped.calibration.unwrap().slopes[0], 0.7 * 505.0 / 463.9, 0.1, "slope");

    let far = fit(&[(600.0, 600.0)]).unwrap();
    assert!(has(&far, "far from the 600 GeV") && far.masses[0].value > 510.0, "{far}");
    assert!(fit(&[(500.0, 500.0), (501.0, 501.0)]).unwrap().warnings.contains(&Warning::NoSlope));
    assert!(has(&fit(&[(500.0, 700.0)]).unwrap(), "far from its stated 700"));
    assert!(has(&fit(&[(480.0, 480.0), (520.0, 500.0), (530.0, 530.0)]).unwrap(), "no straight line"));
    let swapped = fit(&[(480.0, 530.0), (530.0, 480.0)]).unwrap_err().to_string();
    assert!(swapped.contains("in the order of the samples"), "{swapped}");
}

fn spinning() -> Effects {
    detector().angular("M1", &[1.0, 0.0])
}

/// Of a model without spin.
fn calibrated_toy(actual: Effects, simulated: Effects, toy: u64) -> Fit {
    let options = options(detector()).calibration(sample(502.0, 1.0, simulated, 2 * toy + 2), &truth(502.0));
    chain("2+2").fit_with(&sample(500.0, 1.0, actual, 2 * toy + 1), &options).unwrap()
}

/// The posterior alone would give pulls 1.5 wide. The tolerance is two and a half standard errors.
#[test]
fn a_misfit_that_the_simulation_shares_is_excused_and_its_pulls_have_unit_width() {
    let fits = Vec::from_iter((0..50).map(|toy| calibrated_toy(spinning(), spinning(), toy)));
    let is_excused = |fit: &&Fit| fit.status == Status::Ok && has(fit, "as good as the simulation");
    assert!(fits.iter().filter(is_excused).count() >= 45);
    let squared_pulls =
        fits.iter().map(|fit| ((fit.masses[0].value - 500.0) / fit.masses[0].error()).powi(2));
    assert_close((squared_pulls.sum::<f64>() / 50.0).sqrt(), 1.0, 0.25, "rms pull");
}

/// The check misses about one in 50 of these.
#[test]
fn a_misfit_that_it_does_not_share_is_a_poor_fit() {
    for (actual, simulated) in [(spinning(), detector()), (detector(), spinning())] {
        let fits = (0..8).map(|toy| calibrated_toy(actual.clone(), simulated.clone(), toy));
        let caught = fits.filter(|fit| fit.status == Status::PoorFit && has(fit, "not distributed like"));
        assert!(caught.count() >= 6);
    }
}

#[test]
fn a_small_sample_without_the_misfit_does_not_excuse_it() {
    let (chain, masses) = (chain("2+2"), Spectrum::new(&[173.0, 80.419, 0.0]).unwrap());
    let reading = ReadOptions::new().chain("6,24,12/14".parse().unwrap());
    let tops = cascade_io::read(&[data("madgraph/ttbar.lhe.gz")], &reading).unwrap().events;
    let widths = Effects::new().widths(&[1.4915, 2.0476, 0.0]);
    let options = FitOptions::new().effects(widths.clone()).fix("M1", 80.419).fix("M2", 0.0).draws(200);
    for count in [30, 80, 200] {
        let isotropic =
            chain.simulate(&masses, count, &Simulation::new().effects(widths.clone()), &mut seeded_rng(1));
        let fit =
            chain.fit_with(&tops, &options.clone().calibration(isotropic.unwrap().events, &masses)).unwrap();
        assert!(
            fit.status == Status::PoorFit && !has(&fit, "as in the simulation"),
            "{fit}\n{:?}",
            fit.warnings
        );
    }
}

/// The two samples lie 7 GeV apart and show a slope of a half, which is only two errors below 1.
#[test]
fn a_noisy_slope_is_not_believed() {
    let pair = chain("2+2").with(&chain("2+2")).unwrap();
    let reading = ReadOptions::new().topology(&pair).missing(true);
    let [lighter, heavier] = [166, 173].map(|mass| {
        cascade_io::read(&[data(&format!("madgraph/delphes_tt_{mass}.csv.gz"))], &reading).unwrap().events
    });
    // With every momentum and the W 4.9% up, the heavier sample is one of tops of 181.5 GeV.
    let raised = |value: f64| value * 181.5 / 173.0;
    let momenta = heavier.iter().flatten().map(|it| it.components().map(raised));
    let missing: Vec<_> = heavier.missing().unwrap().iter().map(|it| it.map(raised)).collect();
    let events = Events::new(4, momenta.map(|[e, x, y, z]| Momentum::new(e, x, y, z)).collect()).unwrap();

    let effects =
        Effects::new().resolution(&[0.17, 0.02, 0.17, 0.02]).missing_resolution(15.0).unordered(&[1, 3]);
    let effects = effects.min_pt(&[30.0, 20.0, 30.0, 20.0]).max_eta(2.4).angular("Y", &[0.3, 0.7, 0.0]);
    let top = |mass: f64| Spectrum::new(&[mass, 80.419, 0.0]).unwrap();
    let options = FitOptions::new().effects(effects.fitted_background()).fix("M2", 0.0).draws(100);
    let options = options.calibration(lighter, &top(166.0)).calibration(heavier, &top(173.0));
    let fit = pair.fit_with(&events.with_missing(&missing).unwrap(), &options).unwrap();
    assert!((fit.masses[0].value - 181.5).abs() < 4.0 && fit.masses[0].error() < 3.5, "{fit}");
    assert!(fit.calibration.unwrap().slopes[0] > 0.7);
}

#[test]
fn calibrated_draws_keep_their_masses_in_order() {
    let (chain, events) = (chain("2+2"), sample(500.0, 1.0, detector(), 1));
    // The calibration takes the parent to about one error above its daughter.
    let fit =
        |stated| chain.fit_with(&events, &options(detector()).calibration(events.clone(), &truth(stated)));
    let close = fit(351.5).unwrap();
    assert!(close.draws.iter().all(|draw| draw[0] > draw[1]) && close.draws.len() > 400);

    let far_above = options(detector()).calibration(sample(900.0, 1.0, detector(), 2), &truth(351.0));
    assert!(chain.fit_with(&events, &far_above).unwrap_err().to_string().contains("out of order"));
}

#[test]
fn jets_whose_mass_changes_from_event_to_event_give_the_true_masses() {
    let (chain, mut rng) = (chain("2+2"), seeded_rng(1));
    let simulation = Simulation::new().boost(0.5).effects(detector());
    let part = |step: u32| {
        let truth = truth(500.0).with_visible_masses(&[f64::from(step), 0.0]).unwrap();
        Vec::from_iter(
            chain.simulate(&truth, 10, &simulation, &mut rng).unwrap().events.iter().flatten().copied(),
        )
    };
    let events = Events::new(2, (1..=80).flat_map(part).collect()).unwrap();
    assert_consistent(&chain.fit_with(&events, &options(detector())).unwrap(), &MASSES);
}

#[test]
fn pairs_that_list_the_harder_chain_first_pass_the_shape_check() {
    let (side, effects) = (chain("2+2"), Effects::new().resolution(&[0.05; 4]));
    let (pair, simulation) = (side.with(&side).unwrap(), Simulation::new().effects(effects.clone()));
    let events = pair.simulate(&truth(500.0), 300, &simulation, &mut seeded_rng(1)).unwrap().events;
    let sorted = events.iter().flat_map(|it| {
        let places = if it[0].dot(&it[1]) > it[2].dot(&it[3]) { [0, 1, 2, 3] } else { [2, 3, 0, 1] };
        places.map(|place| it[place])
    });
    let fit = pair.fit_with(&Events::new(4, sorted.collect()).unwrap(), &options(effects)).unwrap();
    assert_consistent(&fit, &MASSES);
    assert!(fit.shape_check.unwrap().p_value > 0.003);
}

#[test]
fn senseless_scales_and_calibrations_are_refused() {
    let (two, events) = (chain("2+2"), sample(500.0, 1.0, detector(), 1));
    let of_three = chain("2+3").sample(&truth(500.0), 30, &mut seeded_rng(1)).unwrap();
    let scaled = |errors: &[f64]| options(detector().scale_error(errors));
    let calibrated = |events: &Events, truth: &Spectrum| FitOptions::new().calibration(events.clone(), truth);
    for (options, cause) in [
        (scaled(&[0.02]), "expected 2"),
        (scaled(&[2.0, 0.0]), "write 2% as 0.02"),
        (scaled(&[f64::NAN, 0.0]), "NaN"),
        (scaled(&[0.02, 0.0]).method(Method::Likelihood), "needs the posterior"),
        (options(detector().scale_error(&[0.02, 0.0]).unordered(&[1, 2])), "the same one"),
        (options(Effects::new().resolution_terms(&[[50.0, 0.05], [0.0; 2]])), "write 10% as 0.1"),
        (calibrated(&of_three, &truth(500.0)), "sample 1: 2+2 has 2 visibles"),
        (calibrated(&events, &spectrum(&two, &MASSES[1..], 0.0)), "has 3 masses, but 2"),
        (
            calibrated(&events, &truth(400.0)).fix("M0", 600.0).fix("M1", 350.0),
            "its own fit ends as ruled_out",
        ),
    ] {
        let message = two.fit_with(&events, &options).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    let ranked = identify(cascade_topologies::all(), &events, &scaled(&[0.02, 0.0]));
    assert!(ranked.unwrap_err().to_string().contains("ranking cannot allow"));
}

fn assert_is_named(path: std::path::PathBuf, layout: &str) {
    let options = ReadOptions::new().topology(&chain("2+2"));
    let refusals = [cascade_io::read(&[&path], &options).err(), cascade_io::inspect(&path, &options).err()];
    for message in refusals.map(|error| error.unwrap().to_string()) {
        assert!(message.contains(layout) && message.contains("docs/guide/detector-table.md"), "{message}");
    }
}

#[test]
fn a_delphes_file_is_refused_with_its_name_and_the_recipes_page() {
    assert_is_named(data("madgraph/delphes_tt_166.root"), "Delphes");
}

#[test]
#[ignore = "needs the experiments' files"]
fn public_files_of_detectors_are_refused_likewise() {
    assert_is_named(shared("recorded/cms_nano2015_ttbar.root"), "NanoAOD");
    assert_is_named(shared("recorded/atlas_ljets_data.root"), "ATLAS");
}
