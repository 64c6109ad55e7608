//! Cascade's side of `benchmarks/compare.py`, on one core. Each line is a name and a figure.

use cascade_runtime::prelude::*;
use cascade_tests::timing::seconds;
use cascade_tests::{m2, spectrum, toy};
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8};
use nalgebra::Matrix6;
use std::hint::black_box;
use std::time::Instant;

const MASSES: [f64; 4] = [500.0, 400.0, 150.0, 100.0];
const EVENTS: usize = 1000;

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

/// Six independent chains of eight lanes hide the latency of a multiply-add.
#[inline(always)]
fn multiply_adds<S: Simd>(simd: S, rounds: usize) -> f64 {
    let (factor, addend) = (f64x8::splat(simd, black_box(0.5)), f64x8::splat(simd, black_box(1.0)));
    let mut chains = [factor, addend, factor + 1.0, factor + 2.0, factor + 3.0, factor + 4.0];
    for _ in 0..rounds {
        for chain in &mut chains {
            *chain = chain.mul_add(factor, addend);
        }
    }
    (chains[0] + chains[1] + chains[2] + chains[3] + chains[4] + chains[5]).reduce_sum()
}

fn likelihood() {
    let chain = cascade!(2 + 2 + 3);
    let events = toy(&chain, &MASSES, 5.0, EVENTS, 1);
    let sets = |sets: &[u32]| {
        events.iter().flat_map(|event| sets.iter().map(|&set| m2(event, set))).collect::<Vec<_>>()
    };
    let (needed, all) = (sets(&[1, 12, 1234, 2, 234, 34]), sets(&[1, 12, 123, 1234, 2, 23, 234, 3, 34, 4]));
    let likelihood = chain.likelihood(&events).unwrap();
    let by_unrolled = |masses: &[f64]| {
        // A constant table lets the compiler inline the generated determinant.
        let skeleton = chain.derived().cone.as_ref().unwrap().skeleton;
        black_box(&all)
            .as_chunks::<10>()
            .0
            .iter()
            .map(|invariants| -0.5 * skeleton(invariants, masses).ln())
            .sum::<f64>()
    };
    cascade_tests::assert_close(
        by_unrolled(&MASSES),
        by_nalgebra(needed.as_chunks().0, &MASSES),
        1e-9,
        "baselines",
    );

    let kernel = seconds(|| likelihood.log(black_box(&MASSES)));
    let peak = 48_000.0 / seconds(|| dispatch!(Level::new(), simd => multiply_adds(simd, 1000)));
    println!("likelihood_seconds {kernel:e}");
    println!(
        "times_nalgebra {:.1}",
        seconds(|| by_nalgebra(black_box(&needed).as_chunks().0, black_box(&MASSES))) / kernel
    );
    println!("times_unrolled {:.1}", seconds(|| by_unrolled(black_box(&MASSES))) / kernel);
    println!("share_of_peak {:.3}", 9.0 * EVENTS as f64 / kernel / peak);

    // The cost of 200 more events, which still fit into the first-level cache.
    let [few, more] = [200, 400].map(|count| chain.likelihood(&toy(&chain, &MASSES, 5.0, count, 1)).unwrap());
    let extra = seconds(|| more.log(black_box(&MASSES))) - seconds(|| few.log(black_box(&MASSES)));
    println!("share_of_peak_in_cache {:.3}", 9.0 * 200.0 / extra / peak);
}

fn sampler() {
    let (chain, mut rng) = (cascade!(2 + 2 + 3), seeded_rng(1));
    let spectrum = spectrum(&chain, &MASSES, 5.0);
    for (name, count) in [("events_per_second", 10_000), ("events_per_second_into_new_memory", 1_000_000)] {
        println!("{name} {:e}", count as f64 / seconds(|| chain.sample(&spectrum, count, &mut rng)));
    }
}

/// From the events alone, so that finding the region and warming up are counted.
fn fits() {
    let benchmarks: [(&dyn Topology, &[f64]); 3] = [
        (&cascade!(2 + 2 + 3), &MASSES),
        (&cascade!(2 + 2 + 3), &[400.0, 350.0, 300.0, 100.0]),
        (&cascade!(3 + 3), &[500.0, 300.0, 100.0]),
    ];
    for (number, (chain, masses)) in (1..).zip(benchmarks) {
        let samples: Vec<_> = (0..20).map(|seed| toy(chain, masses, 5.0, 100, seed)).collect();
        let start = Instant::now();
        samples.iter().for_each(|events| assert!(chain.fit(events).unwrap().status.has_result()));
        println!("fit_seconds_{number} {:e}", start.elapsed().as_secs_f64() / 20.0);
    }
}

fn main() {
    let one_core = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    one_core.install(|| [likelihood, sampler, fits].iter().for_each(|benchmark| benchmark()));
}
