//! Event files out.

mod atomic;

pub use atomic::write_atomically;

use crate::Error;
use cascade_runtime::{Events, Momentum};
use flate2::Compression;
use flate2::write::GzEncoder;
use std::io::{self, Write};
use std::path::Path;

/// Writes the events as CSV, gzipped if the name ends in `.gz`.
///
/// # Errors
/// If the file cannot be written.
pub fn write_events(path: &Path, events: &Events) -> Result<(), Error> {
    write_atomically(path, |out| {
        if path.extension().is_none_or(|extension| extension != "gz") {
            return csv(out, events);
        }
        let mut zipped = io::BufWriter::new(GzEncoder::new(out, Compression::fast()));
        csv(&mut zipped, events)?;
        zipped.into_inner()?.try_finish()
    })
}

fn csv(out: &mut dyn Write, events: &Events) -> io::Result<()> {
    let names: Vec<_> = (1..=events.visibles()).map(|n| format!("E{n},px{n},py{n},pz{n}")).collect();
    writeln!(out, "{}", names.join(","))?;
    for event in events.iter() {
        let cells: Vec<_> =
            event.iter().flat_map(Momentum::components).map(|value| format!("{value:?}")).collect();
        writeln!(out, "{}", cells.join(","))?;
    }
    Ok(())
}
