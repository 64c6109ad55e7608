//! Numbered lines of bounded length, ended by LF, CRLF or CR.

use crate::error::{Fault, Place};
use std::io::{BufRead, BufReader, Read};

pub(crate) const MAX_LINE_BYTES: usize = 4 << 20;

pub(crate) struct Lines {
    stream: BufReader<Box<dyn Read>>,
    line: String,
    number: u64,
    /// The byte that ended the current line, unless the file did.
    ending: Option<u8>,
    held: bool,
}

impl Lines {
    pub fn new(stream: Box<dyn Read>) -> Self {
        Self {
            stream: BufReader::with_capacity(1 << 16, stream),
            line: String::new(),
            number: 0,
            ending: None,
            held: false,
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
        let found = self.ending.is_some() || !bytes.is_empty();
        self.number += u64::from(found);
        self.line = String::from_utf8(bytes)
            .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned());
        Ok(found)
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
