//! Joins the cascades of several files.

mod account;
pub(crate) mod joined;

use crate::cascades::Cascades;
use crate::error::{Error, Fault};
use crate::record::card::Card;
use crate::record::census::{Census, Choice};
use crate::record::selection::Selection;
use crate::table::Collected;
use crate::tally::{Closed, Tally};
use crate::{Columns, ReadOptions, Reading, format};
use cascade_runtime::{Counts, Reason, Rounding};
use joined::{BATCH, Joined, Receiver};
use std::cell::RefCell;
use std::path::{Path, PathBuf};

pub(crate) struct Pool<'a> {
    options: &'a ReadOptions,
    census: Census<'a>,
    files: Vec<File>,
    joined: Joined<'a>,
    kept: u64,
    counts: Counts,
    columns: Vec<Columns>,
    warnings: Vec<String>,
    card: Card,
}

struct File {
    path: PathBuf,
    content: Content,
    rounding: Rounding,
    /// The number of its cascades that are joined already.
    joined: u64,
}

enum Content {
    Table(Cascades),
    Record(Box<Selection>),
}

impl<'a> Pool<'a> {
    /// A receiver is given all but the last batch of cascades while they are read.
    pub fn new(options: &'a ReadOptions, receiver: Option<&'a mut Receiver<'a>>) -> Self {
        let (files, kept, counts, columns, warnings, card) = Default::default();
        let (census, joined) = (Census::new(options), Joined::new(options, receiver));
        Self { options, census, files, joined, kept, counts, columns, warnings, card }
    }

    pub fn add_file(&mut self, path: &Path) -> Result<(), Error> {
        let (has_batches, before) = (self.joined.has_batches(), self.joined.count);
        let (joined, mut selection) = (RefCell::new(&mut self.joined), Selection::new());
        let mut join = |cascades, rounding| joined.borrow_mut().add(cascades, rounding);
        let mut tally = Tally::new(self.options, self.kept).after(self.counts.events_read);
        if has_batches {
            tally.join = Some(&mut join);
        }
        let scanned = format::scan(path, self.options, &mut tally, &mut |record, tally| {
            if has_batches && selection.len() >= BATCH {
                let cascades = selection.take_chosen(&self.census, &self.census.settled()?);
                self.census.hold_to_its_choice();
                joined.borrow_mut().add(cascades?, selection.in_gev(tally.rounding()))?;
            }
            selection.take(record, &mut self.census, self.options, tally)
        });
        let (_, table) = scanned.map_err(|fault| fault.in_file(path))?;
        let (rounding, tally) = (selection.in_gev(tally.rounding()), tally.close(path));
        match table {
            Some(table) => self.add_collected(path, table, tally),
            None => self.add(path, Content::Record(Box::new(selection)), rounding, tally),
        }
        if has_batches {
            self.join_the_latest(before).map_err(|fault| fault.in_file(path))?;
        }
        Ok(())
    }

    /// The next file's batches must not overtake the rest of this one. So many cascades came before it.
    fn join_the_latest(&mut self, before: u64) -> Result<(), Fault> {
        let Some(file) = self.files.last_mut() else { return Ok(()) };
        file.join(&self.census, &self.census.settled()?, &mut self.joined)?;
        file.joined = self.joined.count - before;
        self.census.hold_to_its_choice();
        Ok(())
    }

    pub fn add_table(
        &mut self,
        name: &Path,
        read: impl FnOnce(&mut Tally) -> Result<Collected, Fault>,
    ) -> Result<(), Error> {
        let mut tally = Tally::new(self.options, self.kept);
        let table = read(&mut tally).map_err(|fault| fault.in_file(name))?;
        self.add_collected(name, table, tally.close(name));
        Ok(())
    }

    fn add_collected(&mut self, path: &Path, table: Collected, tally: Closed) {
        self.columns.push(table.columns_in(path));
        self.add(path, Content::Table(table.cascades), table.rounding, tally);
    }

    fn add(&mut self, path: &Path, content: Content, rounding: Rounding, tally: Closed) {
        self.files.push(File { path: path.to_owned(), content, rounding, joined: 0 });
        self.kept = tally.kept;
        self.counts.add(&tally.counts);
        self.card.join(&tally.card);
        self.warnings.extend(tally.warnings);
    }

    /// `first` is the file to name in an error that is no single file's.
    pub fn finish(mut self, first: &Path) -> Result<Reading, Error> {
        let choice = self.census.settled().map_err(|fault| fault.in_file(first))?;
        let mut no_cascades = self.no_cascades();
        self.join(&choice)?;
        if self.counts.left_out.contains_key(&Reason::Unpaired) {
            no_cascades = "no event holds both chains".to_owned();
        }
        if self.joined.count == 0 {
            // What was left out is often the cause.
            let causes: String = self.warnings.iter().map(|warning| format!("\n  note: {warning}")).collect();
            return Err(Fault::new(no_cascades + &causes).in_file(first));
        }
        if let Some(chosen) = choice.patterns.first() {
            self.account_for_variants(chosen, &choice.fates[0]);
        }
        let (events, origins) = self.joined.take().map_err(|fault| fault.in_file(first))?;
        let Self { mut counts, columns, mut warnings, joined, card, .. } = self;
        counts.cascades_used = joined.count;
        warnings.extend(joined.warnings());
        let skipped = counts.left_out.get(&Reason::Bad).copied().unwrap_or(0);
        let chain = choice.patterns.first().map(|chosen| chosen.ids.clone());
        Ok(Reading { events, skipped, counts, columns, warnings, origins, chain, card })
    }

    fn join(&mut self, choice: &Choice) -> Result<(), Error> {
        let mut empty_files = Vec::new();
        for mut file in std::mem::take(&mut self.files) {
            file.join(&self.census, choice, &mut self.joined).map_err(|fault| fault.in_file(&file.path))?;
            if let Content::Record(selection) = file.content {
                self.account_for_record(&file.path, &selection.finish(choice));
            }
            if file.joined == 0 {
                empty_files.push(format!("{}: none of the cascades is in this file", file.path.display()));
            }
        }
        self.warnings.extend(empty_files.into_iter().filter(|_| self.joined.count > 0));
        Ok(())
    }
}

impl File {
    /// Moves the cascades that it still has.
    fn join(&mut self, census: &Census, choice: &Choice, joined: &mut Joined) -> Result<(), Fault> {
        let cascades = match &mut self.content {
            Content::Table(cascades) => cascades.take(),
            Content::Record(selection) => selection.take_chosen(census, choice)?,
        };
        self.joined += cascades.len() as u64;
        joined.add(cascades, self.rounding)
    }
}
