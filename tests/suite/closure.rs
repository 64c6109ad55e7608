//! The mean slope of ln L at the truth is zero. `cascade-studies closure` is the long version.

use cascade_runtime::__private::closure;
use cascade_runtime::prelude::*;
use cascade_runtime::{Simulation, Spin};
use cascade_tests::chain;

const GLUINO: [f64; 4] = [500.0, 400.0, 150.0, 100.0];
const TOP: [f64; 3] = [173.0, 80.4, 0.0];

/// The largest distance of a peak from its true mass, in the errors of that many events.
fn largest_pull(
    chain: &dyn Topology,
    masses: &[f64],
    count: usize,
    actual: Effects,
    assumed: Effects,
) -> f64 {
    let (truth, simulation) = (Spectrum::new(masses).unwrap(), Simulation::new().effects(actual));
    let events = chain.simulate(&truth, count, &simulation, &mut seeded_rng(1)).unwrap().events;
    let mut options = FitOptions::new().effects(assumed).draws(200);
    if masses.ends_with(&[0.0]) {
        options = options.fix("invisible", 0.0);
    }
    let found = closure(chain.chains(), &chain.mass_names(), &events, &options, masses, None).unwrap();
    let free = found.shifts.iter().zip(&found.errors).filter(|(_, error)| **error > 0.0);
    free.map(|(shift, error)| (shift / error).abs()).reduce(f64::max).unwrap()
}

fn measured() -> Effects {
    Effects::new().resolution(&[0.1, 0.1, 0.02, 0.02])
}

/// Four errors of 6,000 events are 0.9 of those of 300.
#[test]
fn one_chain_closes_with_each_effect_and_a_forgotten_spin_does_not() {
    let all = || measured().widths(&[2.5, 2.0, 0.0, 0.0]).unordered(&[1, 2]);
    let polarised = || measured().angular("Y", &[0.1, 0.9]);
    let pull = |actual, assumed| largest_pull(&chain("2+2+3"), &GLUINO, 6000, actual, assumed);
    for (actual, assumed) in [
        (measured(), measured()),
        (all().background(0.2), all().fitted_background()),
        (polarised(), measured().spin("Y", Spin::Half)),
    ] {
        let pull = pull(actual, assumed.clone());
        assert!(pull < 4.0, "{pull}: {assumed:?}");
    }
    assert!(pull(polarised(), measured()) > 4.0);
}

/// The chance that the drawn masses leave the decay open grows with the top's mass. Left in the density, it would put that many errors high.
#[test]
fn breit_wigners_close_although_they_overlap() {
    let effects = Effects::new().widths(&[20.0, 15.0, 0.0]);
    let pull = largest_pull(&chain("2+2"), &[130.0, 80.0, 0.0], 30_000, effects.clone(), effects);
    assert!(pull < 4.0, "{pull}");
}

/// The parents' summed pT is 8 GeV on each axis. Taken as flat, it would put the W many errors high.
#[test]
fn a_lone_w_closes_although_its_pt_is_below_the_resolution() {
    let effects = Effects::new().resolution(&[0.02]).widths(&[2.085, 0.0]).min_pt(&[25.0]);
    let actual = effects.clone().missing_resolution(12.0);
    for assumed in [actual.clone(), effects.fitted_missing_resolution()] {
        let pull = largest_pull(&chain("2"), &TOP[1..], 3000, actual.clone(), assumed);
        assert!(pull < 4.0, "{pull}");
    }
}

#[test]
fn pairs_close_with_their_cuts() {
    let detector = |resolution: &[f64], min_pt: &[f64]| {
        let effects = Effects::new().resolution(&resolution.repeat(2)).min_pt(&min_pt.repeat(2));
        effects.max_eta(2.5).min_dr(0.4).missing_resolution(15.0)
    };
    let tops = detector(&[0.12, 0.02], &[30.0, 20.0]).unordered(&[1, 3]).angular("Y", &[0.3, 0.7, 0.0]);
    let gluinos = detector(&[0.1, 0.1, 0.02, 0.02], &[30.0, 30.0, 10.0, 10.0]);
    for (name, masses, count, effects) in [("2+2", &TOP[..], 3000, tops), ("2+2+3", &GLUINO, 1000, gluinos)] {
        let pull =
            largest_pull(&chain(name).with(&chain(name)).unwrap(), masses, count, effects.clone(), effects);
        assert!(pull < 4.0, "{name}: {pull}");
    }
}

/// Taken at its full size or not at all, the shift that such an error gives the mean would put the top five errors off.
#[test]
fn an_error_that_depends_on_the_energy_closes_without_a_production() {
    let effects = Effects::new().resolution_terms(&[[1.0, 0.05], [0.0, 0.02]]);
    let (chain, simulation) = (chain("2+2"), Simulation::new().boost(0.5).effects(effects.clone()));
    let events = chain.simulate(&Spectrum::new(&TOP).unwrap(), 150_000, &simulation, &mut seeded_rng(1));
    let options = FitOptions::new().effects(effects).draws(200).fix("Y", TOP[1]).fix("invisible", 0.0);
    let found =
        closure(chain.chains(), &chain.mass_names(), &events.unwrap().events, &options, &TOP, None).unwrap();
    assert!(found.shifts[0].abs() < 4.0 * found.errors[0], "{:?} for {:?}", found.shifts, found.errors);
}
