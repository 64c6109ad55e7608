//! Events from files and from columns.

use crate::chain::Chain;
use crate::events::Events;
use crate::results::Outcome;
use crate::running::{interruptible, invalid};
use cascade_io::__private::{InMemory, Part};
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
    pair: bool,
    missing: bool,
    keep_missing: bool,
    ids: bool,
    truth: bool,
    origins: bool,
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
            .pair(self.pair)
            .missing(self.missing)
            .keep_missing(self.keep_missing)
            .ids(self.ids)
            .origins(self.origins)
            .truth(self.truth);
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

/// What a column belongs to: a visible by its number, or else the table, `missing` or `weights`.
#[derive(FromPyObject)]
enum Owner {
    Visible(usize),
    Named(String),
}

/// Its owner, its name and its numbers, which are `None` unless it holds one a row.
#[derive(FromPyObject)]
pub struct Column<'py>(Owner, String, Option<PyReadonlyArray1<'py, f64>>);

fn in_memory<T>(
    columns: &[Column],
    work: impl FnOnce(InMemory) -> Result<T, cascade_io::Error>,
) -> PyResult<T> {
    const JAGGED: &str =
        "it does not hold one number for each event: pick one particle an event, as with `jets[:, 0]`";
    let part = |owner: &Owner| match owner {
        Owner::Visible(number) => Part::Visible(*number),
        Owner::Named(name) if name == "missing" => Part::Missing,
        Owner::Named(name) if name == "weights" => Part::Weight,
        Owner::Named(_) => Part::Table,
    };
    let names: Vec<_> = columns.iter().map(|Column(owner, name, _)| (part(owner), name.as_str())).collect();
    let mut column =
        |index: usize| columns[index].2.as_ref().map(|it| it.as_array().to_vec()).ok_or(JAGGED.to_owned());
    work(InMemory { names: &names, column: &mut column }).map_err(invalid)
}

#[pyfunction]
pub fn read_columns(columns: Vec<Column>, chain: Option<&Chain>, reading: Reading) -> PyResult<Events> {
    let options = reading.options(chain)?;
    in_memory(&columns, |table| table.read(&options)).map(Events::from)
}

#[pyfunction]
pub fn inspect_columns(columns: Vec<Column>, reading: Reading) -> PyResult<Outcome> {
    let options = reading.options(None)?;
    in_memory(&columns, |table| table.inspect(&options)).map(Outcome::of_inspection)
}

/// Gives events that are read already their missing momentum.
#[pyfunction]
pub fn add_missing(events: &Events, columns: Vec<Column>, reading: Reading) -> PyResult<Events> {
    let options = reading.options(None)?;
    let (missing, warnings) = in_memory(&columns, |table| table.missing(events.events.len(), &options))?;
    Ok(events.changed(|events| events.with_missing(&missing))?.warned(warnings))
}

#[pyfunction]
pub fn read(py: Python, paths: Vec<PathBuf>, chain: Option<&Chain>, reading: Reading) -> PyResult<Events> {
    let options = reading.options(chain)?;
    interruptible(py, move |_| cascade_io::read(&paths, &options)).map(Events::from)
}

#[pyfunction]
pub fn header_widths(
    py: Python,
    paths: Vec<PathBuf>,
    chain: Option<&Chain>,
    reading: Reading,
) -> PyResult<Vec<f64>> {
    let options = reading.options(chain)?;
    interruptible(py, move |_| cascade_io::header_widths(&paths, &options))
}

#[pyfunction]
pub fn inspect(py: Python, path: PathBuf, reading: Reading) -> PyResult<Outcome> {
    let options = reading.options(None)?;
    interruptible(py, move |_| cascade_io::inspect(&path, &options)).map(Outcome::of_inspection)
}
