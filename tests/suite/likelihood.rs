use cascade_runtime::__private::levels;
use cascade_runtime::Error;
use cascade_runtime::prelude::*;
use cascade_tests::{assert_close, cases, chain, ladder, m2, numbers, root_case, spectrum, toy};
use std::f64::consts::PI;

fn densities(chain: &dyn Topology, events: &Events, masses: &[f64]) -> Vec<f64> {
    let logs = chain.log_densities(events, &Spectrum::new(masses).unwrap()).unwrap();
    logs.into_iter().map(|log| log.map_or(0.0, f64::exp)).collect()
}

fn plain_sum(chain: &dyn Topology, events: &Events, masses: &[f64]) -> f64 {
    let logs = chain.log_densities(events, &Spectrum::new(masses).unwrap()).unwrap();
    logs.into_iter().sum::<Option<f64>>().unwrap_or(f64::NEG_INFINITY)
}

#[test]
fn densities_match_the_reference_to_1e_6() {
    for case in cases("reference/densities.json") {
        let (chain, events) = root_case(&case);
        let found = chain.log_densities(&events, &Spectrum::new(&numbers(&case["masses"])).unwrap()).unwrap();
        for (found, expected) in found.into_iter().zip(case["log_density"].as_array().unwrap()) {
            assert_eq!(found.is_some(), expected.is_number(), "{case}");
            assert!(
                (found.unwrap_or(0.0) - expected.as_f64().unwrap_or(0.0)).abs() < 1e-6,
                "{found:?} in {case}"
            );
        }
    }
}

#[test]
fn the_kernel_equals_its_plain_twin_at_every_level_length_and_scale() {
    let chains = cascade_topologies::all().iter().filter(|chain| chain.stages() <= 3);
    for (seed, &chain) in (0..).zip(chains) {
        for (count, scale) in [(1, 1.0), (7, 1e-9), (64, 1e9), (333, 1.0)] {
            let masses: Vec<_> = ladder(chain).iter().map(|mass| mass * scale).collect();
            let events = toy(chain, &masses, 3.0 * scale, count, seed);
            for (name, level) in levels() {
                let likelihood = chain.likelihood(&events).unwrap().on_level(level);
                for shift in [0.0, 0.5, 40.0, -30.0, 1e5] {
                    let trial: Vec<_> = masses.iter().map(|mass| mass + shift * scale).collect();
                    let (fast, plain) = (likelihood.log(&trial), plain_sum(chain, &events, &trial));
                    assert!(
                        fast == plain || (fast - plain).abs() < 1e-4,
                        "{} on {name}: {fast}, {plain}",
                        chain.name()
                    );
                }
            }
        }
    }
    println!("levels exercised: {:?}", levels().iter().map(|(name, _)| name).collect::<Vec<_>>());
}

#[test]
fn products_that_leave_the_range_of_f64_are_still_summed() {
    let chain = chain("4");
    let events = toy(&chain, &[5.0, 1.0], 0.0, 1000, 1);
    assert_close(
        chain.likelihood(&events).unwrap().log(&[1e9, 1.0]),
        plain_sum(&chain, &events, &[1e9, 1.0]),
        1e-10,
        "far spectrum",
    );
}

/// Two visibles with a given dot product, the second at rest.
fn pair(masses: [f64; 2], dot: f64) -> [Momentum; 2] {
    let momentum = ((dot / masses[1]).powi(2) - masses[0].powi(2)).sqrt();
    [Momentum::from_mass(masses[0], 0.0, 0.0, momentum), Momentum::from_mass(masses[1], 0.0, 0.0, 0.0)]
}

#[test]
fn two_visibles_integrate_to_one_over_their_dot_product() {
    let (steps, step) = (160_000, 2.0);
    let momenta = (0..steps).flat_map(|i| pair([30.0, 50.0], 1500.0 + step * (f64::from(i) + 0.5)));
    let events = Events::new(2, momenta.collect()).unwrap();
    for (name, masses) in [("3", &[500.0, 100.0][..]), ("2+2", &[500.0, 300.0, 100.0])] {
        assert_close(densities(&chain(name), &events, masses).iter().sum::<f64>() * step, 1.0, 1e-4, name);
    }
}

/// Massless visibles fill s ds dΦ_v with Φ_v = (π/2)^(v−1) s^(v−2) / ((v−1)! (v−2)!), and J is
/// the density of the dot products in that measure.
#[test]
fn direct_decays_integrate_to_one() {
    for (name, visibles, orderings) in [("4", 3, 2.0), ("5", 4, 12.0), ("6", 5, 144.0)] {
        let chain = chain(name);
        let shape = &toy(&chain, &[1.0, 0.0], 0.0, 1, 1)[0].to_vec();
        let shape_s = m2(shape, [123, 1234, 12345][visibles as usize - 3]);
        let (steps, step) = (4000, 40.0);
        let terms = (0..steps).map(|i| {
            let s = step * (f64::from(i) + 0.5);
            let stretch = |momentum: &Momentum| momentum.components().map(|it| it * (s / shape_s).sqrt());
            let rows: Vec<_> = shape.iter().map(stretch).collect();
            let jacobian = match visibles {
                3 => 2.0 * PI * PI,
                4 => 2.0 * PI * PI / nalgebra::Matrix4::from_fn(|i, j| rows[i][j]).determinant().abs(),
                _ => 1.0,
            };
            let momenta = rows.iter().map(|&[_, x, y, z]| Momentum::from_mass(0.0, x, y, z)).collect();
            let density = densities(&chain, &Events::new(shape.len(), momenta).unwrap(), &[500.0, 100.0])[0];
            density / jacobian * s * (PI / 2.0).powi(visibles - 1) * s.powi(visibles - 2) / orderings
        });
        assert_close(terms.sum::<f64>() * step, 1.0, 1e-4, name);
    }
}

/// With the direct decay's density D, ∫ L D / (L + D) can be averaged over events of either. The
/// two averages agree only if L integrates to 1 and is what the sampler draws. The tolerance of
/// 5% is four standard errors for the chain that overlaps least, whose error is nearly all the direct decay's.
#[test]
fn every_chain_integrates_to_one_with_massive_visibles() {
    let (direct_masses, mut direct_decays) = ([700.0, 100.0], std::collections::BTreeMap::new());
    for &chain in cascade_topologies::all().iter().filter(|chain| (2..=3).contains(&chain.stages())) {
        let direct = self::chain(&(chain.visibles() + 1).to_string());
        let with_densities = |events: Events| (densities(&direct, &events, &direct_masses), events);
        let mean_share = |(direct, events): &(Vec<f64>, Events)| {
            let both = densities(chain, events, &ladder(chain)).into_iter().zip(direct);
            both.map(|(own, direct)| own / (own + direct)).sum::<f64>() / events.len() as f64
        };
        let of_direct = || with_densities(toy(&direct, &direct_masses, 25.0, 250_000, 2));
        let over_direct = mean_share(direct_decays.entry(chain.visibles()).or_insert_with(of_direct));
        let over_own = 1.0 - mean_share(&with_densities(toy(chain, &ladder(chain), 25.0, 40_000, 3)));
        assert_close(over_direct / over_own, 1.0, 0.05, chain.name());
    }
}

#[test]
fn the_largest_chain_has_a_density() {
    let chain = cascade!(5 + 5 + 5);
    let masses = [2000.0, 1200.0, 600.0, 100.0];
    let events = toy(&chain, &masses, 2.0, 20, 1);
    assert_close(
        chain.likelihood(&events).unwrap().log(&masses),
        plain_sum(&chain, &events, &masses),
        1e-9,
        "5+5+5",
    );
}

#[test]
fn unusable_requests_are_explained() {
    let long = chain("2+2+2+2");
    let events = toy(&long, &ladder(&long), 0.0, 5, 1);
    let error = |chain: &dyn Topology, events: &Events| {
        chain.log_densities(events, &spectrum(chain, &ladder(chain), 0.0)).unwrap_err()
    };
    assert!(matches!(error(&long, &events), Error::NoDensity { .. }));
    assert!(matches!(error(&chain("2+3"), &events), Error::VisibleCount { expected: 3, found: 4, .. }));
    assert_eq!(error(&chain("2"), &events), Error::SingleVisible);

    let collinear = Events::new(3, vec![Momentum::new(5.0, 0.0, 3.0, 4.0); 3]).unwrap();
    assert!(matches!(error(&chain("2+3"), &collinear), Error::BadEvent { index: 0, .. }));
    assert!(matches!(chain("2+2+2").fit(&collinear), Err(Error::BadEvent { index: 0, .. })));
}

proptest::proptest! {
    #![proptest_config(crate::seeded(60))]

    #[test]
    fn the_density_is_the_same_in_every_frame(seed: u64, x in -300.0..300.0, z in -3000.0..3000.0) {
        let (chain, masses) = (chain("2+2+3"), [500.0, 400.0, 150.0, 100.0]);
        let events = toy(&chain, &masses, 5.0, 10, seed);
        let frame = Momentum::from_mass(1.0, x, 0.0, z);
        let boosted = Events::new(4, events.iter().flatten().map(|it| it.boosted(&frame)).collect()).unwrap();
        proptest::prop_assert!((plain_sum(&chain, &events, &masses) - plain_sum(&chain, &boosted, &masses)).abs() < 1e-3);
    }
}

/// A spike here, from an event that also filled the spare lanes, would trap the posterior's walkers.
#[test]
fn an_event_within_rounding_of_its_wall_counts_once() {
    let (chain, truth) = (chain("2+2+3"), [500.0, 400.0, 150.0, 100.0]);
    for seed in 0..20 {
        let event = toy(&chain, &truth, 0.0, 1, seed)[0].to_vec();
        let likelihood = chain.likelihood(&Events::new(4, event.clone()).unwrap()).unwrap();
        let at = |parent: f64| likelihood.log(&[parent, 400.0, 150.0, 100.0]);
        let (mut outside, mut inside) = (400.0, 500.0);
        for _ in 0..60 {
            let middle = f64::midpoint(outside, inside);
            *(if at(middle).is_finite() { &mut inside } else { &mut outside }) = middle;
        }
        let eight = chain.likelihood(&Events::new(4, event.repeat(8)).unwrap()).unwrap();
        let expected = eight.log(&[inside, 400.0, 150.0, 100.0]) / 8.0;
        assert!((at(inside) - expected).abs() < 1e-9, "{} and {expected}", at(inside));
    }
}
