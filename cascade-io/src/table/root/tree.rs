//! The members of TTree, TBranch and TLeaf that say where a flat branch keeps its numbers.

use super::bytes::{Bytes, Flaw, Parsed};
use super::file::RootFile;
use std::collections::VecDeque;

pub(super) struct Branch {
    pub name: String,
    /// How to read it, or what it holds instead of one number an entry.
    pub numbers: Result<Numbers, String>,
}

pub(super) struct Numbers {
    size: usize,
    decode: fn(u64) -> f64,
    /// Where each basket starts in the file, and how many entries it has.
    baskets: VecDeque<(u64, u64)>,
    /// The entries that were still in memory when the tree was saved, which are kept in the branch itself.
    last_basket: Vec<u8>,
    decoded: VecDeque<f64>,
}

fn check_version(class: &str, version: u64, known: std::ops::RangeInclusive<u64>) -> Parsed<()> {
    match known.contains(&version) {
        true => Ok(()),
        false => {
            Err(Flaw::Unsupported(format!("its {class} has version {version}, and only {known:?} are known")))
        }
    }
}

/// The top-level branches of a TTree record.
pub(super) fn branches(mut record: Bytes) -> Parsed<Vec<Branch>> {
    let (version, mut tree) = record.object()?;
    check_version("TTree", version, 19..=20)?;
    // Its name, and how to draw its lines, areas and markers.
    (0..4).try_for_each(|_| tree.object().map(drop))?;
    tree.take(6 * 8 + 4 * 4)?;
    let clusters = tree.number(4)?;
    tree.take(6 * 8)?;
    (0..2).try_for_each(|_| tree.numbers(clusters, 8).map(drop))?;
    if version >= 20 {
        tree.object()?;
    }
    tree.array()?.into_iter().map(|(class, bytes)| branch(&class, bytes)).collect()
}

fn branch(class: &str, mut bytes: Bytes) -> Parsed<Branch> {
    let (version, mut branch) = bytes.object()?;
    if class != "TBranch" {
        let [name, _] = branch.object()?.1.named()?;
        return Ok(Branch { name, numbers: Err("objects".to_owned()) });
    }
    check_version("TBranch", version, 12..=13)?;
    let [name, _] = branch.named()?;
    branch.object()?;
    branch.take(3 * 4)?;
    let (written, _) = (branch.number(4)? as usize, branch.take(8)?);
    if version >= 13 {
        branch.object()?;
    }
    let (_, slots, _, entries) = (branch.take(4)?, branch.number(4)?, branch.take(4)?, branch.number(8)?);
    branch.take(3 * 8)?;
    let (_, leaves, kept) = (branch.object()?, branch.array()?, branch.array()?);
    let (_, mut firsts, starts) =
        (branch.numbers(slots, 4)?, branch.numbers(slots, 8)?, branch.numbers(slots, 8)?);
    let (size, decode) = match leaf(&leaves)? {
        Ok(format) => format,
        Err(content) => return Ok(Branch { name, numbers: Err(content.to_owned()) }),
    };

    firsts.push(entries);
    let firsts = firsts
        .get(..=written)
        .filter(|firsts| firsts.is_sorted() && firsts[written] <= entries)
        .ok_or(Flaw::Damaged)?;
    let baskets =
        starts.into_iter().zip(firsts.windows(2)).map(|(start, pair)| (start, pair[1] - pair[0])).collect();
    let in_memory = kept.last().map_or(&[][..], |(_, basket)| basket.rest);
    let before_its_data =
        (in_memory.len() as u64).checked_sub((entries - firsts[written]).saturating_mul(size as u64));
    let last_basket = in_memory[before_its_data.ok_or(Flaw::Damaged)? as usize..].to_vec();
    Ok(Branch { name, numbers: Ok(Numbers { size, decode, baskets, last_basket, decoded: VecDeque::new() }) })
}

type Format = (usize, fn(u64) -> f64);

fn leaf(leaves: &[(String, Bytes)]) -> Parsed<Result<Format, &'static str>> {
    let &[(ref class, mut bytes)] = leaves else { return Ok(Err("several leaves")) };
    let format: Format = match class.as_str() {
        "TLeafD" => (8, f64::from_bits),
        "TLeafF" => (4, |bits| f64::from(f32::from_bits(bits as u32))),
        "TLeafI" => (4, |bits| f64::from(bits as i32)),
        "TLeafL" => (8, |bits| bits as i64 as f64),
        _ => return Ok(Err("text, flags or packed numbers")),
    };
    let [_, title] = bytes.object()?.1.object()?.1.named()?;
    Ok(if title.contains('[') { Err("arrays") } else { Ok(format) })
}

impl Numbers {
    /// The next `count` entries, or as many as are left.
    pub fn next(&mut self, file: &RootFile, count: usize) -> Parsed<Vec<f64>> {
        while self.decoded.len() < count {
            let bytes = match self.baskets.pop_front() {
                Some((start, entries)) => Bytes::new(&file.record(start)?, 0)
                    .take(entries.saturating_mul(self.size as u64))?
                    .to_vec(),
                None if self.last_basket.is_empty() => break,
                None => std::mem::take(&mut self.last_basket),
            };
            let bits = bytes
                .chunks_exact(self.size)
                .map(|number| number.iter().fold(0, |sum, &byte| sum << 8 | u64::from(byte)));
            self.decoded.extend(bits.map(self.decode));
        }
        Ok(self.decoded.drain(..count.min(self.decoded.len())).collect())
    }
}
