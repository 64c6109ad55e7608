//! What became of the events, as one line.

use crate::data::counts::{Counts, Reason};
use std::fmt;

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.words())
    }
}

impl fmt::Display for Counts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let left_out = if self.left_out.is_empty() { "none".to_owned() } else { self.reasons() };
        write!(
            f,
            "read {} events, used {} cascades, left out {left_out}",
            self.events_read, self.cascades_used
        )?;
        match self.unexplained {
            0 => Ok(()),
            count => write!(f, "; set aside {count} as unexplained"),
        }
    }
}
