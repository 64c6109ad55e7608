//! Splits the lines of a text table into cells.

use crate::error::Fault;
use crate::text::Lines;
use csv_core::{ReadRecordResult, ReaderBuilder};

/// A space stands for any run of white space.
pub(crate) const DELIMITERS: [u8; 5] = *b",;\t| ";

/// A quoted cell that runs over more lines than this has lost its closing quote.
const MAX_LINES_IN_A_ROW: usize = 20;

/// The header must come within this many lines.
const MAX_PREAMBLE: usize = 1000;

pub(crate) struct Splitter {
    delimiter: u8,
    parser: csv_core::Reader,
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Splitter {
    /// Skips titles and comments, and tries each delimiter on each line until one gives a header.
    pub fn find_header(
        lines: &mut Lines,
        delimiters: &[u8],
        is_header: impl Fn(&[&str]) -> bool,
    ) -> Result<Option<(Self, Vec<String>)>, Fault> {
        for _ in 0..MAX_PREAMBLE {
            if !lines.advance()? {
                break;
            }
            for &delimiter in delimiters {
                let mut splitter = Self::new(delimiter);
                splitter.feed(lines.current().trim_start_matches('#'));
                let mut names = splitter.cells();
                while names.pop_if(|name| name.is_empty()).is_some() {}
                if is_header(&names) {
                    return Ok(Some((Self::new(delimiter), names.into_iter().map(str::to_owned).collect())));
                }
            }
        }
        Ok(None)
    }

    /// Moves to the next row of data, past empty rows, comments and repeats of the header.
    pub fn next_row(&mut self, lines: &mut Lines, names: &[impl AsRef<str>]) -> Result<bool, Fault> {
        while lines.advance()? {
            let line = lines.current().trim_matches(|c: char| c.is_whitespace() || c == '\x1a');
            if line.is_empty() || is_comment(line) {
                continue;
            }
            self.read_row(lines)?;
            let cells = self.cells();
            if cells.iter().all(|cell| cell.is_empty())
                || names.iter().map(AsRef::as_ref).eq(cells.iter().copied())
            {
                continue;
            }
            if cells.len() < names.len() || cells[names.len()..].iter().any(|cell| !cell.is_empty()) {
                let cut_off = if lines.is_unterminated() { ": the file seems cut off" } else { "" };
                return Err(lines.fault(format!(
                    "the row has {} cells, but the header has {}{cut_off}",
                    cells.len(),
                    names.len()
                )));
            }
            return Ok(true);
        }
        Ok(false)
    }

    fn new(delimiter: u8) -> Self {
        Self {
            delimiter,
            parser: ReaderBuilder::new().delimiter(delimiter).build(),
            bytes: Vec::new(),
            ends: Vec::new(),
        }
    }

    /// Takes a line, and says whether the row is complete or goes on inside quotes.
    fn feed(&mut self, line: &str) -> bool {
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
    fn read_row(&mut self, lines: &mut Lines) -> Result<(), Fault> {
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

/// A spreadsheet's error value, such as `#N/A` or `#####`, starts a bad row and not a comment.
fn is_comment(line: &str) -> bool {
    let first = line.split([',', ';', '\t', '|']).next().unwrap_or(line);
    let shouted = !first.contains(|c: char| c.is_lowercase() || c == ' ');
    let error_value =
        first.len() < line.len() && shouted && (first.ends_with(['!', '?', '#']) || first.contains('/'));
    line.starts_with('#') && !error_value
}
