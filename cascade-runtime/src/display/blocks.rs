//! Results as paragraphs and tables, for the terminal and for HTML, and numbers rounded for them.

use std::fmt;

/// One piece of a printed result.
pub enum Block {
    /// A paragraph.
    Text(String),
    /// A table.
    Table(Table),
}

/// A result that can be shown to people.
pub trait Blocks {
    /// Its pieces, in order.
    fn blocks(&self) -> Vec<Block>;

    /// As the terminal shows it.
    fn to_text(&self) -> String {
        let texts = self.blocks().into_iter().map(|block| match block {
            Block::Text(text) => text,
            Block::Table(table) => table.to_string(),
        });
        texts.collect::<Vec<_>>().join("\n\n")
    }
}

/// Text is set to the left and numbers to the right.
pub struct Table {
    /// The headings first.
    pub rows: Vec<Vec<String>>,
    /// How many columns, from the left, hold text.
    pub text_columns: usize,
}

impl Table {
    /// A table with only its headings.
    pub fn new(headings: &[&str]) -> Self {
        Self { rows: vec![headings.iter().map(|&heading| heading.to_owned()).collect()], text_columns: 1 }
    }

    /// How many columns hold text. The default is the first alone.
    #[must_use]
    pub fn text_columns(self, text_columns: usize) -> Self {
        Self { text_columns, ..self }
    }

    /// The table with these rows added, as a block.
    pub fn with_rows(mut self, rows: impl IntoIterator<Item = Vec<String>>) -> Block {
        self.rows.extend(rows);
        Block::Table(self)
    }

    /// Adds a row, which may be short.
    pub fn row(&mut self, cells: Vec<String>) {
        self.rows.push(cells);
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = |column: usize| {
            let cells = self.rows.iter().filter_map(|row| row.get(column));
            cells.map(|cell| cell.chars().count()).max().unwrap_or(0)
        };
        let widths: Vec<_> = (0..self.rows[0].len()).map(width).collect();
        let lines = self.rows.iter().map(|row| {
            let cells = row.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| match column {
                0 => format!("{cell:<width$}"),
                _ if column < self.text_columns => format!("   {cell:<width$}"),
                _ => format!("   {cell:>width$}"),
            });
            cells.collect::<String>().trim_end().to_owned()
        });
        f.write_str(&lines.collect::<Vec<_>>().join("\n"))
    }
}

/// The decimals that show `digits` significant digits of a value.
pub fn decimals(value: f64, digits: i32) -> usize {
    if value.is_normal() {
        (digits - 1 - value.abs().log10().floor() as i32).clamp(0, 15) as usize
    } else {
        0
    }
}

/// A value to so many significant digits. Only one of over nine digits gets an exponent.
pub fn significant(value: f64, digits: i32) -> String {
    match value.abs() < 1e9 {
        true => format!("{value:.*}", decimals(value, digits)),
        false => format!("{value:.*e}", (digits - 1).max(0) as usize),
    }
}
