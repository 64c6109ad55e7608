//! The posterior of each mass and of each pair.

use crate::Plot;
use crate::contours::Density;
use crate::plot::{Axis, COLOURS, Cell, Histogram, INK, Mark, Panel, central_range, figure};
use cascade_runtime::Fit;

const BINS: usize = 30;

/// One mass's draws. Where they differ only in late digits, they are shown from their median.
struct Marginal {
    axis: Axis,
    draws: Vec<f64>,
    histogram: Histogram,
    interval: Vec<f64>,
}

impl Marginal {
    fn new(fit: &Fit, index: usize) -> Self {
        let mass = &fit.masses[index];
        let [low, high] = mass.interval68.unwrap_or([mass.value; 2]);
        let (origin, scale, title) = match high - low < 1e-4 * mass.value {
            true => {
                let power = (high - low).max(1e-15).log10().floor();
                (mass.value, 10_f64.powf(power), format!("{} − median [1e{power} GeV]", mass.name))
            }
            false => (0.0, 1.0, format!("{} [GeV]", mass.name)),
        };
        let shown = |value: f64| (value - origin) / scale;
        let draws: Vec<_> = fit.draws.iter().map(|draw| shown(draw[index])).collect();
        let range = central_range(draws.iter().copied(), 0.003);
        let histogram = Histogram::new(draws.iter().copied(), range, BINS);
        Self {
            axis: Axis::linear(title).between(range),
            draws,
            histogram,
            interval: vec![shown(low), shown(high)],
        }
    }

    fn panel(&self) -> Panel {
        let panel = Panel::new(self.axis.clone(), Axis::linear("").unlabelled());
        let panel = panel.with(Mark::Filled(self.histogram.clone()), COLOURS[0], "posterior");
        self.interval.iter().fold(panel, |panel, &end| panel.with(Mark::Rule(end), INK, "68% interval"))
    }

    fn against(&self, other: &Self) -> Panel {
        let mut counts = vec![0.0_f64; BINS * BINS];
        let bins = self
            .draws
            .iter()
            .zip(&other.draws)
            .filter_map(|(&x, &y)| self.histogram.bin(x).zip(other.histogram.bin(y)));
        bins.for_each(|(x, y)| counts[x * BINS + y] += 1.0);
        let most = counts.iter().copied().fold(1.0, f64::max);
        let edges =
            |histogram: &Histogram, bin: usize| [bin, bin + 1].map(|edge| histogram.edge(edge as f64));
        let cell = |(place, count): (usize, f64)| {
            let (x, y) = (edges(&self.histogram, place / BINS), edges(&other.histogram, place % BINS));
            Cell { x, y, shade: (count / most).sqrt(), text: String::new() }
        };
        let cells = Mark::Cells(counts.into_iter().enumerate().map(cell).collect());
        let panel = Panel::new(self.axis.clone(), other.axis.clone()).with(cells, COLOURS[0], "");
        let Some(density) = Density::new(&self.draws, &other.draws) else { return panel };
        let outer = panel.with(Mark::Segments(density.contour(0.95)), COLOURS[3], "95% region");
        outer.with(Mark::Segments(density.contour(0.68)), INK, "68% region")
    }
}

pub(crate) fn plot(fit: &Fit) -> Option<Plot> {
    fit.draws.first()?;
    let free = (0..fit.masses.len()).filter(|&index| !fit.masses[index].fixed);
    let marginals: Vec<_> = free.map(|index| Marginal::new(fit, index)).collect();
    let count = marginals.len();
    let panel = |place: usize| match (place / count, place % count) {
        (row, column) if row == column => marginals[row].panel(),
        (row, column) if row > column => marginals[column].against(&marginals[row]),
        _ => Panel::default(),
    };
    Some(Plot {
        name: "corner",
        heading: "Posterior",
        caption: "Each free mass, and each pair of them.",
        svg: figure(
            &(0..count * count).map(panel).collect::<Vec<_>>(),
            count,
            if count > 2 { (300, 250) } else { (420, 320) },
        ),
    })
}
