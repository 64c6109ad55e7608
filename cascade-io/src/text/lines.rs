//! Numbered lines of bounded length, ended by LF, CRLF or CR.

use crate::error::{Fault, Place};
use std::io::{BufRead, BufReader, Read};

pub(crate) const MAX_LINE_BYTES: usize = 4 << 20;

/// Going through a line takes about as long as so many bytes do.
const LEAST_LINE_COST: u64 = 100;

pub(crate) struct Lines {
    stream: BufReader<Box<dyn Read>>,
    line: String,
    number: u64,
    /// The byte that ended the current line, unless the file did.
    ending: Option<u8>,
    held: bool,
    /// What the reader last said it has found, the bytes since that changed, and their limit in GB.
    yielded: u64,
    gap: u64,
    max_gap: f64,
}

impl Lines {
    pub fn new(stream: Box<dyn Read>, max_gap: f64) -> Self {
        Self {
            stream: BufReader::with_capacity(1 << 16, stream),
            line: String::new(),
            number: 0,
            ending: None,
            held: false,
            yielded: 0,
            gap: 0,
            max_gap,
        }
    }

    /// Moves to the next line, and says whether there was one.
    pub fn advance(&mut self) -> Result<bool, Fault> {
        if std::mem::take(&mut self.held) {
            return Ok(true);
        }
        let place = Place::Line(self.number + 1);
        let mut bytes = std::mem::take(&mut self.line).into_bytes();
        bytes.clear();
        let mut after_return = self.ending.take() == Some(b'\r');
        while self.ending.is_none() {
            let buffer = self.stream.fill_buf().map_err(|error| Fault::at(place, error).fatal())?;
            if buffer.is_empty() {
                break;
            }
            let start = usize::from(std::mem::take(&mut after_return) && buffer[0] == b'\n');
            let end =
                memchr::memchr2(b'\n', b'\r', &buffer[start..]).map_or(buffer.len(), |found| start + found);
            bytes.extend_from_slice(&buffer[start..end]);
            self.ending = buffer.get(end).copied();
            self.stream.consume(end + usize::from(self.ending.is_some()));
            if bytes.len() > MAX_LINE_BYTES {
                return Err(Fault::at(
                    place,
                    "the line is longer than the limit of 4 MiB, so this is no event file",
                )
                .fatal());
            }
        }
        self.gap += LEAST_LINE_COST.max(bytes.len() as u64);
        if self.gap as f64 > self.max_gap * 1e9 {
            return Err(self.barren());
        }
        let found = self.ending.is_some() || !bytes.is_empty();
        self.number += u64::from(found);
        self.line = String::from_utf8(bytes)
            .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned());
        Ok(found)
    }

    #[cold]
    fn barren(&self) -> Fault {
        let gigabytes = self.max_gap;
        let problem = format!(
            "no cascade has come for the limit of {gigabytes:?} GB, with each line counted as {LEAST_LINE_COST} bytes \
             or more: check the file and the chain, or raise the limit with `max_gap`"
        );
        self.fault(problem).fatal()
    }

    /// Takes a count of what has been found. Reading ends if it stays the same for too long.
    pub fn note_yield(&mut self, yielded: u64) {
        if std::mem::replace(&mut self.yielded, yielded) != yielded {
            self.gap = 0;
        }
    }

    /// Explaining a bad row takes as long as going through ten good ones.
    pub fn note_bad_row(&mut self) {
        self.gap += 10 * LEAST_LINE_COST;
    }

    /// Makes the next [`advance`](Self::advance) stay on this line.
    pub fn hold(&mut self) {
        self.held = true;
    }

    pub fn current(&self) -> &str {
        &self.line
    }

    pub fn place(&self) -> Place {
        Place::Line(self.number)
    }

    /// Whether the file stops in the middle of the current line.
    pub fn is_unterminated(&self) -> bool {
        self.ending.is_none()
    }

    pub fn fault(&self, problem: impl std::fmt::Display) -> Fault {
        Fault::at(self.place(), problem)
    }
}
