//! CSV and its relatives, as people save them.

use super::{Collected, Collector, Rows};
use crate::error::Fault;
use crate::tally::Tally;
use crate::text::Lines;
use crate::text::number::Cells;
use crate::{ReadOptions, Unit};

/// A last cell that lacks its line end, and this many characters that all before it had, was cut.
const MISSING_CHARACTERS: usize = 4;

pub(crate) fn read(
    mut lines: Lines,
    mut rows: Rows,
    options: &ReadOptions,
    tally: &mut Tally,
) -> Result<Collected, Fault> {
    let header = lines.place();
    let names = names_with_units(&mut lines, &mut rows)?;
    let names: Vec<_> = names.iter().map(String::as_str).collect();
    let mut collector =
        Collector::new(&names, options, tally).map_err(|problem| Fault::at(header, problem))?;
    let ends_in_a_momentum = collector.layout.columns().any(|column| column + 1 == names.len());
    let (mut numbers, mut shortest_last_cell) = (Cells::default(), usize::MAX);
    while let Some(cells) = rows.next(&mut lines) {
        let taken = cells.and_then(|cells| {
            let length = cells[names.len() - 1].len();
            if lines.is_unterminated()
                && ends_in_a_momentum
                && tally.events > 4
                && length + MISSING_CHARACTERS <= shortest_last_cell
            {
                return Err(lines.fault("the file seems cut off in its last number"));
            }
            shortest_last_cell = shortest_last_cell.min(length);
            collector
                .take_row(|column| numbers.number(cells[column]), tally)
                .map_err(|problem| lines.fault(problem))
        });
        tally.count(taken)?;
    }
    Ok(collector.finish(tally))
}

/// Joins a row of units below the header to the names.
fn names_with_units(lines: &mut Lines, rows: &mut Rows) -> Result<Vec<String>, Fault> {
    let mut names = rows.names().to_vec();
    if !lines.advance()? {
        return Ok(names);
    }
    let cells = rows.split(lines.current());
    let is_unit =
        |cell: &String| super::heading::words(cell).first().is_some_and(|word| word.parse::<Unit>().is_ok());
    if cells.iter().any(is_unit) && !cells.iter().any(|cell| cell.starts_with(|c: char| c.is_ascii_digit())) {
        names
            .iter_mut()
            .zip(&cells)
            .filter(|(_, cell)| is_unit(cell))
            .for_each(|(name, unit)| *name = format!("{name} {unit}"));
    } else {
        lines.hold();
    }
    Ok(names)
}
