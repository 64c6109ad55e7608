//! Each distribution test is a Kolmogorov–Smirnov test at p = 0.001 on 20,000 events.

use cascade_runtime::prelude::*;
use cascade_tests::{assert_close, assert_uniform, chain, ladder, m2, toy};
use std::f64::consts::TAU;

const COUNT: usize = 20_000;

#[test]
fn every_visible_is_isotropic() {
    let chain = chain("2+4+2");
    let events = toy(&chain, &ladder(&chain), 10.0, COUNT, 1);
    for visible in 0..chain.visibles() {
        let momenta = events.iter().map(|event| event[visible].components());
        assert_uniform(momenta.clone().map(|[_, x, y, z]| (1.0 + z / x.hypot(y).hypot(z)) / 2.0), "cos θ");
        assert_uniform(momenta.map(|[_, x, y, _]| y.atan2(x) / TAU + 0.5), "φ");
    }
}

#[test]
fn two_two_body_decays_give_a_flat_squared_mass() {
    let events = toy(&chain("2+2"), &[500.0, 400.0, 200.0], 0.0, COUNT, 2);
    assert_uniform(events.iter().map(|event| m2(event, 12) / 67_500.0), "m_12²");
}

/// The Dalitz plot is also flat in the two visibles' energies in the parent's frame.
#[test]
fn the_dalitz_plot_is_flat() {
    let (parent, heir, a, b) = (500.0_f64, 100.0_f64, 80.0_f64, 20.0_f64);
    let spectrum = Spectrum::new(&[parent, heir]).unwrap().with_visible_masses(&[a, b]).unwrap();
    let events = chain("3").sample(&spectrum, COUNT, &mut seeded_rng(3)).unwrap();
    // The range of E_1 at a given m_12², by boosting from the pair's frame.
    let range = |s: f64| {
        let (own, pair) =
            ((s + a * a - b * b) / (2.0 * s), (parent * parent + s - heir * heir) / (2.0 * parent));
        let half = ((own * own - a * a / s) * (pair * pair - s)).max(0.0).sqrt();
        (own * pair - half, 2.0 * half)
    };
    let across = events.iter().map(|event| {
        let (low, width) = range(m2(event, 12));
        (event[0].components()[0] - low) / width
    });
    assert_uniform(across, "E_1 at fixed m_12²");

    let (start, step) = ((a + b).powi(2), 10.0);
    let areas = (0..15_000).scan(0.0, |area, i| {
        *area += range(start + step * (f64::from(i) + 0.5)).1;
        Some(*area)
    });
    let areas: Vec<_> = areas.collect();
    assert_uniform(
        events.iter().map(|event| areas[((m2(event, 12) - start) / step) as usize] / areas[14_999]),
        "m_12²",
    );
}

/// Among n massless bodies, the recoil mass x = m²/M² against any one follows Beta(n − 2, 2).
#[test]
fn nine_massless_bodies_share_their_energy_as_they_should() {
    let events = toy(&cascade!(9), &[2.0, 0.0], 0.0, COUNT, 4);
    for visible in [0, 4, 7] {
        let recoils = events.iter().map(|event| 1.0 - event[visible].components()[0]);
        assert_uniform(recoils.map(|x| 8.0 * x.powi(7) - 7.0 * x.powi(8)), "recoil mass");
    }
}

#[test]
fn a_buffer_gets_the_same_events_and_must_hold_whole_ones() {
    let (single, spectrum) = (chain("2+3"), Spectrum::new(&[500.0, 300.0, 100.0]).unwrap());
    for chain in [&single as &dyn Topology, &single.with(&chain("3")).unwrap()] {
        let mut momenta = vec![Momentum::default(); 150 * chain.visibles()];
        chain.sample_into(&spectrum, &mut momenta, &mut seeded_rng(1)).unwrap();
        assert!(chain.sample(&spectrum, 150, &mut seeded_rng(1)).unwrap().iter().flatten().eq(&momenta));
        let refusal = chain.sample_into(&spectrum, &mut momenta[1..], &mut seeded_rng(1)).unwrap_err();
        assert!(refusal.to_string().contains("do not divide into events"), "{refusal}");
    }
}

#[test]
fn closed_decays_and_wrong_lengths_are_refused() {
    let refusal = |masses: &[f64], visibles: &[f64]| {
        let spectrum = Spectrum::new(masses).and_then(|it| it.with_visible_masses(visibles));
        spectrum.and_then(|it| chain("2+2").sample(&it, 1, &mut seeded_rng(0))).unwrap_err().to_string()
    };
    assert!(refusal(&[500.0, 400.0, 100.0], &[100.0, 0.0]).contains("stage 1"));
    assert!(refusal(&[500.0, 100.0], &[0.0, 0.0]).contains("2+2 has 3"));
    assert!(refusal(&[500.0, 400.0, 100.0], &[0.0]).contains("expected 2"));
    assert!(refusal(&[500.0, f64::NAN, 100.0], &[0.0, 0.0]).contains("NaN"));
    assert!(refusal(&[500.0, 600.0, 100.0], &[0.0, 0.0]).contains("must fall"));
}

proptest::proptest! {
    #![proptest_config(crate::seeded(100))]

    #[test]
    fn every_particle_is_on_its_shell(gaps in proptest::array::uniform4(4.0..400.0_f64), visible in 0.0..1.0, seed: u64) {
        let masses: Vec<f64> = (0..4).map(|first| gaps[first..].iter().sum()).collect();
        for event in toy(&cascade!(3+2+4), &masses, visible, 10, seed).iter() {
            let mut left = [masses[0], 0.0, 0.0, 0.0];
            for (emitted, mass) in [(0..2, masses[1]), (2..3, masses[2]), (3..6, masses[3])] {
                for momentum in &event[emitted] {
                    left.iter_mut().zip(momentum.components()).for_each(|(left, taken)| *left -= taken);
                }
                assert_close(Momentum::new(left[0], left[1], left[2], left[3]).mass(), mass, 1e-9, "heir");
            }
        }
    }
}
