//! Events, to and from arrays.

use crate::rows::{PlainRow, plain_row, row};
use crate::running::{interruptible, invalid};
use cascade_io::__private::{Origin, warning_of_few};
use cascade_runtime::__private::Roster;
use cascade_runtime::{Counts, Momentum, Rounding};
use numpy::{
    PyArray1, PyArray2, PyArray3, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray3, PyUntypedArrayMethods,
};
use pyo3::prelude::*;
use std::path::PathBuf;
use std::sync::Arc;

#[pyclass(frozen)]
pub struct Events {
    pub events: Arc<cascade_runtime::Events>,
    /// None unless they were read from a file or a table.
    pub counts: Option<Counts>,
    /// Empty unless they were asked for then.
    pub origins: Vec<Origin>,
    #[pyo3(get)]
    pub warnings: Vec<String>,
}

impl From<cascade_io::Reading> for Events {
    fn from(reading: cascade_io::Reading) -> Self {
        let cascade_io::Reading { events, counts, origins, warnings, .. } = reading;
        Self { events: Arc::new(events), counts: Some(counts), origins, warnings }
    }
}

impl From<cascade_runtime::Events> for Events {
    fn from(events: cascade_runtime::Events) -> Self {
        Self { events: Arc::new(events), counts: None, origins: Vec::new(), warnings: Vec::new() }
    }
}

impl Events {
    pub fn changed(
        &self,
        change: impl FnOnce(cascade_runtime::Events) -> Result<cascade_runtime::Events, cascade_runtime::Error>,
    ) -> PyResult<Self> {
        let events = Arc::new(change((*self.events).clone()).map_err(invalid)?);
        Ok(Self {
            events,
            counts: self.counts.clone(),
            origins: self.origins.clone(),
            warnings: self.warnings.clone(),
        })
    }

    pub fn warned(mut self, warnings: impl IntoIterator<Item = String>) -> Self {
        self.warnings.extend(warnings);
        self
    }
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

    fn with_visible_masses(&self, masses: Vec<f64>) -> PyResult<Self> {
        self.changed(|events| events.with_visible_masses(&masses))
    }

    fn with_weights(&self, weights: PyReadonlyArray1<f64>) -> PyResult<Self> {
        let weighted = self.changed(|events| events.with_weights(&weights.as_array().to_vec()))?;
        let warning = warning_of_few(&weighted.events).filter(|warning| !self.warnings.contains(warning));
        Ok(weighted.warned(warning))
    }

    fn with_rows(&self, names: Vec<String>, rows: Vec<PlainRow>) -> PyResult<Self> {
        self.changed(|events| events.with_rows(Roster(names), rows.into_iter().map(row).collect()))
    }

    /// The names of the places and each event's row, if the events are more than their visibles.
    fn rows(&self) -> Option<(Vec<String>, Vec<PlainRow>)> {
        let events = &*self.events;
        let rows = || (0..events.len()).map(|event| plain_row(events, event)).collect();
        events.has_rows().then(|| (events.roster().0.clone(), rows()))
    }

    fn has_stars(&self) -> bool {
        self.events.roster().has_stars()
    }

    fn missing<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyArray2<f64>>>> {
        let rows = |all: &[[f64; 2]]| PyArray1::from_slice(py, all.as_flattened()).reshape([all.len(), 2]);
        self.events.missing().map(rows).transpose()
    }

    fn weights<'py>(&self, py: Python<'py>) -> Option<Bound<'py, PyArray1<f64>>> {
        self.events.weights().map(|weights| PyArray1::from_slice(py, weights))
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
