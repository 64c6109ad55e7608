//! Tables: one cascade a row, four columns a visible.

pub(crate) mod delimited;
mod guard;
mod heading;
mod layout;
pub(crate) mod parquet;
pub(crate) mod root;
mod rows;

pub(crate) use layout::is_header;
pub(crate) use rows::Rows;

use crate::ReadOptions;
use crate::error::{Fault, Place, excerpt};
use crate::tally::Tally;
use cascade_runtime::{Momentum, Rounding};
use layout::Layout;

/// The cascades of one table.
pub(crate) struct Collected {
    pub particles: Vec<String>,
    pub momenta: Vec<Momentum>,
    pub rounding: Rounding,
}

/// Turns rows into momenta, whatever stores them.
pub(crate) struct Collector {
    layout: Layout,
    names: Vec<String>,
    momenta: Vec<Momentum>,
}

impl Collector {
    pub fn new(names: &[&str], options: &ReadOptions, tally: &mut Tally) -> Result<Self, String> {
        let layout = Layout::new(names, options, tally)?;
        Ok(Self { layout, names: names.iter().map(|&name| name.to_owned()).collect(), momenta: Vec::new() })
    }

    /// `cell` gives the number in a column. A bad row leaves nothing behind.
    fn take_row(
        &mut self,
        mut cell: impl FnMut(usize) -> Result<f64, String>,
        tally: &mut Tally,
    ) -> Result<(), String> {
        let mut cell = |column: usize| {
            cell(column).map_err(|problem| format!("column {}: {problem}", excerpt(&self.names[column])))
        };
        let momentum = |visible: &layout::Visible| {
            let [a, b, c, last] = visible.columns;
            let values = [cell(a)?, cell(b)?, cell(c)?, cell(last)?];
            tally.store(&values[..3]);
            visible.momentum(values)
        };
        let momenta = self.layout.visibles.iter().map(momentum).collect::<Result<Vec<_>, _>>()?;
        self.layout.weight.map(cell).transpose()?.into_iter().for_each(|weight| tally.weigh(weight));
        self.momenta.extend(momenta);
        Ok(())
    }

    /// Takes a batch of rows that is stored by column. A missing value is NaN.
    pub fn take_columns(
        &mut self,
        mut column: impl FnMut(usize) -> Result<Vec<f64>, String>,
        tally: &mut Tally,
    ) -> Result<usize, Fault> {
        let mut columns = vec![Vec::new(); self.names.len()];
        let mut rows = None;
        for index in self.layout.columns() {
            let name = excerpt(&self.names[index]);
            columns[index] =
                column(index).map_err(|problem| Fault::new(format!("column {name}: {problem}")))?;
            if *rows.get_or_insert(columns[index].len()) != columns[index].len() {
                return Err(Fault::new(format!("column {name} differs from the others in its length")));
            }
        }
        let rows = rows.unwrap_or(0);
        (0..rows).try_for_each(|row| {
            let place = Place::Event(tally.events + tally.skipped + 1);
            let cell = |index: usize| {
                Some(columns[index][row])
                    .filter(|it: &f64| it.is_finite())
                    .ok_or("the value is missing or not finite".to_owned())
            };
            let taken = self.take_row(cell, tally);
            tally.count(taken.map_err(|problem| Fault::at(place, problem)))
        })?;
        Ok(rows)
    }

    pub fn finish(self, tally: &mut Tally) -> Collected {
        // No collider reaches such energies, but many experiments count in MeV.
        let beyond_the_lhc = self.momenta.iter().filter(|momentum| momentum.components()[0] > 14e3).count();
        if 2 * beyond_the_lhc > self.momenta.len() {
            tally.note("most energies exceed 14 TeV, so the momenta may be in MeV: if so, use --unit MeV");
        }
        let particles = self.layout.visibles.iter().map(|visible| visible.name.clone()).collect();
        Collected {
            particles,
            rounding: self.layout.in_cartesian_gev(tally.rounding()),
            momenta: self.momenta,
        }
    }
}
