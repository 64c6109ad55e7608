//! From files to a table of reconstructed events, a batch at a time.

pub(crate) mod lines;

use crate::cascades::Origin;
use crate::error::{Error, Fault};
use crate::pool::Pool;
use crate::read::read_into;
use crate::write::stream::Stream;
use crate::write::{delimiter, write};
use crate::{Columns, ReadOptions, Reading};
use cascade_runtime::{Events, Reconstruction, Reconstructor};
use lines::Lines;
use std::io::{self, Write};
use std::path::Path;

/// About so many lines are in memory at a time.
const LINES: usize = 1 << 15;

/// What became of the events whose table is written.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Written {
    /// It has the counts of all files, and no events.
    pub summary: Reconstruction,
    /// What became of the columns of each table.
    pub columns: Vec<Columns>,
    /// What the reading assumed or left out.
    pub warnings: Vec<String>,
}

/// Reconstructs the events of some files, and writes their table in the format that [`write_events`](crate::write_events)
/// would take. Memory does not grow with the files, so `max_cascades` does not apply.
///
/// `prepare` is called once, with the first two thousand events or more. They may serve as the reference.
///
/// # Errors
/// As [`read`](crate::read) and [`Reconstructor::reconstruct`], or if the table cannot be written.
pub fn reconstruct<E: From<Error> + From<cascade_runtime::Error>>(
    paths: &[impl AsRef<Path>],
    options: &ReadOptions,
    table: &Path,
    mut prepare: impl FnMut(&Events) -> Result<Reconstructor, E>,
) -> Result<Written, E> {
    let (delimiter, options) = (delimiter(table)?, options.clone().origins(true).max_cascades(u64::MAX));
    let mut outcome = None;
    let written = write(table, |out| {
        let result = run(paths, &options, (out, delimiter), &mut prepare);
        // Any failure must keep the draft from replacing an old file.
        let failure = match &result {
            Err(Failure::Writing(error)) => Some(io::Error::new(error.kind(), error.to_string())),
            Err(Failure::Other(_)) => Some(io::Error::other("no table was made")),
            Ok(_) => None,
        };
        outcome = Some(result);
        failure.map_or(Ok(()), Err)
    });
    match (outcome, written) {
        (Some(Err(Failure::Other(error))), _) => Err(error),
        (_, Err(error)) => Err(error.into()),
        (Some(Ok(written)), Ok(())) => Ok(written),
        (_, Ok(())) => Err(Fault::new("its reader left before the last event").in_file(table).into()),
    }
}

enum Failure<E> {
    Writing(io::Error),
    Other(E),
}

/// Where a table goes, and its delimiter.
type Destination<'a> = (&'a mut (dyn Write + Send), Option<&'static str>);

fn run<E: From<Error> + From<cascade_runtime::Error>>(
    paths: &[impl AsRef<Path>],
    options: &ReadOptions,
    destination: Destination,
    prepare: &mut impl FnMut(&Events) -> Result<Reconstructor, E>,
) -> Result<Written, Failure<E>> {
    let (mut destination, mut writer, mut failure) = (Some(destination), None, None);
    let mut take = |events: &Events, origins: &[Origin]| {
        if let Some(destination) = destination.take() {
            let reconstructor = prepare(events).map_err(Failure::Other)?;
            writer = Some(Writer::new(reconstructor, destination).map_err(Failure::Writing)?);
        }
        writer.iter_mut().try_for_each(|writer| writer.add(events, origins))
    };
    let mut receiver = |events: Events, origins: Vec<Origin>| {
        failure = take(&events, &origins).err();
        if failure.is_some() { Err(Fault::new("the reading is given up").fatal()) } else { Ok(()) }
    };
    let reading = read_into(Pool::new(options, Some(&mut receiver)), paths);
    failure.map_or(Ok(()), Err)?;
    let Reading { events, origins, counts, columns, warnings, .. } =
        reading.map_err(|error| Failure::Other(error.into()))?;
    take(&events, &origins)?;

    let writer = writer.ok_or_else(|| Failure::Other(cascade_runtime::Error::NoEvents.into()))?;
    let mut summary = writer.finish(counts.events_read).map_err(Failure::Writing)?;
    summary.counts.include(&counts);
    Ok(Written { summary, columns, warnings })
}

struct Writer<'a> {
    reconstructor: Reconstructor,
    summary: Reconstruction,
    lines: Lines,
    stream: Stream<'a>,
}

impl<'a> Writer<'a> {
    fn new(reconstructor: Reconstructor, (out, delimiter): Destination<'a>) -> io::Result<Self> {
        let summary = reconstructor.blank().clone();
        let mut lines = Lines::new(&summary, reconstructor.draws_each());
        Ok(Self { stream: Stream::begin(out, delimiter, &lines.take())?, reconstructor, summary, lines })
    }

    fn add<E: From<cascade_runtime::Error>>(
        &mut self,
        events: &Events,
        origins: &[Origin],
    ) -> Result<(), Failure<E>> {
        let together = (LINES / self.reconstructor.draws_each().max(1)).max(1);
        for indices in Vec::from_iter(0..events.len()).chunks(together) {
            let part = self.reconstructor.reconstruct(&events.subset(indices));
            let part = part.map_err(|error| Failure::Other(error.into()))?;
            self.summary.counts.add(&part.counts);
            self.summary.rough += part.rough;
            for (origin, result) in origins[indices[0]..].iter().zip(&part.events) {
                self.skip_to(origin.event).map_err(Failure::Writing)?;
                self.lines.add(origin.event, &origin.names, result.as_ref());
            }
        }
        Ok(())
    }

    /// Gives the input's first so many events their lines, which are empty for those that have none yet.
    fn skip_to(&mut self, events: u64) -> io::Result<()> {
        loop {
            if self.lines.len() >= LINES {
                self.flush()?;
            }
            if !self.lines.skip_towards(events) {
                return Ok(());
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        let count = self.lines.len();
        if count == 0 { Ok(()) } else { self.stream.add(&self.lines.take(), count) }
    }

    /// For an input of so many events.
    fn finish(mut self, events: u64) -> io::Result<Reconstruction> {
        self.skip_to(events)?;
        self.flush()?;
        self.stream.end().map(|()| self.summary)
    }
}
