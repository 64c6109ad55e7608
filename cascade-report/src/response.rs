//! Each learnt transfer function over the simulation's own histogram.

use crate::Plot;
use crate::plot::{Axis, COLOURS, Histogram, INK, Mark, Panel, central_range, figure};
use cascade_runtime::__private::Ratios;
use cascade_runtime::Fit;

/// The particles of a kind are split by their true pT into so many equal parts.
const PARTS: usize = 3;
const BINS: usize = 40;

pub(crate) fn plot(fit: &Fit) -> Option<Plot> {
    let response = fit.response.as_ref()?;
    let kinds = response.transfer_functions.iter().enumerate();
    let panels: Vec<_> =
        kinds.flat_map(|(index, kind)| panels(&kind.name, &response.ratios(index))).collect();
    Some(Plot {
        name: "transfer-functions",
        heading: "Transfer functions",
        caption: "Measured over true pT in the simulation, for soft, middle and hard particles of each kind. The line is \
                  what the learnt function makes of the same particles. Both have the objects that pass the cuts within \
                  0.4 in ΔR.",
        svg: figure(&panels, PARTS, (340, 260)),
    })
}

fn panels(name: &str, ratios: &Ratios) -> Vec<Panel> {
    let mut momenta: Vec<_> = ratios.simulated.iter().map(|[pt, ..]| *pt).collect();
    momenta.sort_by(f64::total_cmp);
    let range = central_range(ratios.simulated.iter().map(|[_, ratio, _]| *ratio), 0.003);
    let panel = |part: &[f64]| {
        let [low, high] = [part[0], part[part.len() - 1]];
        let histogram = |entries: &[[f64; 3]], power: i32| {
            let own = entries.iter().filter(|[pt, ..]| (low..=high).contains(pt));
            Histogram::weighted(own.map(|&[_, ratio, weight]| (ratio, weight.powi(power))), range, BINS)
        };
        let (counts, learnt) = (histogram(&ratios.simulated, 1), histogram(&ratios.learnt, 1));
        let scale =
            counts.heights.iter().sum::<f64>() / learnt.heights.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let filled =
            counts.centres().zip(histogram(&ratios.simulated, 2).heights).filter(|(_, it)| *it > 0.0);
        let points = filled.map(|((ratio, count), variance)| (ratio, count, variance.sqrt()));
        Panel::new(Axis::linear("measured / true").between(range), Axis::linear("particles"))
            .title(format!("{name}, {low:.0} to {high:.0} GeV"))
            .with(Mark::Points(points.collect()), INK, "simulation")
            .with(Mark::Line(learnt.scaled(scale).centres().collect()), COLOURS[0], "learnt")
    };
    momenta.chunks(momenta.len().div_ceil(PARTS).max(1)).map(panel).collect()
}
