//! The fitted values, pulls and coverage of pseudo-experiments.

use crate::Plot;
use crate::plot::{Axis, COLOURS, Histogram, INK, Mark, Panel, central_range, figure};
use cascade_runtime::{MassSummary, Study, Toy};
use std::f64::consts::TAU;

const BINS: usize = 24;
const PULL_RANGE: [f64; 2] = [-4.0, 4.0];

pub(crate) fn plots(study: &Study) -> Vec<Plot> {
    let toys: Vec<_> = study.toys.iter().filter(|toy| toy.status.has_result()).collect();
    // A fixed mass has no errors to judge.
    let summary = study.summary();
    let masses: Vec<_> = summary
        .masses
        .iter()
        .enumerate()
        .filter(|(index, _)| toys.iter().any(|toy| toy.values[*index] != study.truth[*index]))
        .collect();
    let row = |panel: &dyn Fn(usize, &MassSummary) -> Panel| {
        figure(
            &masses.iter().map(|&(index, mass)| panel(index, mass)).collect::<Vec<_>>(),
            masses.len().min(4),
            (320, 270),
        )
    };
    let mut plots = Vec::new();
    if !masses.is_empty() {
        let svg = row(&|index, mass| values(&toys, index, mass));
        plots.push(Plot {
            name: "values",
            heading: "Fitted masses",
            caption: "The error of each toy that gave a result.",
            svg,
        });
    }
    if masses.iter().any(|(_, mass)| mass.coverage68.is_some()) {
        let caption = "Each error over the 68% half-width on the truth's side. The posterior of a sharp boundary has longer tails than a Gaussian.";
        plots.push(Plot {
            name: "pulls",
            heading: "Pulls",
            caption,
            svg: row(&|index, mass| pulls(&toys, index, mass)),
        });
        let (caption, svg) = (
            "How often the intervals hold the truth, with binomial errors.",
            coverage(&masses, toys.len() as f64),
        );
        plots.push(Plot { name: "coverage", heading: "Coverage", caption, svg });
    }
    plots
}

fn values(toys: &[&Toy], index: usize, mass: &MassSummary) -> Panel {
    let errors = toys.iter().map(|toy| toy.values[index] - mass.truth);
    let range = central_range(errors.clone().chain([0.0]), 0.0);
    let panel =
        Panel::new(Axis::linear(format!("{} − truth [GeV]", mass.name)).between(range), Axis::linear("toys"));
    panel.with(Mark::Filled(Histogram::new(errors, range, BINS)), COLOURS[0], "toys").with(
        Mark::Rule(0.0),
        INK,
        "truth",
    )
}

fn pulls(toys: &[&Toy], index: usize, mass: &MassSummary) -> Panel {
    let pull = |toy: &&Toy| {
        let (value, [low, high]) = (toy.values[index], *toy.intervals68.get(index)?);
        Some(
            ((value - mass.truth) / if value > mass.truth { value - low } else { high - value })
                .clamp(PULL_RANGE[0], PULL_RANGE[1]),
        )
    };
    let height = toys.len() as f64 * (PULL_RANGE[1] - PULL_RANGE[0]) / BINS as f64 / TAU.sqrt();
    let bell = (-40..=40).map(|tenth| f64::from(tenth) / 10.0).map(|x| (x, height * (-0.5 * x * x).exp()));
    let panel =
        Panel::new(Axis::linear(format!("pull of {}", mass.name)).between(PULL_RANGE), Axis::linear("toys"));
    let panel = panel.with(
        Mark::Filled(Histogram::new(toys.iter().filter_map(pull), PULL_RANGE, BINS)),
        COLOURS[0],
        "toys",
    );
    panel.with(Mark::Dashes(bell.collect()), INK, "unit Gaussian")
}

fn coverage(masses: &[(usize, &MassSummary)], toys: f64) -> String {
    let names: Vec<_> = masses.iter().map(|(_, mass)| &mass.name).collect();
    let mut panel = Panel::new(Axis::named("", &names), Axis::linear("coverage [%]"));
    for (level, (nominal, label)) in
        [(68.27, "68% intervals"), (95.0, "95% intervals")].into_iter().enumerate()
    {
        let points = masses.iter().enumerate().filter_map(|(place, (_, mass))| {
            let fraction = [mass.coverage68, mass.coverage95][level]?;
            Some((place as f64, 100.0 * fraction, 100.0 * (fraction * (1.0 - fraction) / toys).sqrt()))
        });
        panel = panel.with(Mark::Points(points.collect()), COLOURS[level], label);
        panel = panel.with(
            Mark::Dashes(vec![(-0.5, nominal), (masses.len() as f64 - 0.5, nominal)]),
            INK,
            "nominal",
        );
    }
    figure(&[panel], 1, (620, 340))
}
