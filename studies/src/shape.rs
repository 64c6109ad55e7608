//! Spin and cuts, on toys and on the events of other programs.

use crate::case::{Case, measured, table};
use crate::docs::{Docs, data, p_value, plus_minus};
use anyhow::{Context, Result};
use cascade_io::ReadOptions;
use cascade_runtime::Spin;
use cascade_runtime::prelude::*;

const PAGE: &str = "spin-and-shape.md";

pub fn with_cuts(effects: Effects) -> Effects {
    effects.min_pt(&[30.0, 30.0, 10.0, 10.0]).max_eta(2.5).min_dr(0.4)
}

pub fn toys(docs: &Docs) -> Result<()> {
    let cut = |weights: &[f64]| with_cuts(measured().angular("Y", weights));
    let free = || measured().spin("Y", Spin::Half).free_shape();
    let cases = [
        Case::new("1 − cos θ for Y, and cuts", 200, cut(&[0.0, 1.0]))?.assuming(free()),
        Case::new("1 + cos θ for Y, and cuts", 200, cut(&[1.0, 0.0]))?.assuming(free()),
        Case::new("isotropic, no cuts", 100, measured())?.assuming(free()),
        Case::new("isotropic, no cuts, fitted without spin and shape", 100, measured())?,
        Case::new("1 − cos θ and cuts, fitted without them", 40, cut(&[0.0, 1.0]))?.assuming(measured()),
        Case::new("1 + cos θ and cuts, fitted without them", 40, cut(&[1.0, 0.0]))?.assuming(measured()),
    ];
    table(docs, PAGE, "toys", &cases.map(Case::moving))
}

/// One of MadGraph's files, with the options that all its fits share.
struct Sample {
    file: &'static str,
    topology: &'static str,
    reading: ReadOptions,
    options: FitOptions,
    effects: Effects,
    /// The index of the mass to report, and its true value.
    reported: (usize, f64),
}

impl Sample {
    fn row(&self, docs: &Docs, added: &str, add: fn(Effects) -> Effects) -> Result<Vec<String>> {
        let chain = cascade_topologies::find(self.topology)?;
        let events =
            cascade_io::read(&[data("madgraph").join(self.file)], &self.reading.clone().topology(&chain))?
                .events;
        let options = self
            .options
            .clone()
            .effects(add(self.effects.clone()))
            .draws(docs.part_of(1000).max(100) as usize);
        let (fit, (index, truth)) = (chain.fit_with(&events, &options)?, self.reported);
        let (mass, check) =
            (fit.masses.get(index).context(self.file)?, fit.shape_check.as_ref().context(self.file)?);
        let spins = fit.angular.iter().filter(|particle| particle.spins.len() > 1).map(|particle| {
            let probabilities: Vec<_> =
                particle.spins.iter().map(|it| format!("{:.2}", it.probability)).collect();
            format!("{}: {}", particle.name, probabilities.join(", "))
        });
        Ok(vec![
            format!("`{}`", self.file),
            added.to_owned(),
            format!("`{}`", fit.status),
            p_value(check.p_value),
            plus_minus(mass.value, mass.error()),
            truth.to_string(),
            spins.collect::<Vec<_>>().join("; "),
        ])
    }
}

pub fn madgraph(docs: &Docs) -> Result<()> {
    let sample = |file, topology, effects, reported| Sample {
        file,
        topology,
        reading: ReadOptions::new(),
        options: FitOptions::new(),
        effects,
        reported,
    };
    let widths = |widths: &[f64]| Effects::new().widths(widths);
    let tops = Sample {
        reading: ReadOptions::new().chain("6,24,12/14".parse().map_err(anyhow::Error::msg)?),
        options: FitOptions::new().fix("Y", 80.419).fix("M2", 0.0),
        ..sample("ttbar.lhe.gz", "2+2", widths(&[1.4915, 2.0476, 0.0]), (0, 173.0))
    };
    let squarks = sample("squark_pair_222.lhe.gz", "2+2+2", widths(&[5.477, 0.0208, 0.216, 0.0]), (3, 96.7));
    let smeared = sample(
        "squark_222_smeared.csv.gz",
        "2+2+2",
        squarks.effects.clone().resolution(&[0.1, 0.015, 0.015]),
        (3, 96.7),
    );
    let gluinos = sample("gluino_pair_223.lhe.gz", "2+2+3", widths(&[2.5, 2.0, 0.001, 0.0]), (3, 100.0));
    let both = |effects: Effects| effects.spin("Y", Spin::One).spin("Z", Spin::One);
    let rows = [
        tops.row(docs, "nothing", |it| it)?,
        tops.row(docs, "`--angular Y=0.3,0.7,0`", |it| it.angular("Y", &[0.3, 0.7, 0.0]))?,
        tops.row(docs, "`--spin Y=1`", |it| it.spin("Y", Spin::One))?,
        squarks.row(docs, "nothing", |it| it)?,
        squarks.row(docs, "`--spin Y=1,Z=1`", both)?,
        smeared.row(docs, "nothing", |it| it)?,
        smeared.row(docs, "`--spin Y=1/2`", |it| it.spin("Y", Spin::Half))?,
        smeared.row(docs, "`--spin Y=1,Z=1`", both)?,
        gluinos.row(docs, "nothing", |it| it)?,
        gluinos.row(docs, "`--shape free`", Effects::free_shape)?,
    ];
    docs.table(
        PAGE,
        "madgraph",
        &["file", "added", "status", "shape's p-value", "mass", "true", "spin 0, 1/2, 1"],
        &rows,
    )
}

/// Against the posteriors of a separate program, over several seeds.
pub fn reference(docs: &Docs) -> Result<()> {
    let cases: Vec<serde_json::Value> =
        serde_json::from_str(&std::fs::read_to_string(data("smeared/posteriors.json"))?)?;
    let (mut shift, mut widening) = (0.0_f64, 0.0_f64);
    for case in &cases {
        let file = case["file"].as_str().context("a file's name")?;
        let events = cascade_io::read(&[data("smeared").join(file)], &ReadOptions::new())?.events;
        for seed in 0..docs.part_of(5) {
            let options =
                FitOptions::new().effects(measured()).seed(seed).draws(docs.part_of(1000).max(100) as usize);
            for (index, mass) in
                cascade_topologies::find("2+2+3")?.fit_with(&events, &options)?.masses.iter().enumerate()
            {
                let exact = &case["masses"][index];
                let (value, [low, high]): (f64, [f64; 2]) =
                    serde_json::from_value(serde_json::json!([exact["value"], exact["interval68"]]))?;
                shift = shift.max(2.0 * (mass.value - value).abs() / (high - low));
                widening = widening.max((2.0 * mass.error() / (high - low) - 1.0).abs());
            }
        }
    }
    let row = vec![cases.len().to_string(), format!("{shift:.2}"), crate::docs::percent(widening)];
    docs.table("imperfect-data.md", "reference", &["samples", "in a mass, in errors", "in an error"], &[row])
}
