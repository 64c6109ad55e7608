//! The paper's two topology figures, and how often each chain is chosen.

use super::PAGE;
use crate::docs::{Docs, percent};
use anyhow::Result;
use cascade_report::plot::{Axis, COLOURS, Cell, Histogram, Mark, Panel, central_range, figure};
use cascade_runtime::prelude::*;
use cascade_runtime::{Identification, Method, identify};
use rayon::prelude::*;

/// Enough for evidences to about 0.1 in their logarithm.
const DRAWS: usize = 300;

/// The paper's spectrum for a chain. Where it gives none, the one it gives for as many masses.
pub fn masses(chain: &dyn Topology) -> &'static [f64] {
    match chain.stages() {
        1 => &[500.0, 100.0],
        2 if chain.name() == "3+3" => &[500.0, 300.0, 100.0],
        2 => &[500.0, 350.0, 100.0],
        3 => &[500.0, 350.0, 200.0, 100.0],
        _ => &[600.0, 480.0, 350.0, 200.0, 100.0],
    }
}

fn toys<T: Send>(
    docs: &Docs,
    truth: &dyn Topology,
    analyse: impl Fn(&Events) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let spectrum = Spectrum::new(masses(truth))?;
    let toy = |seed| analyse(&truth.sample(&spectrum, 100, &mut seeded_rng(seed))?);
    (0..docs.part_of(100)).into_par_iter().map(toy).collect()
}

pub fn with_visibles(count: usize) -> Vec<&'static dyn Topology> {
    cascade_topologies::all().iter().copied().filter(|chain| chain.visibles() == count).collect()
}

pub fn run(docs: &Docs) -> Result<()> {
    let figures =
        [maxima(docs, "2+2+2", &["2+2+2", "2+3", "3+2"])?, maxima(docs, "2+3", &["2+2+2", "2+3", "3+2"])?];
    docs.plot("topology", &figure(&figures, 2, (520, 380)))?;

    let (mut matrices, mut rows) = (Vec::new(), Vec::new());
    for chains in [3, 4].map(with_visibles) {
        let (mut cells, mut outcomes) = (Vec::new(), Vec::new());
        for (row, &truth) in chains.iter().enumerate() {
            eprintln!("identifying {}", truth.name());
            let rankings = toys(docs, truth, |events| {
                Ok(without_draws(identify(&chains, events, &FitOptions::new().draws(DRAWS))?))
            })?;
            cells.extend(chains.iter().enumerate().map(|(column, chain)| {
                let share = share(&rankings, |ranked| ranked.best == Some(chain.name()));
                let around = |place: usize| [place as f64 - 0.5, place as f64 + 0.5];
                let text = if share > 0.0 { format!("{:.0}", 100.0 * share) } else { String::new() };
                Cell { x: around(column), y: around(chains.len() - 1 - row), shade: share.sqrt(), text }
            }));
            outcomes.extend(rankings.iter().map(|ranked| Outcome::of(ranked, truth)));
        }
        rows.push(summary(&chains, &outcomes));
        let names: Vec<_> = chains.iter().map(|chain| chain.name().replace('+', "")).collect();
        let downwards: Vec<_> = names.iter().rev().collect();
        let panel = Panel::new(Axis::named("chosen chain", &names), Axis::named("true chain", &downwards));
        matrices.push(panel.title(format!("{} visibles, % of toys", chains[0].visibles())).with(
            Mark::Cells(cells),
            COLOURS[0],
            "",
        ));
    }
    docs.plot("confusion", &figure(&matrices, 2, (540, 500)))?;
    let headings = ["visibles", "chains", "toys", "the true chain comes first", "its least probability"];
    docs.table(PAGE, "identification", &headings, &rows)
}

fn without_draws(mut ranked: Identification) -> Identification {
    ranked.ranking.iter_mut().for_each(|candidate| candidate.fit.draws = Vec::new());
    ranked
}

fn share<T>(items: &[T], holds: impl Fn(&T) -> bool) -> f64 {
    items.iter().filter(|item| holds(item)).count() as f64 / items.len() as f64
}

/// What one toy says of its true chain.
struct Outcome {
    is_first: bool,
    probability: f64,
}

impl Outcome {
    fn of(ranked: &Identification, truth: &dyn Topology) -> Self {
        let own = ranked.ranking.iter().find(|candidate| candidate.fit.topology == truth.name());
        let probability = own.and_then(|candidate| candidate.probability).unwrap_or(0.0);
        Self { is_first: ranked.best == Some(truth.name()), probability }
    }
}

fn summary(chains: &[&dyn Topology], outcomes: &[Outcome]) -> Vec<String> {
    let counts = [chains[0].visibles(), chains.len(), outcomes.len()].map(|count| count.to_string());
    let least = outcomes.iter().map(|outcome| outcome.probability).fold(1.0, f64::min);
    [&counts[..], &[percent(share(outcomes, |outcome| outcome.is_first)), percent(least)]].concat()
}

/// The distribution of the best ln L of each hypothesis that is not ruled out.
fn maxima(docs: &Docs, truth: &str, hypotheses: &[&str]) -> Result<Panel> {
    eprintln!("likelihood maxima on {truth}");
    let truth = cascade_topologies::find(truth)?;
    let options = FitOptions::new().method(Method::Likelihood).max_mass(5000.0).draws(DRAWS);
    let heights = |name: &&str| {
        let chain = cascade_topologies::find(name)?;
        Ok(toys(docs, &truth, |events| Ok(chain.fit_with(events, &options)?.log_likelihood))?
            .into_iter()
            .flatten()
            .collect())
    };
    let heights: Vec<Vec<f64>> = hypotheses.iter().map(heights).collect::<Result<_>>()?;
    let range = central_range(heights.concat(), 0.0);
    let mut panel = Panel::new(Axis::linear("best ln L").between(range), Axis::linear("toys"))
        .title(format!("data from {}", truth.name()));
    for ((name, heights), colour) in hypotheses.iter().zip(heights).zip(COLOURS) {
        if !heights.is_empty() {
            panel = panel.with(
                Mark::Filled(Histogram::new(heights, range, 40)),
                colour,
                format!("hypothesis {name}"),
            );
        }
    }
    Ok(panel)
}
