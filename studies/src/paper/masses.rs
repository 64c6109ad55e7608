//! The paper's results table, and its histograms of α to δ.

use super::{BENCHMARKS, Benchmark, PAGE};
use crate::docs::{Docs, percent, plus_minus};
use anyhow::Result;
use cascade_report::plot::{Axis, COLOURS, Histogram, INK, Mark, Panel, central_range, figure};
use cascade_runtime::__private::significant;
use cascade_runtime::{Method, Summary};

const METHODS: [Method; 3] = [Method::Posterior, Method::Likelihood, Method::Endpoints];
const LETTERS: [&str; 4] = ["α", "β", "γ", "δ"];

pub fn run(docs: &Docs) -> Result<()> {
    let (mut results, mut quality) = (Vec::new(), Vec::new());
    for (number, benchmark) in (1..).zip(&BENCHMARKS) {
        let studies = METHODS.map(|method| benchmark.study(method, 100, docs.part_of(1000)));
        let studies = studies.into_iter().collect::<Result<Vec<_>>>()?;
        results.extend(result_rows(benchmark, &studies));
        quality.extend(
            METHODS.iter().zip(&studies).map(|(method, study)| quality_row(benchmark, *method, study)),
        );
        docs.plot(&format!("benchmark-{number}"), &histograms(&studies))?;
    }
    let headings = ["", "posterior", "likelihood", "paper's likelihood", "endpoints", "paper's endpoints"];
    docs.table(PAGE, "results", &headings, &results)?;
    let headings = ["benchmark", "method", "rms error [GeV]", "68% covers", "95% covers", "failed toys"];
    docs.table(PAGE, "quality", &headings, &quality)
}

fn result_rows(benchmark: &Benchmark, studies: &[Summary]) -> Vec<Vec<String>> {
    let column = |study: &Summary| {
        let masses = study.masses.iter().map(|mass| plus_minus(mass.mean, mass.std));
        masses.chain(study.directions.iter().map(|it| plus_minus(it.mean, it.std))).collect::<Vec<_>>()
    };
    let ours: Vec<_> = studies.iter().map(column).collect();
    let names = studies[0].masses.iter().map(|mass| mass.name.as_str()).chain(LETTERS);
    let rows = names.zip(benchmark.published).enumerate().map(|(row, (name, [likelihood, endpoints]))| {
        [name, &ours[0][row], &ours[1][row], likelihood, &ours[2][row], endpoints].map(str::to_owned).to_vec()
    });
    [vec![format!("**{}**", benchmark.title())]].into_iter().chain(rows).collect()
}

fn quality_row(benchmark: &Benchmark, method: Method, study: &Summary) -> Vec<String> {
    let invisible = &study.masses[study.masses.len() - 1];
    let [covers68, covers95] =
        [invisible.coverage68, invisible.coverage95].map(|it| it.map_or(String::new(), percent));
    vec![
        benchmark.title(),
        method.to_string(),
        significant(invisible.rms_error, 3),
        covers68,
        covers95,
        study.failed.to_string(),
    ]
}

/// The top row shows all methods. The bottom row zooms in on the two that use the whole boundary.
fn histograms(studies: &[Summary]) -> String {
    let directions = studies[0].directions.len();
    let panel = |methods: usize, direction: usize| {
        let values = |method: usize| studies[method].directions[direction].values.iter().copied();
        let range = central_range((0..methods).flat_map(values), 0.005);
        let title = if methods == METHODS.len() {
            LETTERS[direction].to_owned()
        } else {
            format!("{}, enlarged", LETTERS[direction])
        };
        let panel = Panel::new(
            Axis::linear(title).between(range),
            Axis::linear(if direction == 0 { "toys" } else { "" }),
        );
        let add = |panel: Panel, method: usize| {
            panel.with(
                Mark::Filled(Histogram::new(values(method), range, 36)),
                COLOURS[method],
                METHODS[method].to_string(),
            )
        };
        (0..methods).rev().fold(panel, add).with(Mark::Rule(0.0), INK, "truth")
    };
    let panels =
        [3, 2].into_iter().flat_map(|methods| (0..directions).map(move |direction| (methods, direction)));
    figure(
        &panels.map(|(methods, direction)| panel(methods, direction)).collect::<Vec<_>>(),
        directions,
        (380, 300),
    )
}
