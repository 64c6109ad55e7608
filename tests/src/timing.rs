//! Timing for benchmarks that report ratios.

use std::hint::black_box;
use std::time::{Duration, Instant};

/// The seconds that one call takes: the best of nine batches of at least 30 ms.
pub fn seconds<T>(mut work: impl FnMut() -> T) -> f64 {
    let mut batch = |calls: u32| {
        let start = Instant::now();
        (0..calls).for_each(|_| drop(black_box(work())));
        start.elapsed()
    };
    let mut calls = 1;
    while batch(calls) < Duration::from_millis(30) {
        calls *= 2;
    }
    (0..9).map(|_| batch(calls)).min().unwrap().as_secs_f64() / f64::from(calls)
}
