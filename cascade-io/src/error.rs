//! What went wrong with a file, and where.

use cascade_runtime::__private::with_flags;
use std::fmt;
use std::path::{Path, PathBuf};

/// A file that could not be read or written.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub struct Error {
    /// The file, or `-` for standard input and output.
    pub file: PathBuf,
    /// Where in the file, if one place is to blame.
    pub place: Option<Place>,
    /// The cause and, where there is one, the remedy.
    pub problem: String,
}

/// A place in a file, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// A line of a text file.
    Line(u64),
    /// An event, or a row of a binary table.
    Event(u64),
}

/// An error that does not know its file yet.
#[derive(Debug)]
pub(crate) struct Fault {
    pub place: Option<Place>,
    pub problem: String,
    /// Whether reading cannot go on after it, even when bad events are skipped.
    pub fatal: bool,
}

impl Fault {
    pub fn new(problem: impl fmt::Display) -> Self {
        Self { place: None, problem: problem.to_string(), fatal: false }
    }

    pub fn at(place: Place, problem: impl fmt::Display) -> Self {
        Self { place: Some(place), ..Self::new(problem) }
    }

    pub fn fatal(self) -> Self {
        Self { fatal: true, ..self }
    }

    /// Adds a remedy or a circumstance, in brackets.
    pub fn remark(self, remark: &str) -> Self {
        Self { problem: format!("{} ({remark})", self.problem), ..self }
    }

    /// Names what it is the fault of.
    pub fn of(self, subject: &str) -> Self {
        Self { problem: format!("{subject}: {}", self.problem), ..self }
    }

    pub fn in_file(self, file: &Path) -> Error {
        Error { file: file.to_owned(), place: self.place, problem: self.problem }
    }
}

impl From<std::io::Error> for Fault {
    fn from(error: std::io::Error) -> Self {
        Self::new(error)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let file = self.file.display();
        match self.place {
            Some(Place::Line(line)) => write!(f, "{file}, line {line}: {}", self.problem),
            Some(Place::Event(event)) => write!(f, "{file}, event {event}: {}", self.problem),
            None => write!(f, "{file}: {}", self.problem),
        }
    }
}

/// A piece of a file, short and safe enough to show in a terminal.
pub(crate) fn printable(text: &str) -> String {
    const LONGEST: usize = 60;
    let shown = text.chars().take(LONGEST).map(|c| if c.is_control() { '\u{fffd}' } else { c });
    shown.chain(text.chars().nth(LONGEST).map(|_| '…')).collect()
}

/// The same in backticks, unless those would make it the name of an option.
pub(crate) fn excerpt(text: &str) -> String {
    let shown = printable(text).replace('`', "'");
    let quoted = format!("`{shown}`");
    if with_flags(&quoted) == quoted { quoted } else { format!("'{shown}'") }
}
