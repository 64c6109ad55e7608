//! Splits the lines of a text table into cells.

use crate::error::Fault;
use crate::text::Lines;
use csv_core::{ReadRecordResult, ReaderBuilder};

/// A space stands for any run of white space.
pub(super) const DELIMITERS: [u8; 5] = *b",;\t| ";

/// A quoted cell that runs over more lines than this has lost its closing quote.
const MAX_LINES_IN_A_ROW: usize = 20;

pub(super) struct Splitter {
    delimiter: u8,
    parser: csv_core::Reader,
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Splitter {
    pub fn new(delimiter: u8) -> Self {
        Self {
            delimiter,
            parser: ReaderBuilder::new().delimiter(delimiter).build(),
            bytes: Vec::new(),
            ends: Vec::new(),
        }
    }

    /// Takes a line, and says whether the row is complete or goes on inside quotes.
    pub fn feed(&mut self, line: &str) -> bool {
        if self.delimiter == b' ' {
            for word in line.split_whitespace() {
                self.bytes.extend(word.bytes());
                self.ends.push(self.bytes.len());
            }
            return true;
        }
        let mut complete = false;
        for input in [line.as_bytes(), b"\n"].into_iter().filter(|input| !input.is_empty()) {
            let (bytes, ends) = (self.bytes.len(), self.ends.len());
            self.bytes.resize(bytes + input.len() + 1, 0);
            self.ends.resize(ends + input.len() + 1, 0);
            let (result, _, written, ended) =
                self.parser.read_record(input, &mut self.bytes[bytes..], &mut self.ends[ends..]);
            self.bytes.truncate(bytes + written);
            self.ends.truncate(ends + ended);
            complete = result == ReadRecordResult::Record;
        }
        complete
    }

    /// Reads the row that starts on the current line.
    pub fn read_row(&mut self, lines: &mut Lines) -> Result<(), Fault> {
        self.bytes.clear();
        self.ends.clear();
        let start = lines.place();
        for _ in 0..MAX_LINES_IN_A_ROW {
            if self.feed(lines.current()) {
                return Ok(());
            }
            if !lines.advance()? {
                break;
            }
        }
        Err(Fault::at(start, "a quotation mark opens here and is not closed"))
    }

    /// The cells of the row, trimmed.
    pub fn cells(&self) -> Vec<&str> {
        let starts = [0].into_iter().chain(self.ends.iter().copied());
        let cells =
            starts.zip(&self.ends).map(|(start, &end)| str::from_utf8(&self.bytes[start..end]).unwrap_or(""));
        cells
            .map(|cell| cell.trim_matches(|c: char| c.is_whitespace() || "\"\u{feff}\u{200b}".contains(c)))
            .collect()
    }
}
