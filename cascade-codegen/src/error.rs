//! A mistake in the description of a chain.

use std::fmt;
use std::ops::Range;

/// What is wrong with the description of a chain, where, and how to mend it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ChainError {
    pub(crate) message: String,
    pub(crate) source: String,
    /// The guilty bytes of `source`.
    pub(crate) place: Range<usize>,
}

impl fmt::Display for ChainError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        if self.source.trim().is_empty() {
            return Ok(());
        }
        let indent = " ".repeat(self.source[..self.place.start].chars().count());
        let carets = "^".repeat(self.source[self.place.clone()].chars().count().max(1));
        let line = self.source.replace(char::is_control, " ");
        write!(f, "\n    {line}\n    {indent}{carets}")
    }
}

impl std::error::Error for ChainError {}
