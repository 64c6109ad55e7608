//! From files to events.

use crate::error::{Error, Fault};
use crate::record::selection::Selection;
use crate::table::{self, Collected};
use crate::tally::{Tally, weight_warning};
use crate::{ReadOptions, format};
use cascade_runtime::{Events, Rounding};
use std::path::Path;

/// The cascades of some files.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reading {
    /// The cascades, in GeV.
    pub events: Events,
    /// The number of bad events that were skipped.
    pub skipped: u64,
    /// What was assumed or left out, which the user should be told.
    pub warnings: Vec<String>,
}

/// Reads the cascades of one or more files, in any of the formats. The path `-` is standard input.
///
/// # Errors
/// If a file cannot be read or has a bad event, or if the files hold no cascades or several kinds.
pub fn read(paths: &[impl AsRef<Path>], options: &ReadOptions) -> Result<Reading, Error> {
    let mut pool = Pool::new(options);
    for path in paths.iter().map(AsRef::as_ref) {
        pool.add(path, |tally, selection| {
            Ok(format::scan(path, options, tally, &mut |record, tally| selection.take(record, tally))?.1)
        })?;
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
    let (mut pool, name) = (Pool::new(options), Path::new("the table"));
    pool.add(name, |tally, _| {
        let mut collector = table::Collector::new(names, options, tally).map_err(Fault::new)?;
        collector.take_columns(&mut column, tally)?;
        Ok(Some(collector.finish(tally)))
    })?;
    pool.finish(name)
}

/// The cascades of all files so far.
struct Pool<'a> {
    options: &'a ReadOptions,
    selection: Selection<'a>,
    roundings: Vec<Rounding>,
    weights: Vec<f64>,
    skipped: u64,
    warnings: Vec<String>,
}

impl<'a> Pool<'a> {
    fn new(options: &'a ReadOptions) -> Self {
        let selection = Selection::new(options);
        Self {
            options,
            selection,
            roundings: Vec::new(),
            weights: Vec::new(),
            skipped: 0,
            warnings: Vec::new(),
        }
    }

    fn add(
        &mut self,
        path: &Path,
        read: impl FnOnce(&mut Tally, &mut Selection) -> Result<Option<Collected>, Fault>,
    ) -> Result<(), Error> {
        let mut tally = Tally::new(self.options.skip_bad);
        let kept_before = self.selection.matches();
        match read(&mut tally, &mut self.selection).map_err(|fault| fault.in_file(path))? {
            Some(table) => {
                self.roundings.push(table.rounding);
                self.selection.take_table(table).map_err(|problem| Fault::new(problem).in_file(path))?;
            }
            None => self.roundings.push(self.selection.in_gev(tally.rounding())),
        }
        if self.selection.matches() == kept_before {
            tally.note("none of the cascades is in this file");
        }
        self.weights.extend(tally.weights().into_iter().flatten());
        self.skipped += tally.skipped;
        self.warnings.extend(tally.warnings(path));
        Ok(())
    }

    fn finish(mut self, path: &Path) -> Result<Reading, Error> {
        let fault = |problem: String| Fault::new(problem).in_file(path);
        let after_skipping = if self.skipped > 0 {
            format!(" (after skipping {} bad events)", self.skipped)
        } else {
            String::new()
        };
        let (visibles, momenta) =
            self.selection.finish(&mut self.warnings).map_err(|problem| fault(problem + &after_skipping))?;
        self.warnings.extend(weight_warning(self.weights));
        let coarseness =
            |rounding: &Rounding| momenta.iter().take(100).flat_map(|it| rounding.steps(it)).sum::<f64>();
        let rounding = self.roundings.into_iter().max_by(|a, b| coarseness(a).total_cmp(&coarseness(b)));
        let events = Events::with_rounding(visibles, momenta, rounding.unwrap_or(Rounding::NONE));
        Ok(Reading {
            events: events.map_err(|error| fault(error.to_string()))?,
            skipped: self.skipped,
            warnings: self.warnings,
        })
    }
}
