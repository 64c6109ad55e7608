//! The events beside a simulation of the fitted model.

use crate::Plot;
use crate::plot::{Axis, COLOURS, Histogram, INK, Mark, Panel, central_range, figure};
use cascade_runtime::__private::{boundary_distances, mass_squared, shape_weights};
use cascade_runtime::prelude::*;
use cascade_runtime::{Endpoint, Error, Simulation, Warning};

const SIMULATED: usize = 20_000;

/// Chains with more subsets than this show the first, which are the pairs.
const MAX_PANELS: usize = 26;

struct Comparison<'a> {
    chain: &'a dyn Topology,
    events: &'a Events,
    /// Each event's weight, with a mean of 1, and its probability of being background.
    weights: Vec<f64>,
    background: Vec<f64>,
    simulated: Events,
    /// The fitted shape's factor on each simulated event.
    simulated_weights: Vec<f64>,
}

pub(crate) fn plots(chain: &dyn Topology, events: &Events, effects: &Effects, fit: &Fit) -> Vec<Plot> {
    let compare = || {
        let masses: Vec<_> = fit.masses.iter().map(|mass| mass.value).collect();
        let spectrum = Spectrum::new(&masses)?.with_visible_masses(&typical_visible_masses(events, fit))?;
        let (comparison, endpoints) =
            (Comparison::new(chain, events, effects, fit, &spectrum)?, chain.endpoints(&spectrum)?);
        let misfit = comparison.misfit(fit, &endpoints);
        Ok::<Vec<_>, Error>(
            misfit
                .into_iter()
                .chain([comparison.masses(&endpoints), comparison.distances(&masses)?])
                .collect(),
        )
    };
    // A fit without a usable spectrum has nothing to compare with, and its status says so.
    compare().unwrap_or_default()
}

/// The median mass in each place of the chain, with each event in its most probable order.
fn typical_visible_masses(events: &Events, fit: &Fit) -> Vec<f64> {
    let ordered: Vec<_> =
        events.iter().enumerate().map(|(index, event)| fit.likeliest_order(index, event)).collect();
    let median = |place: usize| {
        let mut masses: Vec<_> = ordered.iter().map(|event| event[place].mass()).collect();
        *masses.select_nth_unstable_by(events.len() / 2, f64::total_cmp).1
    };
    (0..events.visibles()).map(median).collect()
}

impl<'a> Comparison<'a> {
    fn new(
        chain: &'a dyn Topology,
        events: &'a Events,
        effects: &Effects,
        fit: &Fit,
        spectrum: &Spectrum,
    ) -> Result<Self, Error> {
        let simulation = Simulation::new().effects(fit.with_fitted_angles(effects.smearing()));
        let simulated = chain.simulate(spectrum, SIMULATED, &simulation, &mut seeded_rng(0))?.events;
        let mut weights = events.weights().map_or(vec![1.0; events.len()], <[_]>::to_vec);
        let mean = weights.iter().sum::<f64>() / events.len() as f64;
        weights.iter_mut().for_each(|weight| *weight /= mean);
        let background =
            (0..events.len()).map(|it| fit.signal_probabilities.get(it).map_or(0.0, |signal| 1.0 - signal));
        let background: Vec<_> = background.collect();

        let rows = |events: &Events| events.iter().map(<[_]>::to_vec).collect::<Vec<_>>();
        let signal: Vec<_> =
            weights.iter().zip(&background).map(|(weight, it)| weight * (1.0 - it)).collect();
        let simulated_weights = match effects.has_free_shape() {
            true => shape_weights(&rows(&simulated), &rows(events), &signal, effects),
            false => vec![1.0; SIMULATED],
        };
        Ok(Self { chain, events, weights, background, simulated, simulated_weights })
    }

    fn panel(&self, title: String, range: [f64; 2], observed: Vec<f64>, simulated: Vec<f64>) -> Panel {
        let bins = (self.events.len().isqrt() * 3 / 2).clamp(8, 40);
        let of_events = |weight: &dyn Fn(usize) -> f64| {
            Histogram::weighted(observed.iter().copied().zip((0..).map(weight)), range, bins)
        };
        let as_background = |event: usize| self.weights[event] * self.background[event];
        let (counts, variances) =
            (of_events(&|it| self.weights[it]), of_events(&|it| self.weights[it].powi(2)));
        let (background, in_background) =
            (of_events(&as_background), (0..observed.len()).map(as_background).sum::<f64>());

        let signal = Histogram::weighted(
            simulated.into_iter().zip(self.simulated_weights.iter().copied()),
            range,
            bins,
        );
        let mut model = signal.scaled((observed.len() as f64 - in_background) / SIMULATED as f64);
        model
            .heights
            .iter_mut()
            .zip(&background.heights)
            .for_each(|(model, background)| *model += background);
        let filled = counts.centres().zip(variances.heights).filter(|(_, variance)| *variance > 0.0);
        let points = filled.map(|((x, count), variance)| (x, count, variance.sqrt()));

        let mut panel = Panel::new(Axis::linear(title).between(range), Axis::linear("events"));
        panel = panel.with(Mark::Filled(model), COLOURS[0], "fitted model");
        if in_background > 0.5 {
            panel = panel.with(Mark::Filled(background), COLOURS[1], "its background");
        }
        panel.with(Mark::Points(points.collect()), INK, "events")
    }

    /// The mass of the visibles that have this endpoint.
    fn mass_panel(&self, endpoint: &Endpoint) -> Panel {
        let mass = |event: &[Momentum]| {
            mass_squared(&Vec::from_iter(endpoint.particles.iter().map(|number| event[number - 1]))).sqrt()
        };
        let [observed, simulated] =
            [self.events, &self.simulated].map(|events| events.iter().map(mass).collect::<Vec<_>>());
        let (edge, names) = (endpoint.max_m2.sqrt(), self.chain.visible_names());
        let top = central_range(observed.iter().copied(), 0.005)[1].max(1.08 * edge);
        let label = |number: &usize| match names[number - 1] == number.to_string() {
            true => number.to_string(),
            false => format!("{}{number}", names[number - 1]),
        };
        let title =
            format!("m({}) [GeV]", endpoint.particles.iter().map(label).collect::<Vec<_>>().join(" "));
        self.panel(title, [0.0, top], observed, simulated).with(Mark::Rule(edge), COLOURS[3], "endpoint")
    }

    /// The distribution that the fit's shape check objects to, if there is one.
    fn misfit(&self, fit: &Fit, endpoints: &[Endpoint]) -> Option<Plot> {
        let pair = |warning: &Warning| {
            if let Warning::WrongShape { particles, .. } = warning { Some(*particles) } else { None }
        };
        let particles = fit.warnings.iter().find_map(pair)?;
        let endpoint = endpoints.iter().find(|endpoint| endpoint.particles == particles)?;
        Some(Plot {
            name: "misfit",
            heading: "The distribution that is off",
            caption: "The shape check rejects the fitted model, and most of all in this mass.",
            svg: figure(&[self.mass_panel(endpoint)], 1, (720, 380)),
        })
    }

    fn masses(&self, endpoints: &[Endpoint]) -> Plot {
        let panels: Vec<_> =
            endpoints.iter().take(MAX_PANELS).map(|endpoint| self.mass_panel(endpoint)).collect();
        Plot {
            name: "invariant-masses",
            heading: "Invariant masses",
            caption: "Each subset of the visibles, with the fitted spectrum's distribution and endpoint.",
            svg: figure(&panels, panels.len().min(4), if panels.len() > 1 { (300, 240) } else { (620, 360) }),
        }
    }

    fn distances(&self, masses: &[f64]) -> Result<Plot, Error> {
        let distances = |events| boundary_distances(self.chain.derived(), events, masses);
        let (observed, simulated) = (distances(self.events)?, distances(&self.simulated)?);
        let ranges = [(&observed, 0.02), (&simulated, 0.002)]
            .map(|(values, trim)| central_range(values.iter().copied(), trim));
        let range = [ranges[0][0].min(ranges[1][0]), ranges[0][1].max(ranges[1][1])];
        let panel = self.panel("ρ [GeV]".to_owned(), range, observed, simulated);
        Ok(Plot {
            name: "boundary",
            heading: "Distance to the boundary",
            caption: "ρ is the part of the invisible momentum that the masses leave free. It is negative for an event outside \
                      the allowed region, and zero for perfect events of four or more stages.",
            svg: figure(&[panel.with(Mark::Rule(0.0), COLOURS[3], "boundary")], 1, (720, 380)),
        })
    }
}
