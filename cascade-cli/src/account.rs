//! What reading a command's files assumed and took.

use anyhow::{Result, bail};
use cascade_io::{Columns, ReadOptions};
use cascade_runtime::__private::with_flags;
use cascade_runtime::{Counts, Events};
use std::path::Path;

#[derive(Default)]
pub struct Account {
    /// With options spelled as flags.
    pub warnings: Vec<String>,
    pub columns: Vec<Columns>,
}

impl Account {
    pub fn read(&mut self, files: &[impl AsRef<Path>], options: &ReadOptions) -> Result<(Events, Counts)> {
        let reading = cascade_io::read(files, options)?;
        self.add(&reading.warnings, reading.columns);
        Ok((reading.events, reading.counts))
    }

    pub fn add(&mut self, warnings: &[String], columns: Vec<Columns>) {
        self.warnings.extend(warnings.iter().map(|warning| with_flags(warning)));
        self.columns.extend(columns);
    }

    /// A mapping may hold for the data or for a simulation alone, but it must hold for some table.
    pub fn check_mappings(&self) -> Result<()> {
        let is_nowhere = |name: &&String| self.columns.iter().all(|table| table.absent.contains(name));
        match self.columns.iter().flat_map(|table| &table.absent).find(is_nowhere) {
            Some(name) => bail!("--columns: none of the tables has a column {name:?}"),
            None => Ok(()),
        }
    }
}
