//! Tables that are already in memory.

use crate::error::{Error, Fault};
use crate::inspect::Inspection;
use crate::pool::Pool;
use crate::table::{self, Collected, Collector, Name, Part};
use crate::tally::Tally;
use crate::{Format, ReadOptions, Reading};
use std::path::Path;

const NAME: &str = "the table";

/// Named columns, each with what it belongs to.
pub struct InMemory<'a> {
    /// The part and the name of each.
    pub names: &'a [(Part, &'a str)],
    /// Gives the numbers of one, by its place. It is asked only for those that are needed.
    pub column: &'a mut dyn FnMut(usize) -> Result<Vec<f64>, String>,
}

impl InMemory<'_> {
    /// As [`read`](crate::read).
    ///
    /// # Errors
    /// As that.
    pub fn read(self, options: &ReadOptions) -> Result<Reading, Error> {
        let mut pool = Pool::new(options, None);
        pool.add_table(Path::new(NAME), |tally| self.collect(options, tally))?;
        pool.finish(Path::new(NAME))
    }

    /// As [`inspect`](crate::inspect).
    ///
    /// # Errors
    /// As that.
    pub fn inspect(self, options: &ReadOptions) -> Result<Inspection, Error> {
        let mut tally = Tally::new(options, 0);
        let table = self.collect(options, &mut tally).map_err(|fault| fault.in_file(Path::new(NAME)))?;
        Ok(Inspection::new(Path::new(NAME), Format::Memory, Some(table), tally))
    }

    /// The missing momentum alone, for so many events that are read already, and the warnings about it.
    ///
    /// # Errors
    /// If no columns give it, or a row is bad.
    pub fn missing(
        self,
        events: usize,
        options: &ReadOptions,
    ) -> Result<(Vec<[f64; 2]>, Vec<String>), Error> {
        let (name, mut tally) = (Path::new("missing"), Tally::new(options, 0));
        let missing = table::missing_alone(&self.named(), self.column, events, options, &mut tally);
        Ok((missing.map_err(|fault| fault.in_file(name))?, tally.warnings(name)))
    }

    fn named(&self) -> Vec<Name> {
        self.names.iter().map(|&(part, name)| Name::new(part, name)).collect()
    }

    fn collect(self, options: &ReadOptions, tally: &mut Tally) -> Result<Collected, Fault> {
        let of_the_table = self.names.iter().filter(|(part, _)| *part == Part::Table);
        let plain: Vec<_> = of_the_table.map(|(_, name)| *name).collect();
        let collected = Collector::of_parts(self.named(), None, options, tally).and_then(|mut collector| {
            collector.take_columns(self.column, tally)?;
            collector.finish(tally)
        });
        collected.map_err(|fault| table::detectors::explained(fault, &plain))
    }
}
