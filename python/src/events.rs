//! Events from arrays, columns and files.

use crate::chain::Chain;
use crate::options::Reading;
use crate::results::Outcome;
use crate::{interruptible, invalid};
use cascade_runtime::{Momentum, Topology};
use numpy::{PyArray1, PyArray3, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray3};
use pyo3::prelude::*;
use std::path::PathBuf;
use std::sync::Arc;

#[pyclass(frozen)]
pub struct Events {
    pub events: Arc<cascade_runtime::Events>,
    #[pyo3(get)]
    pub warnings: Vec<String>,
}

impl From<cascade_io::Reading> for Events {
    fn from(reading: cascade_io::Reading) -> Self {
        Self { events: Arc::new(reading.events), warnings: reading.warnings }
    }
}

impl From<cascade_runtime::Events> for Events {
    fn from(events: cascade_runtime::Events) -> Self {
        Self { events: Arc::new(events), warnings: Vec::new() }
    }
}

fn topology(chain: Option<&Chain>) -> Option<&dyn Topology> {
    chain.map(|chain| &chain.0 as &dyn Topology)
}

#[pymethods]
impl Events {
    /// The Python half has checked that the last axis has length 4.
    #[staticmethod]
    fn from_array(array: PyReadonlyArray3<f64>) -> PyResult<Self> {
        let array = array.as_array();
        let momenta = array.rows().into_iter().map(|row| Momentum::new(row[0], row[1], row[2], row[3]));
        cascade_runtime::Events::new(array.shape()[1], momenta.collect()).map(Self::from).map_err(invalid)
    }

    /// A column that holds no plain numbers is `None`.
    #[staticmethod]
    fn from_columns(
        names: Vec<String>,
        columns: Vec<Option<PyReadonlyArray1<f64>>>,
        chain: Option<&Chain>,
        reading: Reading,
    ) -> PyResult<Self> {
        let names: Vec<_> = names.iter().map(String::as_str).collect();
        let column = |index: usize| match &columns[index] {
            Some(column) => Ok(column.as_array().to_vec()),
            None => {
                Err("it does not hold one number a row: pick one particle an event, as with `jets[:, 0]`"
                    .to_owned())
            }
        };
        cascade_io::read_columns(&names, column, &reading.options(topology(chain))?)
            .map(Self::from)
            .map_err(invalid)
    }

    #[staticmethod]
    fn read(py: Python, paths: Vec<PathBuf>, chain: Option<&Chain>, reading: Reading) -> PyResult<Self> {
        let options = reading.options(topology(chain))?;
        interruptible(py, move |_| cascade_io::read(&paths, &options)).map(Self::from)
    }

    fn with_visible_masses(&self, masses: Vec<f64>) -> PyResult<Self> {
        let events = (*self.events).clone().with_visible_masses(&masses).map_err(invalid)?;
        Ok(Self { events: Arc::new(events), warnings: self.warnings.clone() })
    }

    fn array<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray3<f64>>> {
        let components = self.events.iter().flatten().flat_map(Momentum::components);
        PyArray1::from_iter(py, components).reshape([self.events.len(), self.events.visibles(), 4])
    }

    fn write(&self, py: Python, path: PathBuf) -> PyResult<()> {
        let events = self.events.clone();
        interruptible(py, move |_| cascade_io::write_events(&path, &events))
    }
}

#[pyfunction]
pub fn inspect(py: Python, path: PathBuf, reading: Reading) -> PyResult<Outcome> {
    let options = reading.options(None)?;
    interruptible(py, move |_| cascade_io::inspect(&path, &options)).map(Outcome::of_inspection)
}
