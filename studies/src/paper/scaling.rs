//! How the posterior's error falls with the number of events.

use super::{BENCHMARKS, PAGE, straight_line};
use crate::docs::Docs;
use anyhow::Result;
use cascade_report::plot::{Axis, COLOURS, INK, Mark, Panel, figure};
use cascade_runtime::__private::significant;
use cascade_runtime::Method;

const SIZES: [usize; 7] = [25, 50, 100, 200, 400, 800, 1600];

pub fn run(docs: &Docs) -> Result<()> {
    let ticks = SIZES.map(|size| (size as f64, size.to_string()));
    let mut panel =
        Panel::new(Axis::log("events").ticks(ticks), Axis::log("rms error of the invisible mass [GeV]"));
    let mut rows = Vec::new();
    for (benchmark, colour) in BENCHMARKS.iter().zip(COLOURS) {
        let (mut points, mut failed) = (Vec::new(), 0);
        for size in SIZES {
            let study = benchmark.study(Method::Posterior, size, docs.part_of(100))?;
            points.push((size as f64, study.masses[study.masses.len() - 1].rms_error));
            failed += study.failed;
        }
        let (exponent, _) = straight_line(
            &points[2..].iter().map(|(size, error)| (size.ln(), error.ln(), 1.0)).collect::<Vec<_>>(),
        );
        let errors = points.iter().map(|(_, error)| significant(*error, 2));
        rows.push(
            [benchmark.title()]
                .into_iter()
                .chain(errors)
                .chain([format!("{exponent:.2}"), failed.to_string()])
                .collect(),
        );
        panel = panel.with(
            Mark::Points(points.iter().map(|&(x, y)| (x, y, 0.0)).collect()),
            colour,
            benchmark.title(),
        );
        panel = panel.with(Mark::Line(points), colour, "");
    }
    for (start, exponent) in [(40.0, 1), (0.1, 2)] {
        let guide = [100.0, 1600.0].map(|size: f64| (size, start * (100.0 / size).powi(exponent)));
        panel = panel.with(Mark::Dashes(guide.to_vec()), INK, "slopes of 1/N and 1/N²");
    }
    docs.plot("scaling", &figure(&[panel], 1, (760, 480)))?;
    let sizes = SIZES.map(|size| size.to_string());
    let headings = ["events"]
        .into_iter()
        .chain(sizes.iter().map(String::as_str))
        .chain(["exponent from 100", "failed toys"]);
    docs.table(PAGE, "scaling", &headings.collect::<Vec<_>>(), &rows)
}
