//! A simulation whose detector is known, and made here without the runtime's own lists.

use crate::Simulation;
use crate::data::objects::{Object, Roster, Row};
use crate::data::response::spares::Spares;
use crate::data::response::transfer::{Deviates, Transfer, of_jets};
use crate::kinematics::momentum::{missing_pt, summed_pt};
use crate::kinematics::polar::Polar;
use crate::numeric::random::{Random, above_zero, normal, stream};
use crate::numeric::statistics::quantiles;
use crate::prelude::*;
use crate::tests::named;
use rand::RngExt;

pub(crate) const MASSES: [f64; 3] = [173.0, 80.4, 0.0];

const SPARES: Spares = Spares { mean: 0.8, slope: 1.0, bend: 0.5, spread: 2.0, threshold: 3.4, max_eta: 2.5 };
const NOISE: f64 = 10.0;

pub(crate) fn top_pair() -> impl Topology {
    named("2+2").with(named("2+2")).unwrap()
}

/// The objects above the cut. All errors of those enter the missing momentum.
fn measured(truth: &[Momentum], spares: Spares, rng: &mut Random) -> (Vec<Object>, [f64; 2]) {
    let (mut objects, mut missing) = (Vec::new(), summed_pt([0.0; 2], &truth[4..]));
    for (place, own) in truth[..4].iter().enumerate() {
        let momentum = if place % 2 == 0 {
            let reading = of_jets().measure(own, Deviates::draw(&mut || above_zero(rng)));
            let Polar { log_pt, eta, .. } = Polar::of(&reading.momentum);
            let is_listed = log_pt > SPARES.threshold && eta.abs() < SPARES.max_eta;
            (is_listed && rng.random_bool(reading.found)).then_some(reading.momentum)
        } else {
            Some(own.scaled(1.0 + 0.02 * normal(rng)))
        };
        let Some(momentum) = momentum else { continue };
        missing = missing_pt(summed_pt(missing, &[*own]), &[momentum]);
        objects.push(Object { place: if place % 2 == 0 { 0 } else { place }, momentum, id: 0 });
    }
    objects.extend(spares.draw(rng).iter().map(|spare| Object {
        place: 0,
        momentum: spare.with_mass(0.0),
        id: 0,
    }));
    (objects, missing.map(|own| own + NOISE * normal(rng)))
}

/// What passes of so many top pairs. Each quark's truth is stored with this fraction of its momentum, in one event
/// of six.
pub(crate) fn simulation(count: usize, fraction: f64) -> Events {
    simulation_with(SPARES, count, fraction)
}

fn simulation_with(spares: Spares, count: usize, fraction: f64) -> Events {
    let (spectrum, mut rng) = (Spectrum::new(&MASSES).unwrap(), stream(1, 0));
    let ideal = top_pair().simulate(&spectrum, count, &Simulation::new(), &mut seeded_rng(1)).unwrap();
    let roster = Roster(["jet*", "a", "jet*", "b"].map(str::to_owned).to_vec());
    let (mut momenta, mut rows, mut missing) = (Vec::new(), Vec::new(), Vec::new());
    for (visibles, heavies) in ideal.events.iter().zip(ideal.heavy_particles.unwrap().chunks(6)) {
        let mut truth = [visibles, &[heavies[2], heavies[5]]].concat();
        let (objects, own_missing) = measured(&truth, spares, &mut rng);
        let Some((seated, row)) = roster.seat(4, objects) else { continue };
        if rows.len() % 6 == 0 {
            [truth[0], truth[2]] = [truth[0], truth[2]].map(|quark| quark.scaled(fraction));
        }
        momenta.extend(seated);
        rows.push(Row { truth, ..row });
        missing.push(own_missing);
    }
    Events::exact(4, momenta).with_rows(roster, rows).unwrap().with_missing(&missing).unwrap()
}

#[track_caller]
fn assert_is_that_of_the_jets(learnt: &Transfer) {
    let mut rng = stream(2, 0);
    for pt in [45.0_f64, 120.0] {
        let quark = Polar { log_pt: pt.ln(), eta: 0.5, phi: 0.0 }.with_mass(0.0);
        let [found, expected] = [learnt, &of_jets()].map(|transfer| {
            let ratio =
                |_| transfer.measure(&quark, Deviates::draw(&mut || above_zero(&mut rng))).momentum.pt() / pt;
            quantiles(&Vec::from_iter((0..40_000).map(ratio)), [0.2, 0.5, 0.8])
        });
        assert!(
            found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 0.025),
            "{found:?} for {expected:?}"
        );
    }
}

/// A fifth of the quarks lie below the cut, and a sixth are stored 20% too soft. The tolerances are about five
/// standard errors.
#[test]
fn the_detector_is_learnt_through_its_cuts_and_the_truth_is_repaired() {
    let effects = Effects::new().response(simulation(5000, 0.8)).learn(top_pair().chains()).unwrap();
    let response = effects.response.unwrap();
    assert!((response.masses[0] - MASSES[0]).abs() < 0.01, "{:?}", response.masses);

    let jets = &response.kinds[0];
    assert_is_that_of_the_jets(&jets.transfer);
    let spares = jets.spares.unwrap();
    assert!(
        (spares.harder_than(3.4) - 0.8).abs() < 0.08
            && (spares.harder_than(4.4) / SPARES.harder_than(4.4) - 1.0).abs() < 0.2
    );

    // Half of a Gaussian's points lie within 1.18 of its widths.
    let balance = response.balance.as_ref().unwrap();
    assert!((balance.noise.median() / (1.177 * NOISE) - 1.0).abs() < 0.15, "{:?}", balance.noise.median());
    assert!(
        (balance.share(0, Some(1)).of_truth - 1.0).abs() < 0.25
            && balance.share(0, None).of_truth.abs() < 0.1
    );
}

/// As in a table of two tagged jets. Nothing shows how often a quark is lost, so that must not bend the function.
#[test]
fn the_detector_is_learnt_from_events_without_spare_or_lost_jets() {
    let simulation = simulation_with(Spares { mean: 0.0, ..SPARES }, 8000, 1.0);
    let response = Effects::new().response(simulation).learn(top_pair().chains()).unwrap().response.unwrap();
    let jets = &response.kinds[0];
    assert_is_that_of_the_jets(&jets.transfer);

    let efficiency = |transfer: &Transfer, pt: f64| {
        transfer.efficiency(Polar { log_pt: pt.ln(), eta: 0.5, phi: 0.0 }, SPARES.threshold, SPARES.max_eta)
    };
    let [found, expected] =
        [&jets.transfer, &of_jets()].map(|it| efficiency(it, 40.0) / efficiency(it, 120.0));
    assert!((found - expected).abs() < 0.05, "{found} for {expected}");
}
