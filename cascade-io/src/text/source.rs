//! Opens a file or standard input, and undoes gzip and UTF-16.

use super::Lines;
use crate::error::Fault;
use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

/// Enough of a file to tell what it is.
const HEAD: u64 = 512;

/// Containers that are not opened, by their first bytes.
const CONTAINERS: [(&[u8], &str); 6] = [
    (b"PK\x03\x04", "a zip archive or a spreadsheet: unpack it, or save it as CSV"),
    (b"\x28\xb5\x2f\xfd", "compressed with Zstandard: pipe it through `zstdcat`"),
    (b"\xfd7zXZ", "compressed with xz: pipe it through `xzcat`"),
    (b"BZh9", "compressed with bzip2: pipe it through `bzcat`"),
    (b"\x89HDF", "an HDF5 file: save the table as CSV"),
    (b"\xff\xfe\0\0", "UTF-32 text: save it as UTF-8"),
];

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
        if source.head.starts_with(b"\x1f\x8b") {
            source = Self::peek(Box::new(Gunzip(MultiGzDecoder::new(source.into_stream()))))?;
            source.gzipped = true;
        }
        match CONTAINERS.iter().find(|(magic, _)| source.head.starts_with(magic)) {
            Some((_, what)) => Err(Fault::new(format!("this is {what}"))),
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
        read: impl FnOnce(&Path) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        if !self.gzipped && path != Path::new("-") && path.is_file() {
            return read(path);
        }
        let mut copy = tempfile::NamedTempFile::new()?;
        io::copy(&mut self.into_stream(), &mut copy)?;
        read(copy.path())
    }

    fn into_stream(self) -> impl Read {
        Cursor::new(self.head).chain(self.rest)
    }

    /// Numbers and tags are ASCII, so a legacy code page needs no decoding.
    pub fn into_lines(self) -> Lines {
        let unmarked_utf16 = match self.head[..] {
            [1..=127, 0, 1..=127, 0, ..] => Some(UTF_16LE),
            [0, 1..=127, 0, 1..=127, ..] => Some(UTF_16BE),
            _ => None,
        };
        let mut decoder = DecodeReaderBytesBuilder::new();
        decoder.encoding(unmarked_utf16).utf8_passthru(true).strip_bom(true);
        Lines::new(Box::new(decoder.build(self.into_stream())))
    }
}

/// Says that it is the compressed stream which is at fault.
struct Gunzip<R>(MultiGzDecoder<R>);

impl<R: Read> Read for Gunzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let explain = |error| io::Error::other(format!("the gzip stream is cut off or damaged ({error})"));
        self.0.read(buffer).map_err(explain)
    }
}
