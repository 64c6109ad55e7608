//! An analysis file, as texts.

use crate::running::invalid;
use cascade_io::__private::{Analysis, Given};
use pyo3::prelude::*;
use std::path::PathBuf;

#[derive(IntoPyObject)]
pub enum Value {
    Switch(bool),
    Texts(Vec<String>),
}

/// The command, the chain, the files, and each key with its value.
type Contents = (String, Option<String>, Vec<String>, Vec<(String, Value)>);

#[pyfunction]
pub fn read_analysis(path: PathBuf) -> PyResult<Contents> {
    let Analysis { command, chain, files, settings } = Analysis::read(&path).map_err(invalid)?;
    let settings = settings.into_iter().map(|setting| match setting.given {
        Given::Switch(is_on) => (setting.key, Value::Switch(is_on)),
        Given::Texts(texts) => (setting.key, Value::Texts(texts)),
    });
    Ok((command, chain, files, settings.collect()))
}

#[pyfunction]
pub fn nearest_or_all(word: &str, choices: Vec<String>) -> String {
    cascade_runtime::__private::nearest_or_all(word, &choices)
}
