//! The two likelihood tables of arXiv:1611.09764, typed in. Each λ_n is a nalgebra determinant.

use cascade_runtime::prelude::*;
use cascade_tests::{assert_close, chain, lambda, m2, toy};
use std::f64::consts::PI;

fn f2(r: f64) -> f64 {
    1.0 / (1.0 - r * r)
}

fn f3(r: f64) -> f64 {
    1.0 / (1.0 - r.powi(4) + 4.0 * r * r * r.ln())
}

/// The visible domain factors, the skeleton factor, N and F.
fn row(name: &str, event: &[Momentum], masses: &[f64]) -> (Vec<f64>, f64, f64, f64) {
    let visible = |sets: &[u32]| lambda(&sets.iter().map(|&set| m2(event, set)).collect::<Vec<_>>());
    let with_masses = |sets: &[u32]| {
        let squares = masses.iter().map(|mass| mass * mass);
        lambda(&squares.chain(sets.iter().map(|&set| m2(event, set))).collect::<Vec<_>>())
    };
    let three = || visible(&[1, 12, 123, 2, 23, 3]);
    let four = || visible(&[1, 12, 123, 1234, 2, 23, 234, 3, 34, 4]);
    let five_body = |skeleton: f64, f: f64| {
        (vec![four()], skeleton, 128.0 / PI.powi(2) / four().sqrt(), f / skeleton.sqrt())
    };
    match (name, masses) {
        ("3+2", &[x, y, m]) => (
            vec![three()],
            with_masses(&[12, 123, 3]),
            16.0 / visible(&[12, 123, 3]).sqrt(),
            x.powi(-4) * f3(y / x) * f2(m / y),
        ),
        ("2+3", &[x, y, m]) => (
            vec![three()],
            with_masses(&[1, 123, 23]),
            16.0 / visible(&[1, 123, 23]).sqrt(),
            (x * y).powi(-2) * f2(y / x) * f3(m / y),
        ),
        ("2+2+2", &[x, y, z, m]) => {
            let skeleton = with_masses(&[1, 12, 123, 2, 23, 3]);
            (vec![], skeleton, 8.0 / PI, x.powi(-2) * f2(y / x) * f2(z / y) * f2(m / z) / skeleton.sqrt())
        }
        ("3+3", &[x, y, m]) => (
            vec![four(), visible(&[12, 123, 1234, 3, 34, 4])],
            with_masses(&[12, 1234, 34]),
            256.0 / PI / (visible(&[12, 1234, 34]) * four()).sqrt(),
            x.powi(-4) * y.powi(-2) * f3(y / x) * f3(m / y),
        ),
        ("3+2+2", &[x, y, z, m]) => {
            five_body(with_masses(&[12, 123, 1234, 3, 34, 4]), x.powi(-4) * f3(y / x) * f2(z / y) * f2(m / z))
        }
        ("2+3+2", &[x, y, z, m]) => five_body(
            with_masses(&[1, 123, 1234, 23, 234, 4]),
            (x * y).powi(-2) * f2(y / x) * f3(z / y) * f2(m / z),
        ),
        ("2+2+3", &[x, y, z, m]) => five_body(
            with_masses(&[1, 12, 1234, 2, 234, 34]),
            (x * z).powi(-2) * f2(y / x) * f2(z / y) * f3(m / z),
        ),
        _ => unreachable!("{name} is not in the tables"),
    }
}

/// To 1e-5: a determinant of nearly dependent momenta keeps no more in double precision.
#[test]
fn d_n_and_f_equal_the_tables() {
    for name in ["3+2", "2+3", "2+2+2", "3+3", "3+2+2", "2+3+2", "2+2+3"] {
        let chain = chain(name);
        for all in [[500.0, 350.0, 200.0, 100.0], [9.0, 8.0, 3.0, 0.1]] {
            let masses = &all[3 - chain.stages()..];
            for event in toy(&chain, masses, 0.0, 30, 1).iter() {
                let found = chain.factors(event, &Spectrum::new(masses).unwrap()).unwrap();
                let (visible_domain, skeleton, normalisation, spectrum_factor) = row(name, event, masses);
                assert_eq!(found.visible_domain.len(), visible_domain.len(), "{name}");
                for (&found, expected) in found.visible_domain.iter().zip(visible_domain) {
                    assert_close(found, expected, 1e-5, name);
                }
                assert_close(found.skeleton, skeleton, 1e-5, name);
                assert_close(found.normalisation, normalisation, 1e-5, name);
                assert_close(found.spectrum_factor.unwrap(), spectrum_factor, 1e-5, name);
            }
        }
    }
}
