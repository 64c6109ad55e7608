//! Event files out.

mod atomic;
mod lhe;
pub(crate) mod stream;
mod tables;

pub use atomic::write_atomically;

use crate::error::{Error, Fault};
use cascade_runtime::{Events, Simulated, Topology};
use flate2::Compression;
use flate2::write::GzEncoder;
use std::io::{self, Write};
use std::path::Path;

/// The ending that tells the format, in lower case, and whether `.gz` follows it.
fn endings(path: &Path) -> (String, bool) {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let plain = name.strip_suffix(".gz");
    (plain.unwrap_or(&name).rsplit_once('.').map_or("", |(_, ending)| ending).to_owned(), plain.is_some())
}

pub(crate) fn write(
    path: &Path,
    content: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>,
) -> Result<(), Error> {
    write_atomically(path, |out| {
        if !endings(path).1 {
            return content(out);
        }
        let mut zipped = io::BufWriter::new(GzEncoder::new(out, Compression::fast()));
        content(&mut zipped)?;
        zipped.into_inner()?.try_finish()
    })
}

/// Writes the visibles and any missing momentum as a table: Parquet if the name ends in `.parquet`, TSV for `.tsv`, and else
/// CSV. A further `.gz` compresses it.
///
/// # Errors
/// If the file cannot be written, or its name promises another format.
pub fn write_events(path: &Path, events: &Events) -> Result<(), Error> {
    match delimiter(path)? {
        Some(delimiter) => write(path, |out| tables::delimited(out, events, delimiter)),
        None => write(path, |out| tables::parquet(out, events).map_err(io::Error::other)),
    }
}

/// That of a table of this name. None for Parquet.
pub(crate) fn delimiter(path: &Path) -> Result<Option<&'static str>, Error> {
    match endings(path).0.as_str() {
        "parquet" | "pq" => Ok(None),
        "tsv" => Ok(Some("\t")),
        ending @ ("lhe" | "root" | "hepmc" | "hepmc2" | "hepmc3" | "h5" | "xlsx" | "json") => Err(
            Fault::new(format!("these events cannot be written as .{ending}: use .csv, .tsv or .parquet"))
                .in_file(path),
        ),
        _ => Ok(Some(",")),
    }
}

/// As [`write_events`], and also as Les Houches events with their heavy particles if the name ends in `.lhe`.
///
/// # Errors
/// As [`write_events`]. Les Houches events must balance, so they cannot hold detector effects.
pub fn write_cascades(path: &Path, chain: &dyn Topology, simulated: &Simulated) -> Result<(), Error> {
    match (endings(path).0.as_str(), &simulated.heavy_particles) {
        ("lhe", Some(heavies)) => write(path, |out| lhe::write(out, chain, &simulated.events, heavies)),
        ("lhe", None) => {
            let problem = "Les Houches events must balance, so they cannot hold resolution, background or shuffling: write .csv or .parquet";
            Err(Fault::new(problem).in_file(path))
        }
        _ => write_events(path, &simulated.events),
    }
}
