//! From a file to events.

use crate::error::{Error, Fault};
use crate::table::delimited;
use crate::text::Source;
use cascade_runtime::Events;
use std::path::Path;

/// The cascades of a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reading {
    /// The cascades.
    pub events: Events,
    /// What was assumed or left out, which the user should be told.
    pub warnings: Vec<String>,
}

/// Reads a table, plain or gzipped. The path `-` is standard input.
///
/// # Errors
/// If the file cannot be read, or holds no events or a bad one.
pub fn read(path: &Path) -> Result<Reading, Error> {
    let reading = || {
        let (visibles, momenta, warnings) = delimited::read(Source::open(path)?.into_lines())?;
        if momenta.is_empty() {
            return Err(Fault::new("the table has no rows"));
        }
        Ok(Reading { events: Events::new(visibles, momenta).map_err(Fault::new)?, warnings })
    };
    reading().map_err(|fault| fault.in_file(path))
}
