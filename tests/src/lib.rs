//! What the tests and the benchmarks share.

use cascade_runtime::prelude::*;
use cascade_topologies::Chain;
use nalgebra::DMatrix;
use serde_json::Value;
use std::path::{Path, PathBuf};

/// A path below `tests/data`.
pub fn data(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("data").join(name)
}

/// The entries of a JSON list below `tests/data`.
pub fn cases(name: &str) -> Vec<Value> {
    serde_json::from_str(&std::fs::read_to_string(data(name)).unwrap()).unwrap()
}

/// A JSON list of numbers.
pub fn numbers(list: &Value) -> Vec<f64> {
    serde_json::from_value(list.clone()).unwrap()
}

/// A chain of the catalogue.
pub fn chain(name: &str) -> Chain {
    cascade_topologies::find(name).unwrap()
}

/// The events of a file that needs no options.
pub fn read(path: &Path) -> Events {
    cascade_io::read(&[path], &cascade_io::ReadOptions::new()).unwrap().events
}

/// The chain and the ROOT-generated events that a reference case names.
pub fn root_case(case: &Value) -> (Chain, Events) {
    let path = data("root").join(case["file"].as_str().unwrap());
    (chain(case["topology"].as_str().unwrap()), read(&path))
}

/// A spectrum whose visibles all have one mass.
pub fn spectrum(chain: &dyn Topology, masses: &[f64], visible_mass: f64) -> Spectrum {
    Spectrum::new(masses).unwrap().with_visible_masses(&vec![visible_mass; chain.visibles()]).unwrap()
}

/// Seeded events whose visibles all have one mass.
pub fn toy(chain: &dyn Topology, masses: &[f64], visible_mass: f64, count: usize, seed: u64) -> Events {
    chain.sample(&spectrum(chain, masses, visible_mass), count, &mut seeded_rng(seed)).unwrap()
}

/// Masses that fall evenly from 700 to 100 GeV.
pub fn ladder(chain: &dyn Topology) -> Vec<f64> {
    (0..=chain.stages()).map(|step| 700.0 - 600.0 * step as f64 / chain.stages() as f64).collect()
}

/// The squared mass of the visibles with these digits, such as 134, by plain components.
pub fn m2(event: &[Momentum], digits: u32) -> f64 {
    let mut sum = [0.0; 4];
    for digit in digits.to_string().bytes() {
        let components = event[usize::from(digit - b'1')].components();
        sum.iter_mut().zip(components).for_each(|(sum, component)| *sum += component);
    }
    sum[0] * sum[0] - sum[1] * sum[1] - sum[2] * sum[2] - sum[3] * sum[3]
}

/// The paper's λ_n, as its bordered determinant.
pub fn lambda(arguments: &[f64]) -> f64 {
    let n = (2 * arguments.len()).isqrt();
    let mut matrix = DMatrix::from_fn(n + 2, n + 2, |i, j| f64::from(i != j));
    let places = (0..n).flat_map(|i| (i + 1..=n).map(move |j| (i, j)));
    for ((i, j), &argument) in places.zip(arguments) {
        (matrix[(i, j)], matrix[(j, i)]) = (argument, argument);
    }
    matrix.determinant()
}

/// Panics unless the two agree to a relative tolerance.
#[track_caller]
pub fn assert_close(found: f64, expected: f64, tolerance: f64, context: &str) {
    assert!(
        (found - expected).abs() <= tolerance * expected.abs(),
        "{context}: found {found}, expected {expected}"
    );
}

/// Panics if a Kolmogorov–Smirnov test rejects a uniform distribution on 0 to 1 at p = 0.001.
#[track_caller]
pub fn assert_uniform(values: impl IntoIterator<Item = f64>, context: &str) {
    let mut values: Vec<_> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    let count = values.len() as f64;
    let distances =
        values.iter().enumerate().map(|(rank, value)| (value - (rank as f64 + 0.5) / count).abs());
    let statistic = distances.fold(0.0, f64::max) * count.sqrt();
    assert!(statistic < 1.95, "{context}: KS statistic {statistic}");
}

#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../../docs/guide/new-topology.md")]
struct NewTopologyPage;
