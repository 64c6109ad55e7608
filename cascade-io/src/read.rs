//! From files to events.

use crate::cascades::Origin;
use crate::error::Error;
use crate::memory::InMemory;
use crate::pool::Pool;
use crate::record::card::Card;
use crate::table::Part;
use crate::{ChainIds, Columns, ReadOptions};
use cascade_runtime::{Counts, Events};
use std::path::Path;

/// The cascades of some files.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reading {
    /// The cascades, in GeV. Exact repeats are still among them, and a fit counts them once.
    pub events: Events,
    /// The number of bad events that were skipped.
    pub skipped: u64,
    /// What became of each event. [`Counts::include`] adds these to a fit's own.
    pub counts: Counts,
    /// What became of the columns of each table.
    pub columns: Vec<Columns>,
    /// What was assumed or left out, which the user should be told.
    pub warnings: Vec<String>,
    #[doc(hidden)]
    pub origins: Vec<Origin>,
    /// Those of the cascades that were chosen from a record.
    pub(crate) chain: Option<ChainIds>,
    pub(crate) card: Card,
}

/// Reads the cascades of one or more files, in any of the formats. The path `-` is standard input.
///
/// # Errors
/// If a file cannot be read or has a bad event, or if the files hold no cascades, several kinds or too many.
pub fn read(paths: &[impl AsRef<Path>], options: &ReadOptions) -> Result<Reading, Error> {
    read_into(Pool::new(options, None), paths)
}

pub(crate) fn read_into(mut pool: Pool, paths: &[impl AsRef<Path>]) -> Result<Reading, Error> {
    for path in paths {
        pool.add_file(path.as_ref())?;
    }
    pool.finish(paths.first().map_or(Path::new("no file"), AsRef::as_ref))
}

/// Reads a table that is already in memory, as named columns of equal length.
///
/// `column` is asked only for the columns that are needed, by their place in `names`.
///
/// # Errors
/// As [`read`].
pub fn read_columns(
    names: &[&str],
    mut column: impl FnMut(usize) -> Result<Vec<f64>, String>,
    options: &ReadOptions,
) -> Result<Reading, Error> {
    let names: Vec<_> = names.iter().map(|&name| (Part::Table, name)).collect();
    InMemory { names: &names, column: &mut column }.read(options)
}
