//! From the dictionaries that the Python half fills to the libraries' options.

use crate::events::Events;
use crate::running::invalid;
use cascade_runtime::__private::{EFFECT_OPTIONS, EffectOption, Names, OptionValue};
use cascade_runtime::{Effects, FitOptions, Spectrum};
use pyo3::prelude::*;

pub fn spectrum(masses: &[f64], visible_masses: Option<Vec<f64>>) -> PyResult<Spectrum> {
    let spectrum = Spectrum::new(masses);
    visible_masses
        .iter()
        .fold(spectrum, |spectrum, masses| spectrum?.with_visible_masses(masses))
        .map_err(invalid)
}

/// Each effect's keyword, and whether it takes a `text`, a `sample` of events or a `simulation` with their truth.
#[pyfunction]
pub fn effect_options() -> Vec<(&'static str, &'static str)> {
    let kind = |option: &EffectOption| match option.value {
        OptionValue::Sample(_) => "sample",
        OptionValue::Simulation(_) => "simulation",
        _ => "text",
    };
    EFFECT_OPTIONS.iter().map(|option| (option.name, kind(option))).collect()
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Imperfections {
    /// Keywords with their values, as they would follow the program's flags.
    texts: Vec<(String, Vec<String>)>,
    samples: Vec<(String, Py<Events>)>,
    /// Those of the heavy particles, of the visibles, and of a table's particles.
    names: (Vec<String>, Vec<String>, Vec<String>),
    /// Rising energies, and each visible's relative error at them.
    resolution_table: Option<(Vec<f64>, Vec<Vec<f64>>)>,
}

fn effect_option(name: &str) -> PyResult<&'static EffectOption> {
    EFFECT_OPTIONS
        .iter()
        .find(|option| option.name == name)
        .ok_or_else(|| invalid(format!("there is no option {name}")))
}

impl Imperfections {
    pub fn effects(self) -> PyResult<Effects> {
        let (heavies, visibles, particles) = &self.names;
        let [heavies, visibles] =
            [heavies, visibles].map(|all| Vec::from_iter(all.iter().map(String::as_str)));
        let (mut effects, names) = (Effects::new(), Names::new(&heavies, &visibles, particles));
        for (name, texts) in &self.texts {
            let refusal = |problem| invalid(format!("{name}: {problem}, not {}", texts.join(" ")));
            effects = effect_option(name)?.set(effects, texts, &names).map_err(refusal)?;
        }
        for (name, sample) in &self.samples {
            effects = effect_option(name)?.set_sample(effects, (*sample.get().events).clone());
        }
        let Some((energies, errors)) = self.resolution_table else { return Ok(effects) };
        Ok(effects
            .resolution_by_energy(move |visible, energy| interpolate(&energies, &errors[visible], energy)))
    }
}

/// Linear within the table, and constant beyond it.
fn interpolate(energies: &[f64], errors: &[f64], energy: f64) -> f64 {
    let above = energies.partition_point(|&known| known < energy).clamp(1, energies.len() - 1);
    let fraction = ((energy - energies[above - 1]) / (energies[above] - energies[above - 1])).clamp(0.0, 1.0);
    errors[above - 1] * (1.0 - fraction) + errors[above] * fraction
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Fitting {
    method: String,
    prior: String,
    max_mass: Option<f64>,
    fix: Vec<(String, f64)>,
    draws: Option<usize>,
    no_shortcuts: bool,
    pub seed: u64,
    /// Simulated events with their true masses.
    calibrations: Vec<(Py<Events>, Vec<f64>)>,
}

impl Fitting {
    pub fn options(&self, effects: &Effects) -> PyResult<FitOptions> {
        let mut options = FitOptions::new()
            .method(self.method.parse().map_err(invalid)?)
            .prior(self.prior.parse().map_err(invalid)?)
            .seed(self.seed)
            .effects(effects.clone());
        options = self.max_mass.into_iter().fold(options, FitOptions::max_mass);
        options = self.draws.into_iter().fold(options, FitOptions::draws);
        options = if self.no_shortcuts { options.no_shortcuts() } else { options };
        for (sample, masses) in &self.calibrations {
            options = options.calibration((*sample.get().events).clone(), &spectrum(masses, None)?);
        }
        Ok(self.fix.iter().fold(options, |options, (name, mass)| options.fix(name, *mass)))
    }
}
