use cascade_runtime::prelude::*;
use cascade_runtime::{Endpoint, Method, Warning};
use cascade_tests::{assert_close, cases, chain, ladder, m2, numbers, spectrum, toy};
use rand::RngExt;
use std::collections::HashSet;

fn digits(endpoint: &Endpoint) -> u32 {
    endpoint.particles.iter().fold(0, |digits, &number| 10 * digits + number as u32)
}

/// Appendix A of the paper: the branch taken, and the endpoint.
fn appendix(subset: u32, masses: &[f64]) -> (u32, f64) {
    let sq = |value: f64| value * value;
    match *masses {
        [x, y, z, m] => {
            let (x2, y2, z2, m2) = (x * x, y * y, z * z, m * m);
            let merged = (z2 + x2 - y2).sqrt();
            match subset {
                23 | 24 => (0, (y2 - z2) * (z2 - m2) / z2),
                13 | 14 => (0, (x2 - y2) * (z2 - m2) / z2),
                12 => (0, (x2 - y2) * (y2 - z2) / y2),
                34 => (0, sq(z - m)),
                234 if z / m < y / z => (0, (y2 - z2) * (z2 - m2) / z2),
                234 => (1, sq(y - m)),
                134 if z / m < merged / z => (0, (x2 - y2) * (z2 - m2) / z2),
                134 => (1, sq(merged - m)),
                123 | 124 if z / m > x / z => (3, (x2 - z2) * (z2 - m2) / z2),
                _ if y / m < x / y => (0, (x2 - y2) * (y2 - m2) / y2),
                _ if y / z > x / y * z / m => (1, (y2 - z2) * (x2 * z2 - y2 * m2) / (y2 * z2)),
                _ => (2, sq(x - m)),
            }
        }
        [x, y, m] => match subset {
            12 => (0, sq(x - y)),
            34 => (0, sq(y - m)),
            1234 => (0, sq(x - m)),
            123 | 124 if x / y > y / m => (1, sq(x - m)),
            134 | 234 if x / y < y / m => (1, sq(x - m)),
            _ => (0, (x * x - y * y) * (y * y - m * m) / (y * y)),
        },
        _ => unreachable!(),
    }
}

#[test]
fn the_formulas_equal_the_papers_appendix_on_every_branch() {
    let mut rng = seeded_rng(1);
    for (chain, branch_count, group_count) in [(chain("2+2+3"), 21, 8), (chain("3+3"), 15, 6)] {
        let mut branches = HashSet::new();
        for _ in 0..500 {
            let mut masses: Vec<f64> = (0..=chain.stages()).map(|_| rng.random_range(0.0..1000.0)).collect();
            masses.sort_by(|a, b| b.total_cmp(a));
            for endpoint in chain.endpoints(&Spectrum::new(&masses).unwrap()).unwrap() {
                let (branch, expected) = appendix(digits(&endpoint), &masses);
                assert_close(endpoint.max_m2, expected, 1e-9, &format!("{endpoint:?} at {masses:?}"));
                branches.insert((digits(&endpoint), branch));
            }
        }
        assert_eq!((branches.len(), chain.derived().endpoint_groups.len()), (branch_count, group_count));
    }
}

#[test]
fn every_endpoint_matches_the_reference() {
    let mut worst = [0.0_f64; 2];
    for case in cases("reference/endpoints.json") {
        let visibles = numbers(&case["visible_masses"]);
        let massive = visibles.iter().any(|&mass| mass > 0.0);
        let spectrum =
            Spectrum::new(&numbers(&case["masses"])).unwrap().with_visible_masses(&visibles).unwrap();
        let endpoints = chain(case["topology"].as_str().unwrap()).endpoints(&spectrum).unwrap();
        assert_eq!(endpoints.len(), case["max_m2"].as_object().unwrap().len());
        for endpoint in endpoints {
            let expected = case["max_m2"][digits(&endpoint).to_string()].as_f64().unwrap();
            assert_close(
                endpoint.max_m2,
                expected,
                if massive { 1e-4 } else { 1e-7 },
                &format!("{endpoint:?} of {spectrum:?}"),
            );
            assert_eq!(endpoint.numerical, massive);
            worst[usize::from(massive)] =
                worst[usize::from(massive)].max((endpoint.max_m2 / expected - 1.0).abs());
        }
    }
    println!("largest relative differences, massless and massive: {worst:?}");
}

#[test]
fn a_massless_invisible_is_the_limit_of_a_light_one() {
    for &chain in cascade_topologies::all() {
        for visible in [0.0, 10.0] {
            let [zero, light] = [0.0, 1e-6].map(|invisible| {
                let masses = [&ladder(chain)[..chain.stages()], &[invisible]].concat();
                chain.endpoints(&spectrum(chain, &masses, visible)).unwrap()
            });
            zero.iter()
                .zip(light)
                .for_each(|(zero, light)| assert_close(zero.max_m2, light.max_m2, 1e-7, chain.name()));
        }
    }
}

#[test]
fn no_event_passes_an_endpoint_that_has_no_closed_form() {
    let chain = cascade!(3 + 2 + 2 + 2 + 3);
    let endpoints = chain.endpoints(&Spectrum::new(&ladder(&chain)).unwrap()).unwrap();
    let numerical: Vec<_> = endpoints.iter().filter(|endpoint| endpoint.numerical).collect();
    assert_eq!(numerical.iter().map(|it| digits(it)).collect::<Vec<_>>(), [12467]);
    let events = toy(&chain, &ladder(&chain), 0.0, 100_000, 1);
    let largest = events.iter().map(|event| m2(event, 12467)).fold(0.0, f64::max);
    assert!((0.85..1.0).contains(&(largest / numerical[0].max_m2)), "{largest}, {numerical:?}");
}

#[test]
fn the_endpoint_fits_never_predict_less_than_was_measured() {
    let (chain, masses) = (chain("2+2+2"), [500.0, 350.0, 200.0, 100.0]);
    for (method, visible, fixed) in [
        (Method::Endpoints, 0.0, false),
        (Method::Endpoints, 0.0, true),
        (Method::MassiveEndpoints, 40.0, false),
    ] {
        let events = toy(&chain, &masses, visible, 20_000, 1);
        let options = FitOptions::new().method(method);
        let fit = chain.fit_with(&events, &if fixed { options.fix("Z", 200.0) } else { options }).unwrap();
        // How nearly the events reach their endpoints is chance, but the true spectrum bounds the least Q.
        let shortfall = |endpoint: &cascade_runtime::Endpoint| {
            let measured = events.iter().map(|event| m2(event, digits(endpoint))).fold(0.0, f64::max);
            (endpoint.max_m2 / measured - 1.0).powi(2)
        };
        let of_the_truth: f64 =
            chain.endpoints(&spectrum(&chain, &masses, visible)).unwrap().iter().map(shortfall).sum();
        assert!(fit.status == Status::Ok && fit.warnings.is_empty(), "{fit}");
        assert!(fit.quality_of_fit.unwrap() <= of_the_truth, "{fit} for {of_the_truth}");
        let fitted: Vec<_> = fit.masses.iter().map(|mass| mass.value).collect();
        for endpoint in chain.endpoints(&spectrum(&chain, &fitted, visible)).unwrap() {
            assert!(
                events.iter().all(|event| m2(event, digits(&endpoint)) <= endpoint.max_m2 * (1.0 + 1e-9))
            );
        }
    }
}

#[test]
fn the_endpoint_fit_finds_the_same_minimum_with_any_seed() {
    let chain = chain("2+2+2");
    let events = toy(&chain, &[500.0, 350.0, 200.0, 100.0], 0.0, 3000, 1);
    let fit =
        |seed| chain.fit_with(&events, &FitOptions::new().method(Method::Endpoints).seed(seed)).unwrap();
    let qualities = Vec::from_iter((0..8).map(|seed| fit(seed).quality_of_fit.unwrap()));
    assert!(qualities.iter().all(|quality| (quality - qualities[0]).abs() < 1e-5), "{qualities:?}");
}

#[test]
fn the_likelihood_fit_beats_the_truth_and_says_when_it_is_unbounded() {
    for (chain, masses) in
        [(chain("3+3"), &[500.0, 300.0, 100.0][..]), (chain("2+2+3"), &[500.0, 400.0, 150.0, 100.0])]
    {
        let events = toy(&chain, masses, 5.0, 100, 1);
        let fit = chain.fit_with(&events, &FitOptions::new().method(Method::Likelihood)).unwrap();
        assert!(fit.log_likelihood.unwrap() > chain.likelihood(&events).unwrap().log(masses), "{fit}");
        assert_eq!(fit.warnings.contains(&Warning::NoFiniteMaximum), chain.stages() == 3);
    }
}
