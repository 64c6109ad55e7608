//! What the emulator changes, and how long the slowest fits take.

use crate::case::{Case, RESOLUTION, measured};
use crate::docs::Docs;
use crate::pairs::{self, TOP};
use anyhow::{Context, Result};
use cascade_runtime::Spin;
use cascade_runtime::prelude::*;
use rayon::prelude::*;
use std::time::Instant;

/// Each result's own median is then good to 0.02 of its error.
const DRAWS: u64 = 4000;

pub fn shortcuts(docs: &Docs) -> Result<()> {
    let cases = [
        // Without the emulator, a walk in more masses at a sharp boundary would take hours.
        Case {
            options: FitOptions::new().effects(Effects::new().free_shape()).fix("W", 80.4).fix("nu", 0.0),
            ..Case::new("300 exact top decays with a known W and a free shape", 1, Effects::new())?
                .of(TOP, &[173.0, 80.4, 0.0])?
        },
        Case::new("300 events with resolution", 1, measured())?,
        Case::new("300 events of 3+3 with resolution", 1, measured())?.of("3+3", &[500.0, 300.0, 100.0])?,
        Case::new("300 events with resolution, a fitted spin and a free shape", 1, measured())?
            .assuming(measured().spin("Y", Spin::Half).free_shape()),
        Case { events: 50, ..pairs::of_tops("50 top pairs with cuts", 1, pairs::tops())? },
    ];
    let mut rows = Vec::new();
    // A quick look takes the quickest.
    let chosen = if docs.effort < 1.0 { &cases[1..2] } else { &cases[..] };
    for case in chosen.iter().filter(|case| docs.wants(case.title)) {
        let (chain, options) =
            (case.chain()?, case.options.clone().draws(docs.part_of(DRAWS).max(100) as usize));
        let events = case.events(&*chain, 0)?;
        let (usual, plain) =
            (chain.fit_with(&events, &options)?, chain.fit_with(&events, &options.no_shortcuts())?);
        let free = || usual.masses.iter().zip(&plain.masses).filter(|(mass, _)| !mass.fixed);
        let shift = free().map(|(a, b)| (a.value - b.value).abs() / b.error()).fold(0.0, f64::max);
        let widening = free().map(|(a, b)| (a.error() / b.error() - 1.0).abs()).fold(0.0, f64::max);
        let check = usual.diagnostics.numerical_error.context(case.title)?;
        let figures = [shift, widening, check].map(|figure| format!("{figure:.2}"));
        rows.push([&[case.title.to_owned()][..], &figures].concat());
        eprintln!("{}", rows[rows.len() - 1].join(" | "));
    }
    let headings = ["sample", "change of a mass", "change of an error", "`numerical_error`"];
    docs.table("imperfect-data.md", "shortcuts", &headings, &rows)
}

/// Each fit has one core to itself.
pub fn small_samples(docs: &Docs) -> Result<()> {
    let bare = Effects::new().resolution(&RESOLUTION[1..3].repeat(2)).missing_resolution(15.0);
    let cases = [
        pairs::of_tops("top pairs with cuts, widths, spin and an unknown pairing", 150, pairs::tops())?,
        Case {
            second: Some(TOP),
            options: FitOptions::new().effects(bare.clone()).fix("nu", 0.0),
            ..Case::new("top pairs with a resolution alone", 150, bare)?.of(TOP, &[173.0, 80.4, 0.0])?
        },
    ];
    let mut rows = Vec::new();
    for case in cases.iter().filter(|case| docs.wants(case.title)) {
        let chain = case.chain()?;
        let toy = |number: u64| -> Result<(f64, Status)> {
            let sized = Case { events: 20 + (number as usize * 37) % 81, ..case.clone() };
            let (events, options) = (sized.events(&*chain, number)?, case.options.clone().seed(number));
            let (core, start) = (rayon::ThreadPoolBuilder::new().num_threads(1).build()?, Instant::now());
            // A thread of its own waits for the fit, since one of the pool's would take up another toy meanwhile.
            let fit = std::thread::scope(|scope| {
                scope.spawn(|| core.install(|| chain.fit_with(&events, &options))).join()
            });
            Ok((start.elapsed().as_secs_f64(), fit.ok().context("a fit has panicked")??.status))
        };
        let mut toys: Vec<_> =
            (0..docs.part_of(case.toys)).into_par_iter().map(toy).collect::<Result<_>>()?;
        toys.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (median, slowest) = (toys[toys.len() / 2].0, toys[toys.len() - 1].0);
        let failed = toys.iter().filter(|toy| !toy.1.has_result()).count();
        let figures = [toys.len().to_string(), format!("{median:.2}"), format!("{:.1}", slowest / median)];
        rows.push([&[case.title.to_owned()][..], &figures, &[failed.to_string()]].concat());
    }
    let headings = ["20 to 100 of", "samples", "median CPU-seconds", "the slowest, in medians", "failed"];
    docs.table("pairs.md", "small", &headings, &rows)
}
