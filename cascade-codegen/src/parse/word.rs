//! A piece of the source, which remembers its place for diagnostics.

use crate::error::ChainError;
use std::ops::Range;

#[derive(Clone, Debug)]
pub(crate) struct Word<'a> {
    source: &'a str,
    place: Range<usize>,
}

impl<'a> Word<'a> {
    pub(super) fn whole(source: &'a str) -> Self {
        Self { source, place: 0..source.len() }
    }

    pub fn text(&self) -> &'a str {
        &self.source[self.place.clone()]
    }

    pub fn error(&self, message: impl Into<String>) -> ChainError {
        ChainError { message: message.into(), source: self.source.to_owned(), place: self.place.clone() }
    }

    /// `part` must be a slice of the source.
    pub(super) fn narrow(&self, part: &'a str) -> Self {
        let start = part.as_ptr().addr() - self.source.as_ptr().addr();
        Self { source: self.source, place: start..start + part.len() }
    }

    pub(super) fn split(&self, separator: char) -> impl Iterator<Item = Self> {
        self.text().split(separator).map(|part| self.narrow(part.trim()))
    }

    pub(super) fn words(&self) -> Vec<Self> {
        self.text().split_whitespace().map(|part| self.narrow(part)).collect()
    }
}
