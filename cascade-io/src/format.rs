//! Tells a file's format by its content, and hands it to the right reader.

use crate::ReadOptions;
use crate::error::Fault;
use crate::record::{Visitor, hepmc, lhe};
use crate::table::{self, Collected, Rows};
use crate::tally::Tally;
use crate::text::Source;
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
    let source = Source::open(path)?;
    if source.starts_with(b"PAR1") {
        return Ok((
            Format::Parquet,
            Some(source.read_as_file(path, |file| table::parquet::read(file, options, tally))?),
        ));
    }
    if source.starts_with(b"root\0") {
        return Ok((
            Format::Root,
            Some(source.read_as_file(path, |file| table::root::read(file, options, tally))?),
        ));
    }
    let mut lines = source.into_lines();
    for _ in 0..MAX_PREAMBLE {
        if !lines.advance()? {
            break;
        }
        let line = lines.current().trim();
        let format =
            match line.strip_prefix("HepMC::").and_then(|it| it.strip_suffix("-START_EVENT_LISTING")) {
                Some("IO_GenEvent") => Format::HepMc2,
                Some("Asciiv3") => Format::HepMc3,
                Some(_) => {
                    return Err(lines
                        .fault("this kind of HepMC text is not read: convert it to IO_GenEvent or Asciiv3"));
                }
                None if line.contains("<LesHouchesEvents") => Format::Lhe,
                None => match Rows::at_header(&lines, |names| table::is_header(names, options)) {
                    Some(rows) => {
                        return Ok((Format::Csv, Some(table::delimited::read(lines, rows, options, tally)?)));
                    }
                    None => continue,
                },
            };
        match format {
            Format::Lhe => lhe::read(lines, options.unit, tally, visit)?,
            _ => hepmc::read(lines, format, options.unit, tally, visit)?,
        }
        return Ok((format, None));
    }
    Err(Fault::new(
        "this is not Les Houches, HepMC, Parquet or ROOT, and it has no header that names momentum columns, \
         such as E1,px1,py1,pz1 or pt1,eta1,phi1,m1: map other names with --columns",
    ))
}
