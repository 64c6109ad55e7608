//! Opens a file or standard input, and undoes gzip and UTF-16.

use super::gzip::{self, Gunzip};
use super::{Lines, foreign};
use crate::error::Fault;
use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

/// Enough of a file to tell what it is.
const HEAD: u64 = 512;

/// A file may have been gzipped again on its way, but not more often than this.
const MAX_GZIP_LAYERS: usize = 3;

/// A stream whose first bytes have been looked at.
pub(crate) struct Source {
    head: Vec<u8>,
    rest: Box<dyn Read>,
    gzipped: bool,
}

impl Source {
    pub fn open(path: &Path) -> Result<Self, Fault> {
        match path == Path::new("-") {
            true => Self::new(Box::new(io::stdin())),
            false => Self::new(Box::new(File::open(path)?)),
        }
    }

    fn new(stream: Box<dyn Read>) -> Result<Self, Fault> {
        let mut source = Self::peek(stream)?;
        for _ in 0..MAX_GZIP_LAYERS {
            if source.head.starts_with(gzip::MAGIC) {
                source = Self { gzipped: true, ..Self::peek(Box::new(Gunzip::new(source.into_stream())))? };
            }
        }
        match foreign::by_first_bytes(&source.head) {
            Some(problem) => Err(Fault::new(problem)),
            None if source.head.is_empty() => Err(Fault::new("the file is empty")),
            None => Ok(source),
        }
    }

    fn peek(mut rest: Box<dyn Read>) -> io::Result<Self> {
        let mut head = Vec::new();
        rest.by_ref().take(HEAD).read_to_end(&mut head)?;
        Ok(Self { head, rest, gzipped: false })
    }

    pub fn starts_with(&self, magic: &[u8]) -> bool {
        self.head.starts_with(magic)
    }

    /// For readers that must seek. A stream is first copied to a temporary file.
    pub fn read_as_file<T>(
        self,
        path: &Path,
        max_gap: f64,
        read: impl FnOnce(&Path) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        if !self.gzipped && path != Path::new("-") && path.is_file() {
            return read(path);
        }
        let mut copy = tempfile::NamedTempFile::new()?;
        let limit = (max_gap * 1e9) as u64;
        if io::copy(&mut self.into_stream().take(limit), &mut copy)? == limit {
            return Err(Fault::new(format!(
                "this format must be copied to a file before it is read, and is longer than the limit of \
                 {max_gap:?} GB: unpack it to a plain file, or raise the limit with `max_gap`"
            )));
        }
        read(copy.path())
    }

    fn into_stream(self) -> impl Read {
        Cursor::new(self.head).chain(self.rest)
    }

    /// Numbers and tags are ASCII, so a legacy code page needs no decoding.
    pub fn into_lines(self, max_gap: f64) -> Lines {
        let unmarked_utf16 = match self.head[..] {
            [1..=127, 0, 1..=127, 0, ..] => Some(UTF_16LE),
            [0, 1..=127, 0, 1..=127, ..] => Some(UTF_16BE),
            _ => None,
        };
        let mut decoder = DecodeReaderBytesBuilder::new();
        decoder.encoding(unmarked_utf16).utf8_passthru(true).strip_bom(true);
        Lines::new(Box::new(decoder.build(self.into_stream())), max_gap)
    }
}
