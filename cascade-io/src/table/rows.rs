//! Splits the lines of a text table into cells.

use crate::error::Fault;
use crate::text::Lines;
use csv_core::{ReadRecordResult, ReaderBuilder};

/// A space stands for any run of white space.
const DELIMITERS: [u8; 5] = *b",;\t| ";

/// A quoted cell that runs over more lines than this has lost its closing quote.
const MAX_LINES_IN_A_ROW: usize = 20;

/// The rows below a header.
pub(crate) struct Rows {
    names: Vec<String>,
    splitter: Splitter,
}

impl Rows {
    /// Tries each delimiter on the current line, until one makes it a header.
    pub fn at_header(lines: &Lines, is_header: impl Fn(&[&str]) -> bool) -> Option<Self> {
        DELIMITERS.into_iter().find_map(|delimiter| {
            let mut rows = Self { names: Vec::new(), splitter: Splitter::new(delimiter) };
            rows.names = rows.split(lines.current().trim_start_matches('#'));
            while rows.names.pop_if(|name| name.is_empty()).is_some() {}
            is_header(&rows.names.iter().map(String::as_str).collect::<Vec<_>>()).then_some(rows)
        })
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The cells of a line on its own.
    pub fn split(&self, line: &str) -> Vec<String> {
        let mut splitter = Splitter::new(self.splitter.delimiter);
        splitter.feed(line);
        splitter.cells().map(str::to_owned).collect()
    }

    /// The next row of data, past empty rows, comments and repeats of the header.
    pub fn next(&mut self, lines: &mut Lines) -> Option<Result<Vec<&str>, Fault>> {
        match self.advance(lines) {
            Ok(found) => found.then(|| Ok(self.splitter.cells().collect())),
            Err(fault) => Some(Err(fault)),
        }
    }

    fn advance(&mut self, lines: &mut Lines) -> Result<bool, Fault> {
        while lines.advance()? {
            let line = lines.current().trim_matches(|c: char| c.is_whitespace() || c == '\x1a');
            if line.is_empty() || is_comment(line) {
                continue;
            }
            self.splitter.read_row(lines)?;
            let cells = || self.splitter.cells();
            if cells().all(str::is_empty) || cells().eq(self.names.iter().map(String::as_str)) {
                continue;
            }
            let (found, expected) = (self.splitter.ends.len(), self.names.len());
            if found < expected || !cells().skip(expected).all(str::is_empty) {
                let cut_off = if lines.is_unterminated() { ": the file seems cut off" } else { "" };
                return Err(
                    lines.fault(format!("the row has {found} cells, but the header has {expected}{cut_off}"))
                );
            }
            return Ok(true);
        }
        Ok(false)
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

struct Splitter {
    delimiter: u8,
    parser: csv_core::Reader,
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Splitter {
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
        // Skipping this would take an unknown number of good rows with it.
        Err(Fault::at(start, "a quotation mark opens here and is not closed").fatal())
    }

    /// The cells of the row, trimmed.
    fn cells(&self) -> impl Iterator<Item = &str> {
        let starts = [0].into_iter().chain(self.ends.iter().copied());
        let cells =
            starts.zip(&self.ends).map(|(start, &end)| str::from_utf8(&self.bytes[start..end]).unwrap_or(""));
        cells.map(|cell| cell.trim_matches(|c: char| c.is_whitespace() || "\"\u{feff}\u{200b}".contains(c)))
    }
}
