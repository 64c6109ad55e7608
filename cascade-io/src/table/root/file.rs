//! A ROOT file's directories, keys and compressed records.

use super::bytes::{Bytes, Flaw, Parsed};
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use twox_hash::XxHash64;

/// Records from these versions on have 64-bit offsets.
const LARGE_FILE: u64 = 1_000_000;
const LARGE_RECORD: u64 = 1000;

/// The search for trees stops after so many directories.
const MAX_DIRECTORIES: usize = 1000;

/// Enough for the fixed part of any header.
const HEAD: u64 = 64;

pub(super) struct RootFile(pub File);

/// The label of a record.
pub(super) struct Key {
    pub class: String,
    /// With the names of the directories above it.
    pub name: String,
    pub cycle: u64,
    pub start: u64,
    pub length: u64,
}

fn offset(bytes: &mut Bytes, large: bool) -> Parsed<u64> {
    bytes.number(if large { 8 } else { 4 })
}

impl Key {
    fn parse(bytes: &mut Bytes, directory: &str) -> Parsed<Self> {
        bytes.take(4)?;
        let large = bytes.number(2)? > LARGE_RECORD;
        bytes.take(8)?;
        let (length, cycle) = (bytes.number(2)?, bytes.number(2)?);
        let (start, _parent) = (offset(bytes, large)?, offset(bytes, large)?);
        let (class, name, _title) = (bytes.text()?, bytes.text()?, bytes.text()?);
        Ok(Self { class, name: format!("{directory}{name}"), cycle, start, length })
    }
}

impl RootFile {
    /// Up to `length` bytes.
    fn read(&self, start: u64, length: u64) -> Parsed<Vec<u8>> {
        let (mut file, mut bytes) = (&self.0, Vec::new());
        file.seek(SeekFrom::Start(start))?;
        file.take(length).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// The keys of all directories.
    pub fn keys(&self) -> Parsed<Vec<Key>> {
        let head = self.read(4, HEAD)?;
        let mut head = Bytes::new(&head, 0);
        let (large, begin) = (head.number(4)? >= LARGE_FILE, head.number(4)?);
        let (_end, _free) = (offset(&mut head, large)?, offset(&mut head, large)?);
        head.take(8)?;
        let (mut directories, mut keys) = (vec![(begin + head.number(4)?, String::new())], Vec::new());
        for _ in 0..MAX_DIRECTORIES {
            let Some((start, path)) = directories.pop() else { break };
            for key in self.directory(start, &path)? {
                match key.class.starts_with("TDirectory") {
                    true => {
                        directories.push((key.start.saturating_add(key.length), format!("{}/", key.name)))
                    }
                    false => keys.push(key),
                }
            }
        }
        Ok(keys)
    }

    fn directory(&self, start: u64, path: &str) -> Parsed<Vec<Key>> {
        let head = self.read(start, HEAD)?;
        let mut head = Bytes::new(&head, 0);
        let large = head.number(2)? > LARGE_RECORD;
        head.take(8)?;
        let (length, _) = (head.number(4)?, head.take(4)?);
        let (_own, _parent) = (offset(&mut head, large)?, offset(&mut head, large)?);
        let list = match offset(&mut head, large)? {
            0 => return Ok(Vec::new()),
            start => self.read(start, length)?,
        };
        let mut list = Bytes::new(&list, 0);
        Key::parse(&mut list, "")?;
        (0..list.number(4)?).map(|_| Key::parse(&mut list, path)).collect()
    }

    /// The content of the record whose key starts here.
    pub fn record(&self, start: u64) -> Parsed<Vec<u8>> {
        let head = self.read(start, HEAD)?;
        let mut head = Bytes::new(&head, 0);
        let (stored, _, length, _) = (head.number(4)?, head.take(2)?, head.number(4)?, head.take(4)?);
        let key_length = head.number(2)?;
        let stored = stored.checked_sub(key_length).ok_or(Flaw::Damaged)?;
        let bytes = self.read(start + key_length, stored)?;
        let content = if stored < length { decompress(&bytes, length)? } else { bytes };
        if content.len() as u64 >= length { Ok(content) } else { Err(Flaw::Damaged) }
    }

    /// The content of a basket, whose key must state the number of entries that the branch expects in it.
    pub fn basket(&self, start: u64, entries: u64) -> Parsed<Vec<u8>> {
        let key_length = Bytes::new(&self.read(start.saturating_add(14), 2)?, 0).number(2)?;
        // The key ends in that number, the length of the content and a flag.
        let stated = self.read(start.saturating_add(key_length).saturating_sub(9), 4)?;
        if Bytes::new(&stated, 0).number(4)? == entries { self.record(start) } else { Err(Flaw::Damaged) }
    }
}

/// Each block starts with its algorithm, a method byte, and its two sizes in three bytes each.
fn decompress(blocks: &[u8], total: u64) -> Parsed<Vec<u8>> {
    let (mut blocks, mut content) = (Bytes::new(blocks, 0), Vec::new());
    let too_large = |_| Flaw::Unsupported(format!("a record of {total} bytes does not fit in memory"));
    content.try_reserve_exact(total as usize).map_err(too_large)?;
    while !blocks.rest.is_empty() {
        let algorithm = &blocks.take(3)?[..2];
        let [stored, length] = [blocks.number(3)?, blocks.number(3)?].map(|size| size.swap_bytes() >> 40);
        let block = decompress_block(algorithm, blocks.take(stored)?, length)?;
        if block.len() as u64 != length || content.len() as u64 + length > total {
            return Err(Flaw::Damaged);
        }
        content.extend(block);
    }
    Ok(content)
}

fn decompress_block(algorithm: &[u8], block: &[u8], length: u64) -> Parsed<Vec<u8>> {
    match algorithm {
        b"ZL" => {
            // Asking for one byte more makes the decoder reach its checksum.
            let mut content = Vec::with_capacity(length as usize + 1);
            let read = flate2::bufread::ZlibDecoder::new(block).take(length + 1).read_to_end(&mut content);
            read.map(|_| content).map_err(|_| Flaw::WrongChecksum)
        }
        b"ZS" => Ok(zstd::bulk::decompress(block, length as usize)?),
        b"L4" => {
            let (checksum, block) = block.split_first_chunk().ok_or(Flaw::Damaged)?;
            if XxHash64::oneshot(0, block) != u64::from_be_bytes(*checksum) {
                return Err(Flaw::WrongChecksum);
            }
            lz4_flex::decompress(block, length as usize).map_err(|_| Flaw::Damaged)
        }
        b"XZ" | b"CS" => Err(Flaw::Unsupported(
            "it is compressed with LZMA or ROOT's oldest algorithm: recompress it with `hadd -f505 new.root old.root`"
                .to_owned(),
        )),
        _ => Err(Flaw::Damaged),
    }
}
