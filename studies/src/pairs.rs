//! Both chains of an event, with the missing momentum.

use crate::case::{Case, GLUINO, RESOLUTION, table};
use crate::docs::{Docs, data, p_value, plus_minus};
use anyhow::{Context, Result};
use cascade_io::ReadOptions;
use cascade_runtime::Spin;
use cascade_runtime::prelude::*;

const PAGE: &str = "pairs.md";
pub const TOP: &str = "t > b W, W > l nu";
const W_WEIGHTS: [f64; 3] = [0.3, 0.7, 0.0];

/// That of MadGraph's measured files, from the resolution and the cuts of one chain.
pub fn detector(resolution: &[f64], min_pt: &[f64]) -> Effects {
    let effects = Effects::new().resolution(&resolution.repeat(2)).min_pt(&min_pt.repeat(2));
    effects.max_eta(2.5).min_dr(0.4).missing_resolution(15.0)
}

pub fn tops() -> Effects {
    detector(&[0.12, 0.02], &[30.0, 20.0]).unordered(&[1, 3]).widths(&[1.4915, 2.0476, 0.0])
}

pub fn gluinos() -> Effects {
    detector(&RESOLUTION, &[30.0, 30.0, 10.0, 10.0]).widths(&[2.5, 2.0, 0.001, 0.0])
}

pub fn files(docs: &Docs) -> Result<()> {
    let squarks = detector(&[0.1, 0.015, 0.015], &[50.0, 10.0, 10.0]).unordered(&[1, 4]);
    let squarks = squarks.widths(&[5.477, 0.0208, 0.216, 0.0]).spin("Y", Spin::Half);
    let (new, stated) = (FitOptions::new, || tops().angular("W", &W_WEIGHTS));
    let cases = [
        ("ttbar", TOP, "`--fix nu=0 --angular W=0.3,0.7,0`", new().fix("nu", 0.0).effects(stated())),
        ("ttbar", TOP, "`--fix nu=0 --spin W=1`", new().fix("nu", 0.0).effects(tops().spin("W", Spin::One))),
        ("ttbar", TOP, "`--angular W=0.3,0.7,0`", new().effects(stated())),
        ("squark_pair_222", "2+2+2", "`--spin Y=1/2`", new().effects(squarks)),
        ("gluino_pair_223", "2+2+3", "nothing", new().effects(gluinos())),
    ];
    let mut rows = Vec::new();
    // A quick look takes the last file alone, which is the smallest.
    let skipped = if docs.effort < 1.0 { cases.len() - 1 } else { 0 };
    for (sample, topology, added, options) in cases.into_iter().skip(skipped) {
        let (pair, file) = (
            cascade_topologies::find_with(topology, Some(topology))?,
            data("madgraph").join(format!("{sample}_measured.csv.gz")),
        );
        let events = cascade_io::read(&[file], &ReadOptions::new().topology(&*pair).missing(true))?.events;
        let options = options.draws(docs.part_of(1000).max(100) as usize);
        let fit = pair.fit_with(&events, &options)?;
        let free = fit.masses.iter().filter(|mass| !mass.fixed);
        let masses = free.map(|mass| match mass.upper_limit95 {
            Some(limit) => format!("below {limit:.0}"),
            None => plus_minus(mass.value, mass.error()),
        });
        rows.push(vec![
            format!("`{sample}`"),
            added.to_owned(),
            format!("`{}`", fit.status),
            p_value(fit.shape_check.as_ref().context(sample)?.p_value),
            masses.collect::<Vec<_>>().join(", "),
            format!("{:.2}", fit.diagnostics.numerical_error.context(sample)?),
        ]);
    }
    let headings = ["sample", "added", "status", "shape's p-value", "free masses", "numerical error"];
    docs.table(PAGE, "files", &headings, &rows)
}

/// 1,000 pairs, whose W has its spin.
pub fn of_tops(title: &'static str, toys: u64, effects: Effects) -> Result<Case> {
    let case = Case::new(title, toys, effects.angular("W", &W_WEIGHTS))?.of(TOP, &[173.0, 80.4, 0.0])?;
    let options = case.options.clone().fix("nu", 0.0);
    Ok(Case { second: Some(TOP), events: 1000, options, reported: &[2, 1], ..case })
}

/// 150 pairs.
pub fn of_gluinos(title: &'static str, toys: u64, effects: Effects) -> Result<Case> {
    Ok(Case { second: Some("2+2+3"), events: 150, ..Case::new(title, toys, effects)?.of("2+2+3", GLUINO)? })
}

fn w_detector() -> Effects {
    Effects::new().resolution(&[0.02]).widths(&[2.085, 0.0]).min_pt(&[25.0]).max_eta(2.1)
}

/// 1,000 decays.
pub fn lone_w(title: &'static str, toys: u64) -> Result<Case> {
    let case = Case::new(title, toys, w_detector().missing_resolution(8.0))?.of("2", &[80.4, 0.0])?;
    Ok(Case { events: 1000, options: case.options.clone().fix("invisible", 0.0), reported: &[1], ..case })
}

pub fn tops_with_background(toys: u64) -> Result<Case> {
    let case = of_tops("300 top pairs with 20% background", toys, tops().background(0.2))?;
    Ok(Case { events: 300, ..case.assuming(tops().angular("W", &W_WEIGHTS).fitted_background()) })
}

pub fn toys(docs: &Docs) -> Result<()> {
    let any_jet = Effects::new().resolution(&RESOLUTION.repeat(2)).unordered(&[1, 2, 5, 6]);
    let cases = [
        of_tops("1,000 top pairs", 300, tops())?,
        of_gluinos("150 gluino pairs", 300, gluinos())?,
        tops_with_background(300)?,
        of_gluinos(
            "150 gluino pairs with jets in any order, and no missing momentum, cuts or widths",
            300,
            any_jet,
        )?,
        lone_w("1,000 W decays, with a known missing-momentum resolution of 8 GeV", 100)?,
        lone_w("1,000 W decays, with a missing-momentum resolution of 8 GeV that the fit must find", 200)?
            .assuming(w_detector().fitted_missing_resolution()),
    ];
    let smaller = |case: Case| Case { events: docs.part_of(case.events as u64).max(100) as usize, ..case };
    table(docs, PAGE, "toys", &cases.map(|case| if docs.effort < 0.01 { smaller(case) } else { case }))
}
