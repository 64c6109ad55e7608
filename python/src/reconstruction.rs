//! A reconstruction as named columns.

use crate::events::Events;
use crate::running::invalid;
use cascade_io::__private::{Cells, Lines};
use cascade_runtime::Reconstruction;
use numpy::PyArray1;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

/// The columns, and the summary as JSON.
pub type Reconstructed<'py> = (Vec<(String, Bound<'py, PyAny>)>, String);

pub fn reconstructed<'py>(
    py: Python<'py>,
    mut result: Reconstruction,
    events: &Events,
    draws: usize,
) -> PyResult<Reconstructed<'py>> {
    // Events that were read earlier are the input themselves, whatever their file had.
    events.counts.iter().filter(|_| !events.origins.is_empty()).for_each(|read| result.counts.include(read));
    let mut lines = Lines::new(&result, draws);
    lines.add_all(&result, &events.events, &events.origins);
    let column = |(name, cells): (String, Cells)| {
        let values = match cells {
            Cells::Counts(all) => PyArray1::from_vec(py, all).into_any(),
            Cells::Texts(all) => all.into_bound_py_any(py)?,
            Cells::Numbers(all) => PyArray1::from_vec(py, all).into_any(),
        };
        Ok((name, values))
    };
    let columns = lines.take().into_iter().map(column).collect::<PyResult<_>>()?;
    Ok((columns, serde_json::to_string(&result).map_err(invalid)?))
}
