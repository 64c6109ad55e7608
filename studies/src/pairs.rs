//! Both chains of an event, with the missing momentum.

use crate::case::{Case, GLUINO, RESOLUTION, table};
use crate::docs::{Docs, data, p_value, plus_minus};
use anyhow::{Context, Result};
use cascade_io::ReadOptions;
use cascade_runtime::Spin;
use cascade_runtime::prelude::*;

const PAGE: &str = "pairs.md";
const TOP: &str = "t > b W, W > l nu";
const W_WEIGHTS: [f64; 3] = [0.3, 0.7, 0.0];

/// That of MadGraph's measured files, from the resolution and the cuts of one chain.
fn detector(resolution: &[f64], min_pt: &[f64]) -> Effects {
    let effects = Effects::new().resolution(&resolution.repeat(2)).min_pt(&min_pt.repeat(2));
    effects.max_eta(2.5).min_dr(0.4).missing_resolution(15.0)
}

fn tops() -> Effects {
    detector(&[0.12, 0.02], &[30.0, 20.0]).unordered(&[1, 3]).widths(&[1.4915, 2.0476, 0.0])
}

fn gluinos() -> Effects {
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
    for (index, (sample, topology, added, options)) in cases.into_iter().enumerate().skip(skipped) {
        let (pair, file) = (
            cascade_topologies::find_with(topology, Some(topology))?,
            data("madgraph").join(format!("{sample}_measured.csv.gz")),
        );
        let events = cascade_io::read(&[file], &ReadOptions::new().topology(&*pair).missing(true))?.events;
        let options = options.draws(docs.part_of(1000).max(100) as usize);
        let fit = pair.fit_with(&events, &options)?;
        let free = || fit.masses.iter().enumerate().filter(|(_, mass)| !mass.fixed);
        let mut moved = String::new();
        // The other fits of the tops have the same sum as the first.
        if !matches!(index, 1 | 2) {
            let finer = pair.fit_with(&events, &options.doubled_points())?;
            let shifts =
                free().map(|(index, mass)| (finer.masses[index].value - mass.value).abs() / mass.error());
            moved = format!("{:.2}", shifts.fold(0.0, f64::max));
        }
        let masses = free().map(|(_, mass)| match mass.upper_limit95 {
            Some(limit) => format!("below {limit:.0}"),
            None => plus_minus(mass.value, mass.error()),
        });
        rows.push(vec![
            format!("`{sample}`"),
            added.to_owned(),
            format!("`{}`", fit.status),
            p_value(fit.shape_check.as_ref().context(sample)?.p_value),
            masses.collect::<Vec<_>>().join(", "),
            moved,
        ]);
    }
    let headings = [
        "sample",
        "added",
        "status",
        "shape's p-value",
        "free masses",
        "moved by twice the points, in errors",
    ];
    docs.table(PAGE, "files", &headings, &rows)
}

pub fn toys(docs: &Docs) -> Result<()> {
    let events = |count: u64| docs.part_of(count).max(100) as usize;
    let of_tops = |title, toys, count, effects: Effects| -> Result<Case> {
        let case = Case::new(title, toys, effects.angular("W", &W_WEIGHTS))?.of(TOP, &[173.0, 80.4, 0.0])?;
        let options = case.options.clone().fix("nu", 0.0);
        Ok(Case { second: Some(TOP), events: events(count), options, reported: &[2, 1], ..case })
    };
    let of_gluinos = |title, toys, effects| -> Result<Case> {
        Ok(Case {
            second: Some("2+2+3"),
            events: events(150),
            ..Case::new(title, toys, effects)?.of("2+2+3", GLUINO)?
        })
    };
    let lone_w = Effects::new().resolution(&[0.02]).widths(&[2.0, 0.0]).min_pt(&[25.0]).max_eta(2.1);
    let lone_w =
        Case::new("1,000 W → ℓν, to 8 GeV", 100, lone_w.missing_resolution(8.0))?.of("2", &[80.4, 0.0])?;
    let any_jet = Effects::new().resolution(&RESOLUTION.repeat(2)).unordered(&[1, 2, 5, 6]);
    let with_background = of_tops("500 top pairs with 20% background", 30, 500, tops().background(0.2))?;
    let cases = [
        of_tops("1,000 top pairs", 200, 1000, tops())?,
        of_gluinos("150 gluino pairs", 200, gluinos())?,
        Case { boost: 0.6, ..of_tops("1,000 top pairs, other production", 40, 1000, tops())? },
        Case { boost: 0.6, ..of_gluinos("150 gluino pairs, other production", 60, gluinos())? },
        with_background.assuming(tops().angular("W", &W_WEIGHTS).fitted_background()),
        Case {
            events: events(1000),
            options: lone_w.options.clone().fix("invisible", 0.0),
            reported: &[1],
            ..lone_w
        },
        of_gluinos("150 gluino pairs, jets in any order, no missing momentum, cuts or widths", 30, any_jet)?,
    ];
    table(docs, PAGE, "toys", &cases)
}
