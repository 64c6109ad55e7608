//! Tables: one cascade a row, four columns a visible.

mod candidates;
mod column;
pub(crate) mod delimited;
pub(crate) mod detectors;
mod guard;
mod heading;
mod ids;
mod layout;
mod mapping;
mod missing;
mod name;
mod objects;
pub(crate) mod parquet;
mod places;
mod records;
pub(crate) mod root;
mod rows;
mod stored;
mod visible;
mod weight;

pub(crate) use layout::is_header;
pub(crate) use name::Name;
pub use name::Part;
pub(crate) use rows::Rows;

use crate::ReadOptions;
use crate::cascades::{Cascades, Origin};
use crate::columns::Columns;
use crate::error::{Fault, Place};
use crate::pool::joined::BATCH;
use crate::tally::{Tally, reserve};
use cascade_runtime::{Reason, Rounding};
use layout::{Layout, ONE_ROW_A_PARTICLE, check_count};
use missing::Missing;
use std::path::Path;

/// The cascades of one table.
pub(crate) struct Collected {
    pub cascades: Cascades,
    pub rounding: Rounding,
    pub columns: Columns,
}

impl Collected {
    pub fn columns_in(&self, file: &Path) -> Columns {
        Columns { file: file.display().to_string(), ..self.columns.clone() }
    }
}

/// Turns rows into momenta, whatever stores them.
pub(crate) struct Collector<'a> {
    options: &'a ReadOptions,
    layout: Layout,
    cascades: Cascades,
    /// The last row's event number, and how many rows have had the number of the row before.
    last_event: f64,
    rows_sharing_an_event: u64,
}

impl<'a> Collector<'a> {
    /// `header` is where the names stand, in a text.
    pub fn new(
        names: &[&str],
        header: Option<Place>,
        options: &'a ReadOptions,
        tally: &mut Tally,
    ) -> Result<Self, Fault> {
        Self::of_parts(Name::of_a_table(names), header, options, tally)
    }

    pub fn of_parts(
        names: Vec<Name>,
        header: Option<Place>,
        options: &'a ReadOptions,
        tally: &mut Tally,
    ) -> Result<Self, Fault> {
        let layout = Layout::new(names, options, tally)
            .map_err(|problem| Fault { place: header, ..Fault::new(problem) })?;
        check_count(&layout.roster.0, options).map_err(Fault::new)?;
        let cascades = Cascades {
            visibles: layout.roster.0.len(),
            roster: layout.roster.clone(),
            ..Cascades::default()
        };
        Ok(Self { options, layout, cascades, last_event: f64::NAN, rows_sharing_an_event: 0 })
    }

    /// `cell` gives the number in a column, and `is_empty` whether it has none. A bad row leaves nothing behind.
    fn take_row(
        &mut self,
        cell: impl FnMut(usize) -> Result<f64, String>,
        is_empty: &dyn Fn(usize) -> bool,
        tally: &mut Tally,
    ) -> Result<(), Fault> {
        if tally.join.is_some() && self.cascades.len() >= BATCH {
            let (batch, rounding) = (self.cascades.take(), self.rounding(tally));
            tally.join.as_mut().map_or(Ok(()), |join| join(batch, rounding))?;
        }
        let before = self.cascades.momenta.len();
        reserve(&mut self.cascades.momenta, self.layout.visibles.len())?;
        let appended =
            self.append_row(cell, is_empty, tally).inspect_err(|_| self.cascades.momenta.truncate(before));
        appended.map_err(|fault| objects::with_advice(fault, &self.layout, is_empty))
    }

    fn append_row(
        &mut self,
        mut cell: impl FnMut(usize) -> Result<f64, String>,
        is_empty: &dyn Fn(usize) -> bool,
        tally: &mut Tally,
    ) -> Result<(), Fault> {
        let mut cell =
            |column: usize| cell(column).map_err(|problem| in_column(&self.layout.names[column], &problem));
        let (first, mut row, mut names) = (self.cascades.momenta.len(), None, Vec::new());
        if self.layout.has_rows() {
            let Some(seated) = objects::read(&self.layout, &mut cell, is_empty, tally)? else {
                tally.pass_over(Reason::TooFewObjects);
                return Ok(());
            };
            names.extend(tally.origin().iter().flat_map(|_| seated.names()));
            self.cascades.momenta.extend(seated.visibles);
            row = Some(seated.row);
        } else {
            for visible in &self.layout.visibles {
                let stored = visible.stored(&mut cell)?;
                tally.store(&stored[..3]);
                self.cascades.momenta.push(visible.momentum(stored)?);
            }
            names.extend(tally.origin().iter().flat_map(|_| &self.layout.visibles).map(|it| it.name.clone()));
            self.options.screen(&self.cascades.momenta[first..]).map_err(Fault::new)?;
        }
        let weight = self.layout.weight.map(&mut cell).transpose()?;
        let missing = self.layout.missing.as_ref().map(|missing| {
            missing.components([cell(missing.columns[0].index)?, cell(missing.columns[1].index)?])
        });
        let event = self.layout.event_number.and_then(|column| cell(column).ok());
        let missing = match missing.transpose() {
            Err(fault) if self.layout.missing.as_ref().is_some_and(|it| !it.is_needed) => {
                self.give_up_missing(
                    &format!("event {} has a bad one ({})", tally.read() + 1, fault.problem),
                    tally,
                );
                None
            }
            missing => missing?,
        };
        if let Some(event) = event {
            self.rows_sharing_an_event += u64::from(std::mem::replace(&mut self.last_event, event) == event);
        }
        tally.keep(1)?;
        reserve(&mut self.cascades.rows, usize::from(row.is_some()))?;
        self.cascades.rows.extend(row);
        self.cascades.origins.extend(tally.origin().map(|event| Origin { event, names }));
        if let Some(missing) = missing {
            reserve(&mut self.cascades.missing, 1)?;
            self.cascades.missing.push(missing);
        }
        if let Some(weight) = weight {
            tally.weigh(weight);
            reserve(&mut self.cascades.weights, 1)?;
            self.cascades.weights.push(weight);
        }
        Ok(())
    }

    fn give_up_missing(&mut self, cause: &str, tally: &mut Tally) {
        if self.layout.missing.take().is_some() {
            tally.note(&Missing::left_out(cause));
            self.cascades.missing.clear();
        }
    }

    /// Takes a batch of rows that is stored by column. A missing value is NaN.
    pub fn take_columns(
        &mut self,
        column: &mut dyn FnMut(usize) -> Result<Vec<f64>, String>,
        tally: &mut Tally,
    ) -> Result<usize, Fault> {
        let (mut columns, rows) = fetch(&self.layout.names, self.layout.columns(), column)?;
        for index in Vec::from_iter(self.layout.optional_columns()) {
            match column(index) {
                Ok(numbers) => columns[index] = numbers,
                Err(_) if Some(index) == self.layout.event_number => {}
                Err(problem) => {
                    let cause =
                        format!("column {} cannot be read ({problem})", self.layout.names[index].shown());
                    self.give_up_missing(&cause, tally);
                }
            }
        }
        (0..rows).try_for_each(|row| {
            let place = Some(Place::Event(tally.read() + 1));
            let taken = self.take_row(
                |index| cell(&columns[index], row),
                &|index| columns[index][row].is_nan(),
                tally,
            );
            tally.count(taken.map_err(|fault| Fault { place, ..fault }))
        })?;
        Ok(rows)
    }

    pub fn finish(self, tally: &mut Tally) -> Result<Collected, Fault> {
        if 3 * self.rows_sharing_an_event > tally.events {
            return Err(Fault::new(ONE_ROW_A_PARTICLE));
        }
        // No collider reaches such energies, but many experiments count in MeV.
        let beyond_the_lhc =
            self.cascades.momenta.iter().filter(|momentum| momentum.components()[0] > 14e3).count();
        if 2 * beyond_the_lhc > self.cascades.momenta.len() {
            tally.note("most energies exceed 14 TeV, so the momenta may be in MeV: if so, use `unit` MeV");
        }
        let (rounding, columns) = (self.rounding(tally), self.layout.account());
        Ok(Collected { cascades: self.cascades, rounding, columns })
    }

    fn rounding(&self, tally: &Tally) -> Rounding {
        self.layout.in_cartesian_gev(tally.rounding())
    }
}

fn in_column(name: &Name, problem: &str) -> Fault {
    Fault::new(problem).of(&format!("column {}", name.shown()))
}

/// The numbers of the wanted columns, each in its own place, and their common length.
fn fetch(
    names: &[Name],
    wanted: impl Iterator<Item = usize>,
    column: &mut dyn FnMut(usize) -> Result<Vec<f64>, String>,
) -> Result<(Vec<Vec<f64>>, usize), Fault> {
    let (mut columns, mut rows) = (vec![Vec::new(); names.len()], None);
    for index in wanted {
        columns[index] = column(index).map_err(|problem| in_column(&names[index], &problem))?;
        let (expected, found) = (*rows.get_or_insert(columns[index].len()), columns[index].len());
        if expected != found {
            return Err(in_column(
                &names[index],
                &format!("expected {expected} values, as the others have, but got {found}"),
            ));
        }
    }
    Ok((columns, rows.unwrap_or(0)))
}

fn cell(column: &[f64], row: usize) -> Result<f64, String> {
    let value = column.get(row).copied().filter(|value| value.is_finite());
    value.ok_or_else(|| "the value is missing or not finite".to_owned())
}

/// The missing momentum of each row, from columns that hold no visibles. No row can be skipped.
pub(crate) fn missing_alone(
    names: &[Name],
    column: &mut dyn FnMut(usize) -> Result<Vec<f64>, String>,
    events: usize,
    options: &ReadOptions,
    tally: &mut Tally,
) -> Result<Vec<[f64; 2]>, Fault> {
    let Some(missing) = Missing::find(names, options, tally).map_err(Fault::new)? else {
        return Ok(Vec::new());
    };
    let indices = missing.columns.map(|column| column.index);
    let (columns, rows) = fetch(names, indices.into_iter(), column)?;
    if rows != events {
        return Err(Fault::new(format!("expected {events} values, one for each event, but got {rows}")));
    }
    let of_row = |row: usize| {
        let [first, second] = indices
            .map(|index| cell(&columns[index], row).map_err(|problem| in_column(&names[index], &problem)));
        missing.components([first?, second?])
    };
    (0..rows)
        .map(|row| of_row(row).map_err(|fault| Fault::at(Place::Event(row as u64 + 1), fault.problem)))
        .collect()
}
