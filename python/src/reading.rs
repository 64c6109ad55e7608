//! Events from files and from columns.

use crate::chain::Chain;
use crate::events::Events;
use crate::results::Outcome;
use crate::running::{interruptible, invalid};
use cascade_io::ReadOptions;
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use std::path::PathBuf;

/// The dictionary that the Python half fills.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Reading {
    chain: Option<String>,
    unit: Option<String>,
    columns: Vec<(String, String)>,
    particles: Vec<String>,
    tree: Option<String>,
    missing: bool,
    skip_bad: bool,
    ignore_weights: bool,
    visible_masses: Option<Vec<f64>>,
    max_cascades: Option<u64>,
    max_gap: Option<f64>,
}

impl Reading {
    fn options(self, chain: Option<&Chain>) -> PyResult<ReadOptions> {
        let mut options = ReadOptions::new()
            .skip_bad(self.skip_bad)
            .ignore_weights(self.ignore_weights)
            .missing(self.missing);
        if let Some(chain) = chain {
            options = options.topology(&*chain.0);
        }
        if let Some(ids) = self.chain {
            options = options.chain(ids.parse().map_err(invalid)?);
        }
        if let Some(unit) = self.unit {
            options = options.unit(unit.parse().map_err(invalid)?);
        }
        options = self.visible_masses.as_deref().into_iter().fold(options, ReadOptions::visible_masses);
        options = self.max_cascades.into_iter().fold(options, ReadOptions::max_cascades);
        options = self.max_gap.into_iter().fold(options, ReadOptions::max_gap);
        options = self.tree.iter().fold(options, |options, name| options.tree(name));
        options = self.particles.iter().fold(options, |options, name| options.particle(name));
        Ok(self.columns.iter().fold(options, |options, (meaning, name)| options.column(meaning, name)))
    }
}

/// A column that holds no plain numbers is `None`.
#[pyfunction]
pub fn read_columns(
    names: Vec<String>,
    columns: Vec<Option<PyReadonlyArray1<f64>>>,
    chain: Option<&Chain>,
    reading: Reading,
) -> PyResult<Events> {
    const JAGGED: &str =
        "it does not hold one number a row: pick one particle an event, as with `jets[:, 0]`";
    let names: Vec<_> = names.iter().map(String::as_str).collect();
    let column =
        |index: usize| columns[index].as_ref().map(|it| it.as_array().to_vec()).ok_or(JAGGED.to_owned());
    cascade_io::read_columns(&names, column, &reading.options(chain)?).map(Events::from).map_err(invalid)
}

#[pyfunction]
pub fn read(py: Python, paths: Vec<PathBuf>, chain: Option<&Chain>, reading: Reading) -> PyResult<Events> {
    let options = reading.options(chain)?;
    interruptible(py, move |_| cascade_io::read(&paths, &options)).map(Events::from)
}

#[pyfunction]
pub fn inspect(py: Python, path: PathBuf, reading: Reading) -> PyResult<Outcome> {
    let options = reading.options(None)?;
    interruptible(py, move |_| cascade_io::inspect(&path, &options)).map(Outcome::of_inspection)
}
