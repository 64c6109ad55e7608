//! From the dictionaries that the Python half fills to the libraries' options.

use crate::events::Events;
use crate::invalid;
use cascade_io::ReadOptions;
use cascade_runtime::{Effects, FitOptions, Spectrum, Topology};
use pyo3::prelude::*;

pub fn spectrum(masses: &[f64], visible_masses: Option<Vec<f64>>) -> PyResult<Spectrum> {
    let spectrum = Spectrum::new(masses);
    visible_masses
        .iter()
        .fold(spectrum, |spectrum, masses| spectrum?.with_visible_masses(masses))
        .map_err(invalid)
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Reading {
    chain: Option<String>,
    unit: Option<String>,
    columns: Vec<(String, String)>,
    particles: Vec<String>,
    tree: Option<String>,
    skip_bad: bool,
    visible_masses: Option<Vec<f64>>,
    max_cascades: Option<u64>,
    max_gap: Option<f64>,
}

impl Reading {
    pub fn options(self, topology: Option<&dyn Topology>) -> PyResult<ReadOptions> {
        let mut options =
            topology.into_iter().fold(ReadOptions::new().skip_bad(self.skip_bad), ReadOptions::topology);
        options = self
            .chain
            .map(|it| it.parse())
            .transpose()
            .map_err(|problem: String| invalid(problem))?
            .into_iter()
            .fold(options, ReadOptions::chain);
        options = self
            .unit
            .map(|it| it.parse())
            .transpose()
            .map_err(|problem: String| invalid(problem))?
            .into_iter()
            .fold(options, ReadOptions::unit);
        options = self.visible_masses.as_deref().into_iter().fold(options, ReadOptions::visible_masses);
        options = self.max_cascades.into_iter().fold(options, ReadOptions::max_cascades);
        options = self.max_gap.into_iter().fold(options, ReadOptions::max_gap);
        options = self.tree.iter().fold(options, |options, name| options.tree(name));
        options = self.particles.iter().fold(options, |options, name| options.particle(name));
        Ok(self.columns.iter().fold(options, |options, (meaning, name)| options.column(meaning, name)))
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Imperfections {
    widths: Option<Vec<f64>>,
    resolution: Option<Vec<f64>>,
    /// Rising energies, and each visible's relative error at them.
    resolution_table: Option<(Vec<f64>, Vec<Vec<f64>>)>,
    background: Option<f64>,
    fit_background: bool,
    background_sample: Option<Py<Events>>,
    unordered: Vec<Vec<usize>>,
}

impl Imperfections {
    pub fn effects(self) -> Effects {
        let mut effects =
            if self.fit_background { Effects::new().fitted_background() } else { Effects::new() };
        effects = self.background.into_iter().fold(effects, Effects::background);
        effects = self.widths.as_deref().into_iter().fold(effects, Effects::widths);
        effects = self.resolution.as_deref().into_iter().fold(effects, Effects::resolution);
        if let Some((energies, errors)) = self.resolution_table {
            effects = effects.resolution_by_energy(move |visible, energy| {
                let above = energies.partition_point(|&known| known < energy).clamp(1, energies.len() - 1);
                let share = ((energy - energies[above - 1]) / (energies[above] - energies[above - 1]))
                    .clamp(0.0, 1.0);
                errors[visible][above - 1] * (1.0 - share) + errors[visible][above] * share
            });
        }
        effects = self
            .background_sample
            .iter()
            .fold(effects, |effects, sample| effects.background_sample((*sample.get().events).clone()));
        self.unordered.iter().fold(effects, |effects, group| effects.unordered(group))
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Fitting {
    method: String,
    max_mass: Option<f64>,
    fix: Vec<(String, f64)>,
    draws: Option<usize>,
    pub seed: u64,
}

impl Fitting {
    pub fn options(&self, effects: &Effects) -> PyResult<FitOptions> {
        let mut options = FitOptions::new()
            .method(self.method.parse().map_err(invalid)?)
            .seed(self.seed)
            .effects(effects.clone());
        options = self.max_mass.into_iter().fold(options, FitOptions::max_mass);
        options = self.draws.into_iter().fold(options, FitOptions::draws);
        Ok(self.fix.iter().fold(options, |options, (name, mass)| options.fix(name, *mass)))
    }
}
