//! One row of a table of toys: how they are made, how they are fitted, and what came out.

use crate::docs::{Docs, percent};
use anyhow::{Result, ensure};
use cascade_runtime::__private::significant;
use cascade_runtime::prelude::*;
use cascade_runtime::{Simulation, Study, Toy, Warning};
use rayon::prelude::*;

pub const GLUINO: &[f64] = &[500.0, 400.0, 150.0, 100.0];
pub const RESOLUTION: [f64; 4] = [0.1, 0.1, 0.02, 0.02];

const HEADINGS: [&str; 10] = [
    "",
    "toys",
    "rms error",
    "bias",
    "stated error",
    "68% covers",
    "95% covers",
    "shape warnings",
    "poor fits",
    "failed",
];

/// Enough for medians to 9% of the error, which adds nothing visible to a spread.
pub const EFFECTIVE_DRAWS: usize = 200;

type Distortion = fn(Events, u64) -> Result<Events>;

#[derive(Clone)]
pub struct Case {
    pub title: &'static str,
    pub toys: u64,
    pub topology: &'static str,
    pub second: Option<&'static str>,
    pub truth: Spectrum,
    /// Before the distortion, which may keep fewer.
    pub events: usize,
    pub boost: f64,
    pub actual: Effects,
    pub distortion: Distortion,
    pub options: FitOptions,
    /// Adds a toy's own simulated samples to them.
    pub calibration: fn(FitOptions, u64) -> Result<FitOptions>,
    /// The masses to report, counted from the invisible one up. Each gets a row.
    pub reported: &'static [usize],
}

pub fn measured() -> Effects {
    Effects::new().resolution(&RESOLUTION)
}

impl Case {
    /// 300 events of the paper's first spectrum, fitted with the effects that they have.
    pub fn new(title: &'static str, toys: u64, actual: Effects) -> Result<Self> {
        let (truth, options) = (Spectrum::new(GLUINO)?, FitOptions::new().effects(actual.clone()));
        let distortion = |events, _| Ok(events);
        Ok(Self {
            title,
            toys,
            topology: "2+2+3",
            second: None,
            truth,
            events: 300,
            boost: 0.0,
            actual,
            distortion,
            options,
            calibration: |options, _| Ok(options),
            reported: &[0],
        })
    }

    pub fn of(self, topology: &'static str, masses: &[f64]) -> Result<Self> {
        Ok(Self { topology, truth: Spectrum::new(masses)?, ..self })
    }

    pub fn at(self, truth: Spectrum) -> Self {
        Self { truth, ..self }
    }

    pub fn assuming(self, effects: Effects) -> Self {
        Self { options: self.options.effects(effects), ..self }
    }

    pub fn distorted(self, events: usize, distortion: Distortion) -> Self {
        Self { events, distortion, ..self }
    }

    /// Each component of the parent's momentum gets its mass as spread.
    pub fn moving(self) -> Self {
        Self { boost: 1.0, ..self }
    }

    pub fn chain(&self) -> Result<Box<dyn Topology>> {
        Ok(cascade_topologies::find_with(self.topology, self.second)?)
    }

    /// Those of the toy with this number.
    pub fn events(&self, chain: &dyn Topology, number: u64) -> Result<Events> {
        let simulation = Simulation::new().boost(self.boost).effects(self.actual.clone());
        let events = chain.simulate(&self.truth, self.events, &simulation, &mut seeded_rng(number))?.events;
        (self.distortion)(events, number)
    }

    /// The toy, and whether a check of its shape or its boundary warned.
    fn toy(&self, chain: &dyn Topology, number: u64) -> Result<(Toy, bool)> {
        let options = (self.calibration)(self.options.clone().seed(number).draws(EFFECTIVE_DRAWS), number)?;
        let fit = chain.fit_with(&self.events(chain, number)?, &options)?;
        if !fit.status.has_result() {
            eprintln!("{}: toy {number} fails with {:?}", self.title, fit.warnings);
        }
        let objects = |it: &Warning| {
            matches!(
                it,
                Warning::WrongShape { .. }
                    | Warning::PoorFit { .. }
                    | Warning::RestsOnStrays { .. }
                    | Warning::UnlikeTheSimulation { .. }
            )
        };
        Ok((Toy::of(number, &fit), fit.warnings.iter().any(objects)))
    }

    fn rows(&self, toys: u64) -> Result<Vec<Vec<String>>> {
        let (chain, mut study) = (self.chain()?, Study::default());
        study.truth = self.truth.masses().to_vec();
        study.names = chain.mass_names().into_iter().map(str::to_owned).collect();
        let warned: Vec<bool>;
        (study.toys, warned) =
            (0..toys).into_par_iter().map(|number| self.toy(&*chain, number)).collect::<Result<_>>()?;
        ensure!(study.summary().failed < study.toys.len(), "{}: every toy failed", self.title);
        let warnings = warned.into_iter().filter(|it| *it).count();
        Ok(self.reported.iter().map(|height| self.row(&study, chain.stages() - height, warnings)).collect())
    }

    fn row(&self, study: &Study, index: usize, warnings: usize) -> Vec<String> {
        let summary = study.summary();
        let results = study.toys.iter().filter(|toy| toy.status.has_result());
        let mut errors: Vec<_> =
            results.map(|toy| (toy.intervals68[index][1] - toy.intervals68[index][0]) / 2.0).collect();
        errors.sort_by(f64::total_cmp);
        let mass = &summary.masses[index];
        let figures =
            [mass.rms_error, mass.bias, errors[errors.len() / 2]].map(|figure| significant(figure, 2));
        let coverages =
            [mass.coverage68, mass.coverage95].map(|fraction| fraction.map_or(String::new(), percent));
        let counts = [warnings, summary.poor_fit, summary.failed].map(|it| it.to_string());
        let which = if self.reported.len() > 1 { format!(", {}", mass.name) } else { String::new() };
        let row = [
            &[format!("{}{which}", self.title), summary.toys.to_string()][..],
            &figures,
            &coverages,
            &counts,
        ]
        .concat();
        eprintln!("{} | {}", row.join(" | "), worst(study, index));
        row
    }
}

/// The toy that is off by the most errors. One confident wrong answer hardly shows in a coverage.
fn worst(study: &Study, index: usize) -> String {
    let pull = |toy: &Toy| {
        let ([low, high], miss) = (toy.intervals68[index], study.truth[index] - toy.values[index]);
        miss.abs() / (if miss > 0.0 { high } else { low } - toy.values[index]).abs()
    };
    let results = study.toys.iter().filter(|toy| toy.status == Status::Ok);
    let worst = results.max_by(|a, b| pull(a).total_cmp(&pull(b)));
    worst.map_or(String::new(), |toy| format!("toy {} is off by {:.1} errors", toy.number, pull(toy)))
}

pub fn table(docs: &Docs, page: &str, name: &str, cases: &[Case]) -> Result<()> {
    let rows = cases
        .iter()
        .filter(|case| docs.wants(case.title))
        .map(|case| case.rows(docs.part_of(case.toys)))
        .collect::<Result<Vec<_>>>()?;
    docs.table(page, name, &HEADINGS, &rows.concat())
}
