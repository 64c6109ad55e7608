//! Events from other programs, which share none of our assumptions.

use cascade_io::ReadOptions;
use cascade_runtime::prelude::*;
use cascade_runtime::{Spin, Warning};
use cascade_tests::{cases, chain, data, numbers, read};

const SQUARKS: [f64; 4] = [561.119, 181.088, 144.103, 96.688];
const SQUARK_WIDTHS: [f64; 4] = [5.477, 0.0208, 0.216, 0.0];

#[track_caller]
fn assert_within_2_5_errors(fit: &Fit, truth: &[f64]) {
    assert_eq!(fit.status, Status::Ok, "{fit}\n{:?}", fit.warnings);
    assert!(
        fit.masses.iter().zip(truth).all(|(mass, truth)| (mass.value - truth).abs() <= 2.5 * mass.error()),
        "{fit}"
    );
}

fn misfit(fit: &Fit) -> Option<[usize; 2]> {
    fit.warnings.iter().find_map(|it| {
        if let Warning::WrongShape { distribution: cascade_runtime::Distribution::Mass(particles), .. } = it {
            Some(*particles)
        } else {
            None
        }
    })
}

fn fit(name: &str, file: &str, options: FitOptions) -> Fit {
    let (chain, ids) = (chain(name), (file == "ttbar.lhe.gz").then(|| "6,24,12/14".parse().unwrap()));
    let reading = ids.into_iter().fold(ReadOptions::new().topology(&chain), ReadOptions::chain);
    let events = cascade_io::read(&[data("madgraph").join(file)], &reading).unwrap().events;
    chain.fit_with(&events, &options.draws(200)).unwrap()
}

#[test]
fn posteriors_with_resolution_match_the_reference() {
    for case in cases("smeared/posteriors.json") {
        let events = read(&data("smeared").join(case["file"].as_str().unwrap()));
        let options = FitOptions::new().effects(Effects::new().resolution(&numbers(&case["resolution"])));
        let fit = chain("2+2+3").fit_with(&events, &options).unwrap();
        for (mass, exact) in fit.masses.iter().zip(case["masses"].as_array().unwrap()) {
            let interval = numbers(&exact["interval68"]);
            let exact_error = (interval[1] - interval[0]) / 2.0;
            assert!((mass.value - exact["value"].as_f64().unwrap()).abs() < 0.1 * exact_error, "{fit}");
            assert!((mass.error() / exact_error - 1.0).abs() < 0.05, "{fit}");
        }
    }
}

#[test]
fn the_top_needs_the_spin_of_the_w() {
    let widths = || Effects::new().widths(&[1.4915, 2.0476, 0.0]);
    let top = |effects| {
        fit(
            "t > b W, W > l nu",
            "ttbar.lhe.gz",
            FitOptions::new().fix("W", 80.419).fix("nu", 0.0).effects(effects),
        )
    };

    let isotropic = top(widths());
    assert_eq!((isotropic.status, misfit(&isotropic)), (Status::PoorFit, Some([1, 2])), "{isotropic}");
    assert!(
        isotropic.warnings[0].to_string().contains("`spin` W=1")
            && isotropic.shape_check.unwrap().shifts[0] > 2.0
    );

    let (stated, fitted) = (top(widths().angular("W", &[0.3, 0.7, 0.0])), top(widths().spin("W", Spin::One)));
    for (fit, largest_error) in [(&stated, 1.0), (&fitted, 2.5)] {
        assert_within_2_5_errors(fit, &[173.0]);
        assert!(fit.masses[0].error() < largest_error && fit.warnings.is_empty(), "{fit}");
    }
    assert!(
        fitted.angular[0].spins[2].probability > 0.99
            && (fitted.angular[0].weights[1].value - 0.7).abs() < 0.1
    );
}

#[test]
fn the_squarks_record_shows_a_fermion_and_a_scalar() {
    let squarks = |effects: Effects| {
        fit("2+2+2", "squark_pair_222.lhe.gz", FitOptions::new().effects(effects.widths(&SQUARK_WIDTHS)))
    };
    assert_eq!(misfit(&squarks(Effects::new())), Some([1, 2]));

    let fit = squarks(Effects::new().spin("Y", Spin::One).spin("Z", Spin::One));
    assert_within_2_5_errors(&fit, &SQUARKS);
    let [neutralino, slepton] =
        [0, 1].map(|it| Vec::from_iter(fit.angular[it].spins.iter().map(|it| it.probability)));
    assert!(
        fit.masses[3].error() < 10.0 && neutralino[0] < 1e-3 && neutralino[1] > 0.5 && slepton[0] > 0.5,
        "{fit}"
    );
}

#[test]
fn the_smeared_squarks_are_a_poor_fit_until_they_have_spin() {
    let squarks = |effects: Effects| {
        fit(
            "2+2+2",
            "squark_222_smeared.csv.gz",
            FitOptions::new().effects(effects.resolution(&[0.1, 0.015, 0.015])),
        )
    };
    assert_eq!(squarks(Effects::new()).status, Status::PoorFit);
    assert_within_2_5_errors(&squarks(Effects::new().spin("Y", Spin::Half)), &SQUARKS);
}

/// Their matrix element shows in the dilepton mass, but the boundary fixes the masses all the same.
#[test]
fn the_gluinos_stay_right() {
    let masses = [500.0, 400.0, 150.0, 100.0];
    let pairs = fit(
        "2+2+3",
        "gluino_pair_223.lhe.gz",
        FitOptions::new().effects(Effects::new().widths(&[2.5, 2.0, 0.001, 0.0])),
    );
    assert_within_2_5_errors(&pairs, &masses);
    assert_eq!(misfit(&pairs), Some([3, 4]));
    assert_within_2_5_errors(&fit("2+2+3", "gluino_decay_223.lhe.gz", FitOptions::new()), &masses);
}
