//! The events beside a simulation of the fitted model.

use crate::Plot;
use crate::plot::{Axis, COLOURS, Histogram, INK, Mark, Panel, central_range, figure};
use cascade_runtime::__private::{boundary_distances, mass_squared, shape_weights};
use cascade_runtime::prelude::*;
use cascade_runtime::{Distribution, Endpoint, Error, Warning};

const SIMULATED: usize = 20_000;

/// Chains with more subsets than this show the first, which are the pairs.
const MAX_PANELS: usize = 26;

struct Comparison<'a> {
    chain: &'a dyn Topology,
    events: &'a Events,
    /// Each event's weight, with a mean of 1, and its probability of being background.
    weights: Vec<f64>,
    background: Vec<f64>,
    background_label: &'static str,
    simulated: Events,
    /// The fitted shape's factor on each simulated event.
    simulated_weights: Vec<f64>,
}

pub(crate) fn plots(chain: &dyn Topology, events: &Events, effects: &Effects, fit: &Fit) -> Vec<Plot> {
    let compare = || {
        let masses = fit.model_masses();
        let ordered = in_typical_order(events, fit)?;
        let spectrum = Spectrum::new(&masses)?.with_visible_masses(&median_masses(&ordered))?;
        // One chain's invariants are shown as they were given, and the model is shuffled alike.
        let is_plain = fit.with.is_none() && !effects.are_in_the_laboratory();
        let comparison =
            Comparison::new(chain, if is_plain { events } else { &ordered }, effects, fit, &spectrum)?;
        let endpoints = chain.endpoints(&spectrum)?;
        let plots = [
            comparison.misfit(fit, &endpoints),
            comparison.masses(&endpoints),
            effects.are_in_the_laboratory().then(|| comparison.transverse_momenta(effects)),
            is_plain.then(|| comparison.distances(&masses)).transpose()?,
        ];
        Ok::<Vec<_>, Error>(plots.into_iter().flatten().collect())
    };
    // A fit without a usable spectrum has nothing to compare with, and its status says so.
    compare().unwrap_or_default()
}

fn in_typical_order(events: &Events, fit: &Fit) -> Result<Events, Error> {
    let momenta = events.iter().enumerate().flat_map(|(index, event)| fit.in_typical_order(index, event));
    let ordered = Events::with_rounding(events.visibles(), momenta.collect(), events.rounding())?;
    let ordered = events.weights().into_iter().try_fold(ordered, Events::with_weights)?;
    events.missing().into_iter().try_fold(ordered, Events::with_missing)
}

/// That of each place in the chain.
fn median_masses(ordered: &Events) -> Vec<f64> {
    let median = |place: usize| {
        let mut masses: Vec<_> = ordered.iter().map(|event| event[place].mass()).collect();
        *masses.select_nth_unstable_by(ordered.len() / 2, f64::total_cmp).1
    };
    (0..ordered.visibles()).map(median).collect()
}

impl<'a> Comparison<'a> {
    fn new(
        chain: &'a dyn Topology,
        events: &'a Events,
        effects: &Effects,
        fit: &Fit,
        spectrum: &Spectrum,
    ) -> Result<Self, Error> {
        let simulation = fit.simulation(effects, events);
        let simulated = chain.simulate(spectrum, SIMULATED, &simulation, &mut seeded_rng(0))?.events;
        let mut weights = events.weights().map_or(vec![1.0; events.len()], <[_]>::to_vec);
        let mean = weights.iter().sum::<f64>() / events.len() as f64;
        weights.iter_mut().for_each(|weight| *weight /= mean);
        let background: Vec<_> = (0..events.len()).map(|event| 1.0 - fit.whole_signal(event)).collect();
        let background_label = if effects.has_response() { "background or lost" } else { "its background" };

        let signal: Vec<_> =
            weights.iter().zip(&background).map(|(weight, it)| weight * (1.0 - it)).collect();
        let simulated_weights = match effects.has_free_shape() {
            true => shape_weights(chain.chains(), &simulated, events, &signal, effects),
            false => vec![1.0; SIMULATED],
        };
        Ok(Self { chain, events, weights, background, background_label, simulated, simulated_weights })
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
            panel = panel.with(Mark::Filled(background), COLOURS[1], self.background_label);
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
        let edge = endpoint.max_m2.sqrt();
        let top = central_range(observed.iter().copied(), 0.005)[1].max(1.08 * edge);
        let labels: Vec<_> = endpoint.particles.iter().map(|&number| self.label(number)).collect();
        let title = format!("m({}) [GeV]", labels.join(" "));
        self.panel(title, [0.0, top], observed, simulated).with(Mark::Rule(edge), COLOURS[3], "endpoint")
    }

    fn label(&self, number: usize) -> String {
        match self.chain.visible_names()[number - 1] {
            name if name == number.to_string() => name.to_owned(),
            name => format!("{name}{number}"),
        }
    }

    /// That of the visible with this number, or else the missing one.
    fn pt_panel(&self, visible: Option<usize>) -> Panel {
        let [observed, simulated] = [self.events, &self.simulated].map(|events| match visible {
            Some(number) => events
                .iter()
                .map(|event| event[number - 1].components())
                .map(|[_, px, py, _]| px.hypot(py))
                .collect(),
            None => Vec::from_iter(events.missing().into_iter().flatten().map(|[px, py]| px.hypot(*py))),
        });
        let title =
            visible.map_or("missing pT [GeV]".to_owned(), |it| format!("pT({}) [GeV]", self.label(it)));
        self.panel(title, [0.0, central_range(observed.iter().copied(), 0.01)[1]], observed, simulated)
    }

    /// The distribution that the fit's shape check objects to, if there is one.
    fn misfit(&self, fit: &Fit, endpoints: &[Endpoint]) -> Option<Plot> {
        let panel = fit.warnings.iter().find_map(|warning| match warning {
            Warning::WrongShape { distribution: Distribution::Mass(numbers), .. } => {
                endpoints.iter().find(|endpoint| endpoint.particles == numbers).map(|it| self.mass_panel(it))
            }
            Warning::WrongShape { distribution: Distribution::Pt(number), .. } => {
                Some(self.pt_panel(Some(*number)))
            }
            Warning::WrongShape { .. } => Some(self.pt_panel(None)),
            _ => None,
        })?;
        Some(Plot {
            name: "misfit",
            heading: "The distribution that is off",
            caption: "The shape check rejects the fitted model, and most of all here.",
            svg: figure(&[panel], 1, (720, 380)),
        })
    }

    fn masses(&self, endpoints: &[Endpoint]) -> Option<Plot> {
        let panels: Vec<_> =
            endpoints.iter().take(MAX_PANELS).map(|endpoint| self.mass_panel(endpoint)).collect();
        (!panels.is_empty()).then(|| Plot {
            name: "invariant-masses",
            heading: "Invariant masses",
            caption: "Each subset of a chain's visibles, with the fitted spectrum's distribution and endpoint.",
            svg: grid(&panels),
        })
    }

    fn transverse_momenta(&self, effects: &Effects) -> Plot {
        let visibles =
            effects.uses_missing().then_some(None).into_iter().chain((1..=self.events.visibles()).map(Some));
        Plot {
            name: "transverse-momenta",
            heading: "Transverse momenta",
            caption: "Any missing one and each visible's, with those of the fitted spectrum, production and cuts.",
            svg: grid(&visibles.map(|visible| self.pt_panel(visible)).collect::<Vec<_>>()),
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

fn grid(panels: &[Panel]) -> String {
    figure(panels, panels.len().min(4), if panels.len() > 1 { (300, 240) } else { (620, 360) })
}
