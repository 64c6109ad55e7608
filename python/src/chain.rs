//! A chain of the catalogue, and what can be done with it.

use crate::events::Events;
use crate::options::{Fitting, Imperfections, spectrum};
use crate::reconstruction::{Reconstructed, reconstructed};
use crate::results::{Outcome, Subject};
use crate::running::{interruptible, invalid};
use cascade_codegen::DecayGraph;
use cascade_runtime::__private::Names;
use cascade_runtime::{Effects, Experiment, Reconstructor, Simulation, Topology, measure, seeded_rng};
use numpy::{PyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::Ordering;

/// The masses of the heavy particles, and perhaps of the visibles.
type Masses = (Vec<f64>, Option<Vec<f64>>);

/// The boost, and any production.
type Motion = (f64, Option<Vec<f64>>);

fn simulation((boost, production): Motion, effects: Effects) -> Simulation {
    production
        .as_deref()
        .into_iter()
        .fold(Simulation::new().boost(boost).effects(effects), Simulation::production)
}

#[pyclass(frozen)]
pub struct Chain(pub Arc<dyn Topology>);

#[pymethods]
impl Chain {
    #[new]
    fn new(description: &str, second: Option<&str>) -> PyResult<Self> {
        Ok(Self(cascade_topologies::find_with(description, second).map_err(invalid)?.into()))
    }

    fn names(&self) -> (&str, Vec<&str>, Vec<&str>) {
        (self.0.name(), self.0.mass_names(), self.0.visible_names())
    }

    /// From a text such as `t=173,W=80.4,nu=0`, those of the heavy particles or of the visibles.
    fn named_masses(&self, text: &str, of_visibles: bool) -> PyResult<Vec<f64>> {
        let names = Names::new(&self.0.mass_names(), &self.0.visible_names(), &[]);
        let masses = if of_visibles { names.visible_masses(text) } else { names.masses(text) };
        masses.map_err(|problem| invalid(format!("masses: {problem}")))
    }

    fn measure(&self, py: Python, events: &Events, effects: Imperfections, seed: u64) -> PyResult<Events> {
        let (chain, truth, effects) = (self.0.clone(), events.events.clone(), effects.effects()?);
        let (measured, mut counts) = interruptible(py, move |_| measure(&*chain, &truth, &effects, seed))?;
        events.counts.iter().for_each(|earlier| counts.include(earlier));
        Ok(Events { counts: Some(counts), ..measured.into() })
    }

    fn sample(
        &self,
        py: Python,
        truth: Masses,
        count: usize,
        motion: Motion,
        effects: Imperfections,
        seed: u64,
    ) -> PyResult<Events> {
        let (chain, truth, effects) = (self.0.clone(), spectrum(&truth.0, truth.1)?, effects.effects()?);
        effects.check_all_are_stated().map_err(invalid)?;
        let options = simulation(motion, effects);
        interruptible(py, move |_| chain.simulate(&truth, count, &options, &mut seeded_rng(seed)))
            .map(|it| it.events.into())
    }

    fn endpoints(&self, py: Python, masses: Masses) -> PyResult<Vec<(Vec<usize>, f64, bool)>> {
        let spectrum = spectrum(&masses.0, masses.1)?;
        let endpoints = py.detach(|| self.0.endpoints(&spectrum)).map_err(invalid)?;
        Ok(endpoints.into_iter().map(|it| (it.particles, it.max_m2, it.numerical)).collect())
    }

    fn log_densities<'py>(
        &self,
        py: Python<'py>,
        events: &Events,
        masses: Vec<f64>,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let (chain, events, spectrum) = (self.0.clone(), events.events.clone(), spectrum(&masses, None)?);
        let densities = interruptible(py, move |_| chain.log_densities(&events, &spectrum))?;
        Ok(PyArray1::from_iter(py, densities.into_iter().map(|log| log.unwrap_or(f64::NEG_INFINITY))))
    }

    fn likelihood(&self, py: Python, events: &Events) -> PyResult<Likelihood> {
        let (chain, events) = (self.0.clone(), events.events.clone());
        interruptible(py, move |_| chain.likelihood(&events)).map(Likelihood)
    }

    fn fit(
        &self,
        py: Python,
        events: &Events,
        fitting: Fitting,
        effects: Imperfections,
    ) -> PyResult<Outcome> {
        let subject = Subject::new(events, &fitting, effects)?;
        let (chain, events, options) =
            (self.0.clone(), events.events.clone(), fitting.options(&subject.effects)?);
        let fit = interruptible(py, move |_| chain.fit_with(&events, &options))?;
        Ok(Outcome::of_fit(self.0.clone(), subject, fit))
    }

    /// `plan` is the masses and the number of draws.
    fn reconstruct<'py>(
        &self,
        py: Python<'py>,
        events: &Events,
        reference: &Events,
        plan: (Vec<f64>, usize),
        fitting: Fitting,
        effects: Imperfections,
    ) -> PyResult<Reconstructed<'py>> {
        let (masses, draws) = plan;
        let (chain, masses, options) =
            (self.0.clone(), spectrum(&masses, None)?, fitting.options(&effects.effects()?)?);
        let (given, reference) = (events.events.clone(), reference.events.clone());
        let result = interruptible(py, move |_| {
            Reconstructor::new(&*chain, &masses, &reference, &options)?.draws(draws).reconstruct(&given)
        })?;
        reconstructed(py, result, events, draws)
    }

    /// `plan` is the number of events, the first toy, the number of toys, and whether to rank chains.
    /// `effects` are the assumed ones, the true ones and the motion.
    fn study(
        &self,
        py: Python,
        truth: Masses,
        plan: (usize, u64, u64, bool),
        fitting: Fitting,
        effects: (Imperfections, Imperfections, Motion),
    ) -> PyResult<Outcome> {
        let (chain, truth, options) =
            (self.0.clone(), spectrum(&truth.0, truth.1)?, fitting.options(&effects.0.effects()?)?);
        let ((events, first, count, rank), simulation) =
            (plan, self::simulation(effects.2, effects.1.effects()?));
        let study = interruptible(py, move |stop| {
            let experiment = Experiment::new(&*chain, truth, events)
                .options(options)
                .simulation(simulation)
                .max_toys(count);
            let rivals = cascade_topologies::rivals(chain.chains().is_pair());
            let experiment = experiment.identify_among(if rank { rivals } else { &[] });
            let watch = |_: &_| {
                if stop.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            };
            experiment.run_watched(first..first.saturating_add(count), watch)
        });
        study.map(Outcome::of_study)
    }
}

#[pyclass(frozen)]
pub struct Likelihood(cascade_runtime::Likelihood);

#[pymethods]
impl Likelihood {
    /// One spectrum a row.
    fn log<'py>(&self, py: Python<'py>, spectra: PyReadonlyArray2<f64>) -> Bound<'py, PyArray1<f64>> {
        let spectra: Vec<_> = spectra.as_array().rows().into_iter().map(|row| row.to_vec()).collect();
        PyArray1::from_vec(py, py.detach(|| spectra.iter().map(|masses| self.0.log(masses)).collect()))
    }
}

#[pyfunction]
pub fn identify(
    py: Python,
    events: &Events,
    pair: bool,
    fitting: Fitting,
    effects: Imperfections,
) -> PyResult<Outcome> {
    let subject = Subject::new(events, &fitting, effects)?;
    let (events, options) = (events.events.clone(), fitting.options(&subject.effects)?);
    let chains = cascade_topologies::rivals(pair);
    let ranked = interruptible(py, move |_| cascade_runtime::identify(chains, &events, &options))?;
    Ok(Outcome::of_identification(subject, ranked))
}

/// For a whole study, before it is cut into parts.
#[pyfunction]
pub fn check_toys(count: u64, limit: Option<u64>) -> PyResult<()> {
    cascade_runtime::__private::check_toys(count, limit).map_err(invalid)
}

#[pyfunction]
pub fn formulas(description: &str, format: &str) -> PyResult<String> {
    let graph: DecayGraph = description.parse().map_err(invalid)?;
    match format {
        "text" => Ok(graph.text()),
        "latex" => Ok(graph.latex()),
        "markdown" => Ok(graph.markdown()),
        "rust" => Ok(graph.rust()),
        "dot" => Ok(graph.dot()),
        _ => Err(invalid(format!("the format `{format}` is not one of text, latex, markdown, rust, dot"))),
    }
}
