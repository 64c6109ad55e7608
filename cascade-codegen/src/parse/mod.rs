//! From what the user wrote to a list of decays.

mod counts;
mod decays;
mod invocation;

pub(crate) use invocation::Invocation;

use crate::{ChainError, DecayGraph};
use std::ops::Range;
use std::str::FromStr;

/// A piece of the source, which remembers its place for diagnostics.
#[derive(Clone, Debug)]
pub(crate) struct Word<'a> {
    source: &'a str,
    place: Range<usize>,
}

impl<'a> Word<'a> {
    pub fn text(&self) -> &'a str {
        &self.source[self.place.clone()]
    }

    pub fn error(&self, message: impl Into<String>) -> ChainError {
        ChainError { message: message.into(), source: self.source.to_owned(), place: self.place.clone() }
    }

    /// `part` must be a slice of the source.
    fn narrow(&self, part: &'a str) -> Self {
        let start = part.as_ptr().addr() - self.source.as_ptr().addr();
        Self { source: self.source, place: start..start + part.len() }
    }

    fn split(&self, separator: char) -> impl Iterator<Item = Self> {
        self.text().split(separator).map(|part| self.narrow(part.trim()))
    }

    fn words(&self) -> Vec<Self> {
        self.text().split_whitespace().map(|part| self.narrow(part)).collect()
    }
}

impl FromStr for DecayGraph {
    type Err = ChainError;

    /// Reads `2+2+3` or `go > q sq, sq > q n2, n2 > l l n1`.
    fn from_str(source: &str) -> Result<Self, ChainError> {
        let whole = Word { source, place: 0..source.len() };
        if source.trim().is_empty() {
            Err(whole.error("the chain is empty: give the daughters of each stage, as in 2+2+3"))
        } else if source.contains(decays::ARROWS) {
            Self::from_decays(&decays::parse(&whole)?)
        } else {
            Self::from_counts(&counts::parse(&whole)?)
        }
    }
}
