//! The summed log-likelihood of 1,000 events of 2+2+3 on one core, beside plainer ways to get it.

use cascade_runtime::prelude::*;
use cascade_tests::timing::seconds;
use cascade_tests::{m2, toy};
use nalgebra::Matrix6;
use std::hint::black_box;

const MASSES: [f64; 4] = [500.0, 400.0, 150.0, 100.0];

/// Σ −½ ln λ_4 by the paper's 6×6 determinant. The invariants are prepared beforehand.
fn by_nalgebra(events: &[[f64; 6]], masses: &[f64; 4]) -> f64 {
    let [x, y, z, n] = masses.map(|mass| mass * mass);
    let skeleton = |&[m1, m12, m1234, m2, m234, m34]: &[f64; 6]| {
        let rows = [
            [0.0, x, y, z, n, 1.0],
            [x, 0.0, m1, m12, m1234, 1.0],
            [y, m1, 0.0, m2, m234, 1.0],
            [z, m12, m2, 0.0, m34, 1.0],
            [n, m1234, m234, m34, 0.0, 1.0],
            [1.0, 1.0, 1.0, 1.0, 1.0, 0.0],
        ];
        Matrix6::from(rows).determinant()
    };
    events.iter().map(|event| -0.5 * skeleton(event).ln()).sum()
}

fn main() {
    let chain = cascade!(2 + 2 + 3);
    let events = toy(&chain, &MASSES, 5.0, 1000, 1);
    let invariants: Vec<_> =
        events.iter().map(|event| [1, 12, 1234, 2, 234, 34].map(|set| m2(event, set))).collect();
    let likelihood = chain.likelihood(&events).unwrap();
    assert!(likelihood.log(&MASSES).is_finite() && by_nalgebra(&invariants, &MASSES).is_finite());

    let kernel = seconds(|| likelihood.log(black_box(&MASSES)));
    let nalgebra = seconds(|| by_nalgebra(black_box(&invariants), black_box(&MASSES)));
    println!("cascade                {:8.3} µs", kernel * 1e6);
    println!("nalgebra determinant   {:8.3} µs   {:.0} times as long", nalgebra * 1e6, nalgebra / kernel);
}
