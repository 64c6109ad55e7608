//! The events beside a simulation of the fitted spectrum.

use crate::Plot;
use crate::plot::{Axis, COLOURS, Histogram, INK, Mark, Panel, central_range, figure};
use cascade_runtime::__private::{boundary_distances, mass_squared};
use cascade_runtime::prelude::*;
use cascade_runtime::{Endpoint, Simulation};

const SIMULATED: usize = 20_000;

/// Chains with more subsets than this show the first, which are the pairs.
const MAX_PANELS: usize = 26;

struct Comparison<'a> {
    events: &'a Events,
    simulated: Events,
    /// Each event's probability of being background.
    background: Vec<f64>,
}

pub(crate) fn plots(chain: &dyn Topology, events: &Events, effects: &Effects, fit: &Fit) -> Vec<Plot> {
    let compare = || {
        let masses: Vec<_> = fit.masses.iter().map(|mass| mass.value).collect();
        let spectrum = Spectrum::new(&masses)?.with_visible_masses(&typical_visible_masses(events, fit))?;
        let simulation = Simulation::new().effects(effects.clone().background(0.0));
        let simulated = chain.simulate(&spectrum, SIMULATED, &simulation, &mut seeded_rng(0))?.events;
        let comparison = Comparison {
            events,
            simulated,
            background: fit.signal_probabilities.iter().map(|it| 1.0 - it).collect(),
        };
        Ok::<_, cascade_runtime::Error>(vec![
            comparison.masses(chain, &chain.endpoints(&spectrum)?),
            comparison.distances(chain, &masses)?,
        ])
    };
    // A fit without a usable spectrum has nothing to compare with, and its status says so.
    compare().unwrap_or_default()
}

/// The median mass in each place of the chain, with each event in its most probable order.
fn typical_visible_masses(events: &Events, fit: &Fit) -> Vec<f64> {
    let column = |event: usize, place: usize| {
        let assigned = fit
            .assignments
            .as_ref()
            .and_then(|it| it.orders.iter().zip(&it.weights[event]).max_by(|a, b| a.1.total_cmp(b.1)));
        assigned.map_or(place, |(order, _)| order[place] - 1)
    };
    let median = |place: usize| {
        let mut masses: Vec<_> =
            (0..events.len()).map(|event| events[event][column(event, place)].mass()).collect();
        *masses.select_nth_unstable_by(events.len() / 2, f64::total_cmp).1
    };
    (0..events.visibles()).map(median).collect()
}

impl Comparison<'_> {
    fn panel(&self, title: String, range: [f64; 2], observed: Vec<f64>, simulated: Vec<f64>) -> Panel {
        let bins = (self.events.len().isqrt() * 3 / 2).clamp(8, 40);
        let background =
            Histogram::weighted(observed.iter().copied().zip(self.background.iter().copied()), range, bins);
        let signal = self.events.len() as f64 - self.background.iter().sum::<f64>();
        let mut model = Histogram::new(simulated, range, bins).scaled(signal / SIMULATED as f64);
        model
            .heights
            .iter_mut()
            .zip(&background.heights)
            .for_each(|(model, background)| *model += background);
        let counts = Histogram::new(observed, range, bins);
        let points =
            counts.centres().filter(|(_, count)| *count > 0.0).map(|(x, count)| (x, count, count.sqrt()));

        let mut panel = Panel::new(Axis::linear(title).between(range), Axis::linear("events")).with(
            Mark::Filled(model),
            COLOURS[0],
            "fitted model",
        );
        if self.background.iter().sum::<f64>() > 0.5 {
            panel = panel.with(Mark::Filled(background), COLOURS[1], "its background");
        }
        panel.with(Mark::Points(points.collect()), INK, "events")
    }

    fn masses(&self, chain: &dyn Topology, endpoints: &[Endpoint]) -> Plot {
        let names = chain.visible_names();
        let panel = |endpoint: &Endpoint| {
            let mass = |event: &[Momentum]| {
                mass_squared(&endpoint.particles.iter().map(|number| event[number - 1]).collect::<Vec<_>>())
                    .sqrt()
            };
            let [observed, simulated] =
                [self.events, &self.simulated].map(|events| events.iter().map(mass).collect::<Vec<_>>());
            let edge = endpoint.max_m2.sqrt();
            let top = central_range(observed.iter().copied(), 0.005)[1].max(1.08 * edge);
            let label = |number: &usize| {
                if names[number - 1] == number.to_string() {
                    number.to_string()
                } else {
                    format!("{}{number}", names[number - 1])
                }
            };
            let title =
                format!("m({}) [GeV]", endpoint.particles.iter().map(label).collect::<Vec<_>>().join(" "));
            self.panel(title, [0.0, top], observed, simulated).with(Mark::Rule(edge), COLOURS[3], "endpoint")
        };
        let panels: Vec<_> = endpoints.iter().take(MAX_PANELS).map(panel).collect();
        Plot {
            name: "invariant-masses",
            heading: "Invariant masses",
            caption: "Each subset of the visibles, with the fitted spectrum's distribution and endpoint.",
            svg: figure(&panels, panels.len().min(4), if panels.len() > 1 { (300, 240) } else { (620, 360) }),
        }
    }

    fn distances(&self, chain: &dyn Topology, masses: &[f64]) -> Result<Plot, cascade_runtime::Error> {
        let (observed, simulated) = (
            boundary_distances(chain, self.events, masses)?,
            boundary_distances(chain, &self.simulated, masses)?,
        );
        let ranges = [(&observed, 0.02), (&simulated, 0.002)]
            .map(|(values, trim)| central_range(values.iter().copied(), trim));
        let range = [ranges[0][0].min(ranges[1][0]), ranges[0][1].max(ranges[1][1])];
        let panel = self.panel("ρ [GeV]".to_owned(), range, observed, simulated).with(
            Mark::Rule(0.0),
            COLOURS[3],
            "boundary",
        );
        Ok(Plot {
            name: "boundary",
            heading: "Distance to the boundary",
            caption: "ρ is the part of the invisible momentum that the masses leave free. It is negative for an event outside \
                      the allowed region, and zero for perfect events of four or more stages.",
            svg: figure(&[panel], 1, (720, 380)),
        })
    }
}
