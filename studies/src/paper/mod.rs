//! The studies of arXiv:1611.09764, done again.

pub mod boundary;
pub mod masses;
pub mod scaling;
pub mod topology;

use anyhow::Result;
use cascade_runtime::prelude::*;
use cascade_runtime::{Experiment, Method, Summary};

const PAGE: &str = "paper.md";

/// One of the paper's spectra, with the rows of its results table: the masses, then α to δ.
/// Each row is the mean and spread of its likelihood fit, and of its endpoint fit.
struct Benchmark {
    topology: &'static str,
    masses: &'static [f64],
    published: &'static [[&'static str; 2]],
}

const BENCHMARKS: [Benchmark; 3] = [
    Benchmark {
        topology: "2+2+3",
        masses: &[500.0, 400.0, 150.0, 100.0],
        published: &[
            ["500 ± 1", "543 ± 24"],
            ["400 ± 1", "447 ± 26"],
            ["150 ± 1", "193 ± 22"],
            ["100 ± 1", "143 ± 22"],
            ["0.002 ± 0.008", "0.4 ± 0.2"],
            ["0.00004 ± 0.0003", "-0.02 ± 0.01"],
            ["0.000007 ± 0.0017", "0.01 ± 0.02"],
            ["0.0001 ± 0.0008", "-0.003 ± 0.004"],
        ],
    },
    Benchmark {
        topology: "2+2+3",
        masses: &[400.0, 350.0, 300.0, 100.0],
        published: &[
            ["400 ± 4", "317 ± 15"],
            ["350 ± 4", "270 ± 14"],
            ["300 ± 4", "216 ± 15"],
            ["100 ± 5", "20 ± 16"],
            ["0.003 ± 0.04", "-0.8 ± 0.2"],
            ["-0.000004 ± 0.0005", "-0.01 ± 0.008"],
            ["0.0008 ± 0.004", "0.004 ± 0.009"],
            ["0.002 ± 0.007", "-0.02 ± 0.01"],
        ],
    },
    Benchmark {
        topology: "3+3",
        masses: &[500.0, 300.0, 100.0],
        published: &[
            ["496 ± 13", "413 ± 16"],
            ["296 ± 14", "215 ± 17"],
            ["98 ± 15", "16 ± 17"],
            ["-0.04 ± 0.1", "-0.9 ± 0.2"],
            ["-0.008 ± 0.01", "-0.005 ± 0.014"],
            ["-0.002 ± 0.004", "-0.01 ± 0.006"],
        ],
    },
];

impl Benchmark {
    fn title(&self) -> String {
        let masses: Vec<_> = self.masses.iter().map(f64::to_string).collect();
        format!("{} ({})", self.topology, masses.join(", "))
    }

    /// All methods see the same toys.
    fn study(&self, method: Method, events: usize, toys: u64) -> Result<Summary> {
        eprintln!("{}, {method}, {toys} toys of {events} events", self.title());
        let chain = cascade_topologies::find(self.topology)?;
        let truth = Spectrum::new(self.masses)?.with_visible_masses(&[5.0; 4])?;
        let summary = Experiment::new(&chain, truth, events)
            .options(FitOptions::new().method(method))
            .run(0..toys)?
            .summary();
        anyhow::ensure!(summary.failed < summary.toys, "every toy failed:\n{summary}");
        Ok(summary)
    }
}

/// The slope and the intercept of the least-squares line through points with weights.
fn straight_line(points: &[(f64, f64, f64)]) -> (f64, f64) {
    let mean = |of: &dyn Fn(f64, f64) -> f64| {
        points.iter().map(|&(x, y, weight)| weight * of(x, y)).sum::<f64>()
            / points.iter().map(|it| it.2).sum::<f64>()
    };
    let (mean_x, mean_y) = (mean(&|x, _| x), mean(&|_, y| y));
    let slope = mean(&|x, y| (x - mean_x) * (y - mean_y)) / mean(&|x, _| (x - mean_x).powi(2));
    (slope, mean_y - slope * mean_x)
}
