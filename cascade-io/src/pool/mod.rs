//! Joins the cascades of several files.

mod account;

use crate::error::{Error, Fault};
use crate::record::census::{Census, Fate};
use crate::record::kind::{Pattern, visibles};
use crate::record::selection::Selection;
use crate::table::Collected;
use crate::tally::{Tally, reserve};
use crate::{Columns, ReadOptions, Reading, format, weights};
use cascade_runtime::__private::{Roster, Row};
use cascade_runtime::{Counts, Events, Momentum, Reason, Rounding};
use std::path::{Path, PathBuf};

pub(crate) struct Pool<'a> {
    options: &'a ReadOptions,
    census: Census<'a>,
    files: Vec<(PathBuf, Content)>,
    kept: u64,
    roundings: Vec<Rounding>,
    /// Those of the cascades that are joined so far, up to the last that has one.
    weights: Vec<f64>,
    /// Those of the files that have it.
    missing: Vec<[f64; 2]>,
    /// Those of the tables that have them, with the names of the places.
    rows: Vec<Row>,
    roster: Roster,
    counts: Counts,
    columns: Vec<Columns>,
    warnings: Vec<String>,
}

enum Content {
    Table(Collected),
    Record(Selection),
}

impl<'a> Pool<'a> {
    pub fn new(options: &'a ReadOptions) -> Self {
        let (files, kept, roundings, weights, missing, counts, warnings) = Default::default();
        Self {
            options,
            census: Census::new(options),
            files,
            kept,
            roundings,
            weights,
            missing,
            counts,
            rows: Vec::new(),
            roster: Roster::default(),
            columns: Vec::new(),
            warnings,
        }
    }

    pub fn add_file(&mut self, path: &Path) -> Result<(), Error> {
        let (mut tally, mut selection) = (Tally::new(self.options, self.kept), Selection::new());
        let scanned = format::scan(path, self.options, &mut tally, &mut |record, tally| {
            selection.take(record, &mut self.census, self.options, tally)
        });
        let (_, table) = scanned.map_err(|fault| fault.in_file(path))?;
        self.add(path, table.map_or(Content::Record(selection), Content::Table), tally);
        Ok(())
    }

    pub fn add_table(
        &mut self,
        name: &Path,
        read: impl FnOnce(&mut Tally) -> Result<Collected, Fault>,
    ) -> Result<(), Error> {
        let mut tally = Tally::new(self.options, self.kept);
        let table = read(&mut tally).map_err(|fault| fault.in_file(name))?;
        self.add(name, Content::Table(table), tally);
        Ok(())
    }

    fn add(&mut self, path: &Path, content: Content, tally: Tally) {
        self.roundings.push(match &content {
            Content::Table(table) => table.rounding,
            Content::Record(selection) => selection.in_gev(tally.rounding()),
        });
        if let Content::Table(table) = &content {
            self.columns.push(table.columns_in(path));
        }
        self.files.push((path.to_owned(), content));
        self.kept = tally.kept;
        tally.add_to(&mut self.counts);
        self.warnings.extend(tally.warnings(path));
    }

    /// `first` is the file to name in an error that is no single file's.
    pub fn finish(mut self, first: &Path) -> Result<Reading, Error> {
        let chosen = self.census.choose().map_err(|problem| Fault::new(problem).in_file(first))?;
        let patterns = chosen.iter().map(|chosen| self.census.with_second(chosen)).next().transpose();
        let patterns = patterns.map_err(|problem| Fault::new(problem).in_file(first))?.unwrap_or_default();
        let mut fates: Vec<_> = patterns.iter().map(|pattern| self.census.fates(pattern)).collect();
        if fates.is_empty() {
            fates.push(vec![Fate::Unrelated; self.census.entries.len()]);
        }
        let mut no_cascades = self.no_cascades();
        let (count, momenta) = self.join(&patterns, &fates)?;
        if self.counts.left_out.contains_key(&Reason::Unpaired) {
            no_cascades = "no event holds both chains".to_owned();
        }
        if momenta.is_empty() {
            // What was left out is often the cause.
            let causes: String = self.warnings.iter().map(|warning| format!("\n  note: {warning}")).collect();
            return Err(Fault::new(no_cascades + &causes).in_file(first));
        }
        if let Some(chosen) = &chosen {
            self.account_for_variants(chosen, &fates[0]);
        }
        let events =
            self.events(count, momenta).and_then(|it| weights::apply(it, self.weights, &mut self.warnings));
        let events = events.map_err(|error| Fault::new(error).in_file(first))?;
        self.counts.cascades_used = events.len() as u64;
        let skipped = self.counts.left_out.get(&Reason::Bad).copied().unwrap_or(0);
        Ok(Reading { events, skipped, counts: self.counts, columns: self.columns, warnings: self.warnings })
    }

    /// The number of visibles, and the momenta of all files.
    fn join(&mut self, patterns: &[Pattern], fates: &[Vec<Fate>]) -> Result<(usize, Vec<Momentum>), Error> {
        let (mut expected, mut all, mut empty_files) = (None, Vec::new(), Vec::new());
        for (path, content) in std::mem::take(&mut self.files) {
            let (found, momenta, weights, missing) = match content {
                Content::Table(table) => {
                    reserve(&mut self.rows, table.rows.len()).map_err(|fault| fault.in_file(&path))?;
                    self.rows.extend(table.rows);
                    self.roster = Roster(table.particles);
                    (self.roster.0.len(), table.momenta, table.weights, table.missing)
                }
                Content::Record(selection) => {
                    let selected =
                        selection.finish(&self.census, fates).map_err(|fault| fault.in_file(&path))?;
                    self.account_for_record(&path, &selected);
                    let count = patterns.iter().map(|pattern| visibles(&pattern.daughters)).sum();
                    (count, selected.momenta, selected.weights, selected.missing)
                }
            };
            reserve(&mut self.missing, missing.len()).map_err(|fault| fault.in_file(&path))?;
            self.missing.extend(missing);
            if momenta.is_empty() {
                empty_files.push(format!("{}: none of the cascades is in this file", path.display()));
                continue;
            }
            let expected = *expected.get_or_insert(found);
            if found != expected {
                let problem =
                    format!("the files before it have {expected} visibles, but this one has {found}");
                return Err(Fault::new(problem).in_file(&path));
            }
            if !weights.is_empty() && !self.options.ignore_weights {
                self.weights.resize(all.len() / found, f64::NAN);
                reserve(&mut self.weights, weights.len()).map_err(|fault| fault.in_file(&path))?;
                self.weights.extend(weights);
            }
            if all.is_empty() {
                all = momenta;
            } else {
                reserve(&mut all, momenta.len()).map_err(|fault| fault.in_file(&path))?;
                all.extend(momenta);
            }
        }
        self.warnings.extend(empty_files.into_iter().filter(|_| !all.is_empty()));
        Ok((expected.unwrap_or(0), all))
    }

    fn events(&mut self, visibles: usize, momenta: Vec<Momentum>) -> Result<Events, cascade_runtime::Error> {
        let rounding = Rounding::coarsest(self.roundings.iter().copied(), &momenta);
        let mut events = Events::with_rounding(visibles, momenta, rounding)?;
        if !self.rows.is_empty() {
            events = events.with_rows(std::mem::take(&mut self.roster), std::mem::take(&mut self.rows))?;
        }
        if self.missing.len() == events.len() {
            events = events.with_missing(&self.missing)?;
        } else if !self.missing.is_empty() {
            self.warnings.push(
                "only some files have the missing momentum, so it is left out of all events".to_owned(),
            );
        }
        let Some(given) = &self.options.visible_masses else { return Ok(events) };
        for (number, (given, found)) in (1..).zip(given.iter().zip(events.visible_masses())) {
            if let Some(found) = found.filter(|found| (found - given).abs() > 0.01 * found + 1e-3) {
                let warning =
                    format!("visible {number} is given {given} GeV, but weighs {found:.4} GeV in the events");
                self.warnings.push(warning);
            }
        }
        events.with_visible_masses(given)
    }
}
