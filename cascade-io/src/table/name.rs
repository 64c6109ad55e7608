//! A column's name, and the name that it is read by.

use crate::error::excerpt;

/// What the caller says a column belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    /// A table, where the name alone tells.
    Table,
    /// The record of the visible with this number, from 1. Its other fields may be anything.
    Visible(usize),
    /// The record that holds the missing momentum.
    Missing,
    /// The events' weights.
    Weight,
}

#[derive(Clone, Debug)]
pub(crate) struct Name {
    /// As the user knows it. A field of a visible's record has that visible's number in front.
    pub given: String,
    pub part: Part,
    pub read_as: String,
    pub is_mapped: bool,
}

impl Name {
    pub fn new(part: Part, field: &str) -> Self {
        let given = match part {
            Part::Visible(number) => format!("{number}.{field}"),
            _ => field.to_owned(),
        };
        Self { given, part, read_as: field.to_owned(), is_mapped: false }
    }

    pub fn of_a_table(names: &[&str]) -> Vec<Self> {
        names.iter().map(|name| Self::new(Part::Table, name)).collect()
    }

    /// Whether it is a field of a record, as `jet.pt` is.
    pub fn is_nested(&self) -> bool {
        self.given.contains('.')
    }

    pub fn shown(&self) -> String {
        excerpt(&self.given)
    }
}

/// The first few of these columns, for a message.
pub(super) fn listed(names: &[Name], columns: impl IntoIterator<Item = usize>) -> String {
    const MOST: usize = 20;
    let shown: Vec<_> = columns.into_iter().map(|column| names[column].shown()).collect();
    shown[..shown.len().min(MOST)].join(", ") + if shown.len() > MOST { ", …" } else { "" }
}
