//! What became of a table's columns.

use crate::error::printable;
use cascade_runtime::__private::{Block, Table};
use serde::Serialize;

/// The terminal shows so many of the unused ones. The field holds all.
const UNUSED_SHOWN: usize = 40;

/// Which column of a table became what, and which were not used.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Columns {
    /// The file that holds the table.
    pub file: String,
    /// Those that were read: the visibles', the missing momentum's and the weight.
    pub used: Vec<UsedColumn>,
    /// The names of all others.
    pub unused: Vec<String>,
    /// The names that were mapped but are not in it, if [that is allowed](crate::ReadOptions::optional_columns).
    pub absent: Vec<String>,
}

/// One column that was read.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct UsedColumn {
    /// Its name in the table.
    pub name: String,
    /// What it was read as, such as `pt of visible 1`, `missing phi` or `weight`.
    pub meaning: String,
    /// The unit that its numbers were taken in, if they have one.
    pub unit: Option<String>,
}

impl Columns {
    pub(crate) fn blocks(&self) -> Vec<Block> {
        let row = |it: &UsedColumn| {
            vec![printable(&it.name), it.meaning.clone(), it.unit.clone().unwrap_or_default()]
        };
        let used =
            Table::new(&["column", "read as", "unit"]).text_columns(3).with_rows(self.used.iter().map(row));
        let mut unused: Vec<_> = self.unused.iter().take(UNUSED_SHOWN).map(|name| printable(name)).collect();
        if self.unused.len() > UNUSED_SHOWN {
            unused.push(format!("and {} more", self.unused.len() - UNUSED_SHOWN));
        }
        let unused = (!unused.is_empty()).then(|| Block::Text(format!("not used: {}", unused.join(", "))));
        [used].into_iter().chain(unused).collect()
    }
}
