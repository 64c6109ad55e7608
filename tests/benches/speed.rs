//! Cascade's side of `benchmarks/compare.py`, on one core.
//!
//! It prints the integrals' points and results as JSON. Then it answers each name of a work with the seconds that one call
//! takes, so that the caller can run the peers in between.

use cascade_runtime::__private::{pair_sum, with_climb};
use cascade_runtime::Simulation;
use cascade_runtime::prelude::*;
use cascade_tests::{assert_close, m2, spectrum, toy};
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use nalgebra::Matrix6;
use rand::RngExt;
use serde_json::json;
use std::collections::HashMap;
use std::hint::black_box;
use std::time::{Duration, Instant};

cascade!(struct Gluino = 2+2+3);

/// A work is called for at least this long.
const BATCH: Duration = Duration::from_millis(40);

/// The climb's events and the points of each, and the parents that a run of 32 points gives a cloud.
const CLIMBED: [usize; 2] = [300, 64];
const CLOUD: usize = 128;

/// The single-precision multiply-adds of one call for the peak rate.
const MULTIPLY_ADDS: usize = 192_000;

type Works<'a> = HashMap<&'static str, Box<dyn FnMut() + 'a>>;

fn add<'a, T>(works: &mut Works<'a>, name: &'static str, mut work: impl FnMut() -> T + 'a) {
    works.insert(name, Box::new(move || drop(black_box(work()))));
}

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

/// Twelve independent chains hide the latency of a multiply-add.
#[inline(always)]
fn multiply_adds<S: Simd>(simd: S) -> f32 {
    let (factor, addend) = (S::f32s::splat(simd, black_box(0.5)), S::f32s::splat(simd, black_box(1.0)));
    let mut chains = black_box([factor; 12]);
    for _ in 0..MULTIPLY_ADDS / chains.len() / S::f32s::LEN {
        for chain in &mut chains {
            *chain = chain.mul_add(factor, addend);
        }
    }
    black_box(chains)[0][0]
}

fn add_likelihoods(works: &mut Works) {
    let events = toy(&Gluino, &MASSES, 5.0, EVENTS, 1);
    let sets =
        |sets: &[u32]| Vec::from_iter(events.iter().flat_map(|event| sets.iter().map(|&set| m2(event, set))));
    let (needed, all) = (sets(&[1, 12, 1234, 2, 234, 34]), sets(&[1, 12, 123, 1234, 2, 23, 234, 3, 34, 4]));
    let by_unrolled = move |masses: &[f64]| {
        // A constant table lets the compiler inline the generated determinant.
        let skeleton = Gluino.derived().cone.as_ref().unwrap().skeleton;
        let events = black_box(&all).as_chunks::<10>().0;
        events.iter().map(|invariants| -0.5 * skeleton(invariants, masses).ln()).sum::<f64>()
    };
    assert_close(by_unrolled(&MASSES), by_nalgebra(needed.as_chunks().0, &MASSES), 1e-9, "baselines");

    let likelihood = Gluino.likelihood(&events).unwrap();
    add(works, "likelihood", move || likelihood.log(black_box(&MASSES)));
    add(works, "nalgebra", move || by_nalgebra(black_box(&needed).as_chunks().0, black_box(&MASSES)));
    add(works, "unrolled", move || by_unrolled(black_box(&MASSES)));
    add(works, "peak", || dispatch!(Level::new(), simd => multiply_adds(simd)));
}

fn add_samplers(works: &mut Works) {
    for (count, fresh, kept) in
        [(10_000, "sample 10000", "sample_into 10000"), (1_000_000, "sample 1000000", "sample_into 1000000")]
    {
        let (spectrum, mut rng) = (spectrum(&Gluino, &MASSES, 5.0), seeded_rng(1));
        let (same, mut other_rng, mut buffer) =
            (spectrum.clone(), rng.clone(), vec![Momentum::default(); 4 * count]);
        add(works, fresh, move || Gluino.sample(&spectrum, count, &mut rng).unwrap());
        add(works, kept, move || Gluino.sample_into(&same, black_box(&mut buffer), &mut other_rng).unwrap());
    }
}

fn seconds(work: &mut dyn FnMut()) -> f64 {
    // The first call brings its data back into the caches.
    work();
    let (start, mut calls) = (Instant::now(), 0);
    while start.elapsed() < BATCH {
        (0..=calls / 8).for_each(|_| work());
        calls += calls / 8 + 1;
    }
    start.elapsed().as_secs_f64() / f64::from(calls)
}

fn serve(masses: &[f64], points: Vec<Vec<f64>>, climb: &dyn Fn() -> Vec<f64>) {
    let mut rng = seeded_rng(1);
    let mut cloud =
        || Vec::from_iter((0..CLOUD).map(|_| Vec::from([(); 4].map(|()| rng.random_range(0.0..6.0)))));
    let clouds = [cloud(), cloud()];
    let mut pairs = pair_sum(&clouds);
    let given = json!({
        "masses": masses, "points": points, "densities": climb(), "clouds": clouds, "pair_sum": pairs(),
        "multiply_adds": MULTIPLY_ADDS,
    });
    println!("{given}");

    let mut works = Works::new();
    add_likelihoods(&mut works);
    add_samplers(&mut works);
    add(&mut works, "climb", climb);
    add(&mut works, "pair sum", pairs);
    for name in std::io::stdin().lines() {
        println!("{:e}", seconds(works.get_mut(name.unwrap().as_str()).unwrap()));
    }
}

fn main() {
    let effects = Effects::new().resolution(&[0.1, 0.1, 0.02, 0.02]);
    let (truth, simulation) = (spectrum(&Gluino, &MASSES, 5.0), Simulation::new().effects(effects.clone()));
    let events = Gluino.simulate(&truth, CLIMBED[0], &simulation, &mut seeded_rng(1)).unwrap().events;
    with_climb(Gluino.chains(), (&events, &effects), &MASSES, CLIMBED[1], serve).unwrap();
}
