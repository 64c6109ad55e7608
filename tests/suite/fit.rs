use cascade_runtime::Warning;
use cascade_runtime::prelude::*;
use cascade_tests::{cases, chain, numbers, root_case, toy};

/// Allows for twice the 95% interval, about four standard deviations, so that no seed matters.
#[track_caller]
pub fn assert_consistent(fit: &Fit, truth: &[f64]) {
    assert_eq!(fit.status, Status::Ok, "{fit}\n{:?}", fit.warnings);
    for (mass, &truth) in fit.masses.iter().zip(truth) {
        let [low, high] = mass.interval95.unwrap();
        let reach = (high - low) / 2.0;
        assert!(low - reach <= truth && truth <= high + reach, "{truth} is not in\n{fit}");
    }
}

fn width(fit: &Fit, index: usize) -> f64 {
    fit.masses[index].interval68.map(|[low, high]| high - low).unwrap()
}

#[test]
fn posteriors_match_the_reference() {
    for case in cases("reference/posteriors.json") {
        let (chain, events) = root_case(&case);
        let fit =
            chain.fit_with(&events, &FitOptions::new().max_mass(case["max_mass"].as_f64().unwrap())).unwrap();
        assert_eq!(fit.status, Status::Ok, "{fit}");
        let (mut worst_shift, mut worst_width) = (0.0_f64, 0.0_f64);
        for (index, median) in numbers(&case["median"]).into_iter().enumerate() {
            let interval = numbers(&case["interval68"][index]);
            let expected = interval[1] - interval[0];
            worst_shift = worst_shift.max((fit.masses[index].value - median).abs() / (expected / 2.0));
            worst_width = worst_width.max((width(&fit, index) / expected - 1.0).abs());
        }
        println!("{}: medians off by {worst_shift:.3} half-widths, widths by {worst_width:.3}", case["file"]);
        assert!(worst_shift < 0.2 && worst_width < 0.2, "{fit}");
    }
}

#[test]
fn all_scales_and_compressed_spectra_are_measured() {
    let chain = chain("2+2+3");
    for (masses, visible) in [
        ([5.28, 2.01, 1.2, 0.494], 0.1396),
        ([9000.0, 7000.0, 2500.0, 1500.0], 4.8),
        ([1000.0, 990.0, 975.0, 965.0], 0.0),
    ] {
        let fit = chain.fit(&toy(&chain, &masses, visible, 200, 1)).unwrap();
        assert_consistent(&fit, &masses);
        assert!(width(&fit, 0) < 0.2 * masses[0], "{fit}");
    }
}

#[test]
fn a_massless_invisible_gets_an_upper_limit() {
    let chain = chain("2+2+2");
    let fit = chain.fit(&toy(&chain, &[500.0, 350.0, 200.0, 0.0], 0.0, 100, 1)).unwrap();
    assert_consistent(&fit, &[500.0, 350.0, 200.0]);
    assert!(matches!(fit.warnings[..], [Warning::UpperLimitOnly { limit, .. }] if limit < 60.0), "{fit}");
}

#[test]
fn two_plus_two_is_not_determined_until_masses_are_fixed() {
    let (chain, masses) = (chain("t > b W, W > l nu"), [173.0, 80.4, 0.0]);
    let events = toy(&chain, &masses, 0.0, 100, 1);
    let free = chain.fit(&events).unwrap();
    assert_eq!(free.status, Status::Runaway, "{free}");
    assert!(
        free.warnings.iter().any(|it| matches!(it, Warning::NotDetermined { names, .. } if names.len() == 3))
    );

    let fixed = chain.fit_with(&events, &FitOptions::new().fix("W", 80.4).fix("nu", 0.0)).unwrap();
    assert_consistent(&fixed, &masses);
    assert!(fixed.warnings.is_empty() && width(&fixed, 0) < 3.0, "{fixed}");
}

#[test]
fn any_set_of_masses_can_be_fixed() {
    let (chain, masses) = (chain("2+2+3"), [500.0, 400.0, 150.0, 100.0]);
    let events = toy(&chain, &masses, 5.0, 100, 2);
    for set in 1..15 {
        let chosen = (0..4).filter(|index| set >> index & 1 == 1);
        let options = chosen
            .clone()
            .fold(FitOptions::new(), |options, index| options.fix(&format!("M{index}"), masses[index]));
        let fit = chain.fit_with(&events, &options).unwrap();
        // The errors have heavy tails, and a root mean square of 0.3 GeV.
        let is_near = fit.masses.iter().zip(masses).all(|(mass, truth)| (mass.value - truth).abs() < 1.5);
        assert!(fit.status == Status::Ok && is_near, "{fit}");
        assert!(
            chosen.clone().all(|index| fit.masses[index].fixed && fit.masses[index].value == masses[index])
        );
    }
    let impossible = chain.fit_with(&events, &FitOptions::new().fix("X", 500.0).fix("Y", 490.0)).unwrap();
    assert_eq!(impossible.status, Status::RuledOut);
}

#[test]
fn a_wrong_chain_is_ruled_out_by_a_few_events() {
    let events = toy(&chain("2+2+3"), &[500.0, 350.0, 200.0, 100.0], 0.0, 100, 1);
    let wrong = chain("3+2+2");
    let fit = wrong.fit(&events).unwrap();
    assert_eq!((fit.status, fit.masses.len()), (Status::RuledOut, 0));

    let witnesses = fit.exclusion.unwrap().events;
    let alone =
        Events::new(4, witnesses.iter().flat_map(|number| events[number - 1].to_vec()).collect()).unwrap();
    assert!(witnesses.len() <= 5);
    assert_eq!(
        wrong.fit_with(&alone, &FitOptions::new().max_mass(fit.max_mass)).unwrap().status,
        Status::RuledOut
    );
}

#[test]
fn a_seed_fixes_the_result_whatever_the_threads() {
    let chain = chain("3+3");
    let events = toy(&chain, &[500.0, 300.0, 100.0], 0.0, 100, 1);
    let fit = |threads, seed| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| chain.fit_with(&events, &FitOptions::new().seed(seed)).unwrap())
    };
    assert!(fit(1, 5) == fit(3, 5) && fit(1, 5) != fit(1, 6));
}

#[test]
fn senseless_options_are_refused() {
    let chain = chain("2+2");
    let events = toy(&chain, &[500.0, 300.0, 100.0], 0.0, 10, 1);
    let new = FitOptions::new;
    for (options, cause) in [
        (new().fix("Q", 1.0), "choose from X, Y, invisible"),
        (new().fix("X", 1.0).fix("M0", 2.0), "twice"),
        (new().fix("X", 1.0).fix("Y", 2.0), "must fall"),
        (new().fix("Y", 0.0), "cannot be massless"),
        (new().fix("X", 3.0).fix("Y", 2.0).fix("M2", 1.0), "nothing to fit"),
        (new().max_mass(f64::NAN), "NaN"),
        (new().max_mass(50.0).fix("Y", 60.0), "above 60"),
    ] {
        let message = chain.fit_with(&events, &options).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
