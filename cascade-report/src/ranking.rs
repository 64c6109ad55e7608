//! How far each chain's evidence falls short of the best.

use crate::Plot;
use crate::plot::{Axis, COLOURS, Cell, Mark, Panel, figure};
use cascade_runtime::Identification;

pub(crate) fn plot(ranked: &Identification) -> Option<Plot> {
    let weighed: Vec<_> =
        ranked.ranking.iter().rev().filter_map(|it| Some((it.fit.topology, it.fit.log_evidence?))).collect();
    let best = weighed.iter().map(|(_, log)| *log).reduce(f64::max)?;
    let longest = weighed.iter().map(|(_, log)| best - log).fold(1.0, f64::max);
    let bar = |(row, (_, log)): (usize, &(&str, f64))| Cell {
        x: [0.0, (best - log).max(0.004 * longest)],
        y: [row as f64 - 0.3, row as f64 + 0.3],
        shade: 0.8,
        text: String::new(),
    };
    let names: Vec<_> = weighed.iter().map(|(name, _)| name).collect();
    let panel = Panel::new(Axis::linear("ln evidence below the highest"), Axis::named("", &names));
    Some(Plot {
        name: "ranking",
        heading: "Ranking",
        caption: "The chains that have an evidence. Shorter is better, and a difference of 3 is odds of 20 to 1.",
        svg: figure(
            &[panel.with(Mark::Cells(weighed.iter().enumerate().map(bar).collect()), COLOURS[0], "")],
            1,
            (720, 90 + 40 * weighed.len() as u32),
        ),
    })
}
