//! The numbers of a flat branch, a basket at a time.

use super::bytes::{Flaw, Parsed};
use super::file::RootFile;

/// The bytes of one number, and how to decode them.
pub(super) type Format = (usize, fn(u64) -> f64);

pub(super) enum Basket {
    InFile {
        start: u64,
        entries: u64,
    },
    /// One that was still in memory when the tree was saved, and is kept in the tree's own record.
    InTree(Vec<u8>),
}

impl Basket {
    /// The numbers stand at the end of such a basket.
    pub fn in_tree(bytes: &[u8], entries: u64, (size, _): Format) -> Parsed<Self> {
        let start =
            (bytes.len() as u64).checked_sub(entries.saturating_mul(size as u64)).ok_or(Flaw::Damaged)?;
        Ok(Self::InTree(bytes[start as usize..].to_vec()))
    }
}

pub(super) struct Numbers {
    format: Format,
    baskets: std::vec::IntoIter<Basket>,
    /// The current basket, and the bytes of it that are used up.
    bytes: Vec<u8>,
    used: usize,
    /// The tree's entries that are still to come. The baskets may hold more.
    left: u64,
}

impl Numbers {
    pub fn new(format: Format, baskets: Vec<Basket>, entries: u64) -> Self {
        Self { format, baskets: baskets.into_iter(), bytes: Vec::new(), used: 0, left: entries }
    }

    /// The next `count` entries, or as many as are left.
    pub fn next(&mut self, file: &RootFile, count: u64) -> Parsed<Vec<f64>> {
        let ((size, decode), count) = (self.format, count.min(self.left));
        self.left -= count;
        let mut numbers = Vec::with_capacity(count as usize);
        for _ in 0..count {
            if self.used == self.bytes.len() {
                self.open_next_basket(file)?;
            }
            let bytes = &self.bytes[self.used..][..size];
            numbers.push(decode(bytes.iter().fold(0, |sum, &byte| sum << 8 | u64::from(byte))));
            self.used += size;
        }
        Ok(numbers)
    }

    fn open_next_basket(&mut self, file: &RootFile) -> Parsed<()> {
        self.used = 0;
        self.bytes = match self.baskets.next().ok_or(Flaw::Damaged)? {
            Basket::InTree(bytes) => bytes,
            Basket::InFile { start, entries } => {
                let mut bytes = file.basket(start, entries)?;
                let length = entries.saturating_mul(self.format.0 as u64);
                (length <= bytes.len() as u64).then_some(()).ok_or(Flaw::Damaged)?;
                bytes.truncate(length as usize);
                bytes
            }
        };
        Ok(())
    }
}
