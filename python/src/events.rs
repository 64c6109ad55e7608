//! Events from arrays, columns and files.

use crate::chain::Chain;
use crate::options::Reading;
use crate::results::Outcome;
use crate::{interruptible, invalid};
use cascade_runtime::{Counts, Momentum, Rounding, Topology};
use numpy::{PyArray1, PyArray3, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray3, PyUntypedArrayMethods};
use pyo3::prelude::*;
use std::path::PathBuf;
use std::sync::Arc;

#[pyclass(frozen)]
pub struct Events {
    pub events: Arc<cascade_runtime::Events>,
    /// None unless they were read from a file or a table.
    pub counts: Option<Counts>,
    #[pyo3(get)]
    pub warnings: Vec<String>,
}

impl From<cascade_io::Reading> for Events {
    fn from(reading: cascade_io::Reading) -> Self {
        Self { events: Arc::new(reading.events), counts: Some(reading.counts), warnings: reading.warnings }
    }
}

impl From<cascade_runtime::Events> for Events {
    fn from(events: cascade_runtime::Events) -> Self {
        Self { events: Arc::new(events), counts: None, warnings: Vec::new() }
    }
}

fn topology(chain: Option<&Chain>) -> Option<&dyn Topology> {
    chain.map(|chain| &chain.0 as &dyn Topology)
}

#[pymethods]
impl Events {
    /// The Python half has checked that the last axis has length 4. `roundings` are those of the events
    /// that the array was made from, and `counts` theirs if it is all of them.
    #[staticmethod]
    fn from_array(
        array: PyReadonlyArray3<f64>,
        roundings: Vec<String>,
        counts: Option<&str>,
    ) -> PyResult<Self> {
        let (array, visibles) = (array.as_array(), array.shape()[1]);
        let momenta: Vec<_> =
            array.rows().into_iter().map(|it| Momentum::new(it[0], it[1], it[2], it[3])).collect();
        let components: Vec<_> =
            momenta.iter().take(1000).flat_map(|it| it.components().into_iter().skip(1)).collect();
        let known =
            roundings.iter().map(|text| serde_json::from_str(text)).chain([Ok(Rounding::of(&components))]);
        let rounding = Rounding::coarsest(known.collect::<Result<Vec<_>, _>>().map_err(invalid)?, &momenta);
        let events = cascade_runtime::Events::with_rounding(visibles, momenta, rounding).map_err(invalid)?;
        Ok(Self { counts: counts.map(serde_json::from_str).transpose().map_err(invalid)?, ..events.into() })
    }

    /// This and `counts` are JSON.
    fn rounding(&self) -> PyResult<String> {
        serde_json::to_string(&self.events.rounding()).map_err(invalid)
    }

    fn counts(&self) -> PyResult<Option<String>> {
        self.counts.as_ref().map(serde_json::to_string).transpose().map_err(invalid)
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
        Ok(Self { events: Arc::new(events), counts: self.counts.clone(), warnings: self.warnings.clone() })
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
