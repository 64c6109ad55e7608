//! Tells a file's format by its content, and hands it to the right reader.

use crate::ReadOptions;
use crate::error::Fault;
use crate::record::{Visitor, hepmc, lhe};
use crate::table::{self, Collected, Rows};
use crate::tally::Tally;
use crate::text::{Source, foreign};
use std::fmt;
use std::path::Path;

/// The format must show within this many lines.
const MAX_PREAMBLE: usize = 1000;

/// A kind of event file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Format {
    /// Les Houches events, versions 1 to 3.
    Lhe,
    /// HepMC's `IO_GenEvent` text.
    HepMc2,
    /// HepMC's `Asciiv3` text.
    HepMc3,
    /// A text table, whatever its delimiter.
    Csv,
    /// Apache Parquet.
    Parquet,
    /// A flat ROOT tree.
    Root,
    /// Columns that a program hands over.
    Memory,
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Lhe => "Les Houches",
            Self::HepMc2 => "HepMC 2",
            Self::HepMc3 => "HepMC 3",
            Self::Csv => "text table",
            Self::Parquet => "Parquet",
            Self::Root => "ROOT",
            Self::Memory => "table in memory",
        })
    }
}

/// Shows each event of a record to `visit`, or returns the cascades of a table.
pub(crate) fn scan(
    path: &Path,
    options: &ReadOptions,
    tally: &mut Tally,
    visit: &mut Visitor,
) -> Result<(Format, Option<Collected>), Fault> {
    if options.max_gap.is_nan() || options.max_gap <= 0.0 {
        return Err(Fault::new(format!("`max_gap` must be above 0, but is {:?}", options.max_gap)));
    }
    let source = Source::open(path)?;
    if source.starts_with(b"PAR1") {
        return Ok((
            Format::Parquet,
            Some(
                source
                    .read_as_file(path, options.max_gap, |file| table::parquet::read(file, options, tally))?,
            ),
        ));
    }
    if source.starts_with(b"root\0") {
        return Ok((
            Format::Root,
            Some(source.read_as_file(path, options.max_gap, |file| table::root::read(file, options, tally))?),
        ));
    }
    let (mut lines, mut previous) = (source.into_lines(options.max_gap), String::new());
    for _ in 0..MAX_PREAMBLE {
        if !lines.advance()? {
            break;
        }
        let line = lines.current().trim();
        if let Some(format) = hepmc::listing(line) {
            let format = format.map_err(|problem| lines.fault(problem))?;
            return hepmc::read(lines, format, options.unit, tally, visit).map(|()| (format, None));
        }
        if lhe::starts_in(line) {
            return lhe::read(lines, options.unit, tally, visit).map(|()| (Format::Lhe, None));
        }
        if let Some(problem) = foreign::by_line(&previous, line) {
            return Err(Fault::new(problem));
        }
        if let Some(rows) = Rows::at_header(&lines, |names| table::is_header(names, options)) {
            return Ok((Format::Csv, Some(table::delimited::read(lines, rows, options, tally)?)));
        }
        line.clone_into(&mut previous);
    }
    Err(Fault::new(
        "this is not Les Houches, HepMC, Parquet or ROOT, and it has no header that names momentum columns, \
         such as E1,px1,py1,pz1 or pt1,eta1,phi1,m1: map other names with `columns`",
    ))
}
