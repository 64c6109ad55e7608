//! CSV and its relatives, as people save them.

use super::heading::{Stated, words};
use super::{Collected, Collector, Rows};
use crate::ReadOptions;
use crate::error::Fault;
use crate::tally::Tally;
use crate::text::Lines;
use crate::text::number::Cells;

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
    let mut collector = Collector::new(&names, Some(header), options, tally)?;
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
                .take_row(|column| numbers.number(cells[column]), &|column| is_empty(cells[column]), tally)
                .map_err(|fault| Fault { place: Some(lines.place()), ..fault })
        });
        if taken.is_err() {
            lines.note_bad_row();
        }
        tally.count(taken)?;
        lines.note_yield(tally.yielded());
    }
    collector.finish(tally)
}

/// As pandas, R, numpy and databases write a missing value.
fn is_empty(cell: &str) -> bool {
    ["", "nan", "-nan", "na", "n/a", "<na>", "none", "null"]
        .iter()
        .any(|word| cell.eq_ignore_ascii_case(word))
}

/// Joins a row of units below the header to the names.
fn names_with_units(lines: &mut Lines, rows: &mut Rows) -> Result<Vec<String>, Fault> {
    let mut names = rows.names().to_vec();
    if !lines.advance()? {
        return Ok(names);
    }
    let cells = rows.split(lines.current());
    let is_unit = |cell: &String| words(cell).first().is_some_and(|word| Stated::parse(word).is_some());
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
