//! The members of TTree, TBranch and TLeaf that say where a flat branch keeps its numbers.

use super::bytes::{Bytes, Flaw, Parsed};
use super::numbers::{Basket, Format, Numbers};
use crate::error::excerpt;

pub(super) const USE_UPROOT: &str =
    "read it with uproot, and pass the arrays to the Python module cascade_fit or save them as Parquet";

pub(super) struct Tree {
    pub entries: u64,
    /// Those at the top level.
    pub branches: Vec<Branch>,
    /// The trees that add columns to it, each with its file.
    pub friends: Vec<String>,
}

pub(super) struct Branch {
    pub name: String,
    pub entries: u64,
    /// How to read it, or why it cannot be.
    pub numbers: Result<Numbers, String>,
}

fn check_version(class: &str, version: u64, known: std::ops::RangeInclusive<u64>) -> Parsed<()> {
    match known.contains(&version) {
        true => Ok(()),
        false => {
            Err(Flaw::Unsupported(format!("its {class} has version {version}, and only {known:?} are known")))
        }
    }
}

impl Tree {
    /// From the record of a TTree, or of a TNtuple, which starts with one.
    pub fn parse(class: &str, mut record: Bytes) -> Parsed<Self> {
        if class != "TTree" {
            record = record.object()?.1;
        }
        let (version, mut tree) = record.object()?;
        check_version("TTree", version, 19..=20)?;
        // Its name, and how to draw its lines, areas and markers.
        (0..4).try_for_each(|_| tree.object().map(drop))?;
        let entries = tree.number(8)?;
        tree.take(5 * 8 + 4 * 4)?;
        let clusters = tree.number(4)?;
        tree.take(6 * 8)?;
        (0..2).try_for_each(|_| tree.numbers(clusters, 8).map(drop))?;
        if version >= 20 {
            tree.object()?;
        }
        let branches =
            tree.array()?.into_iter().flatten().map(|(class, bytes)| branch(&class, bytes, entries));
        Ok(Self { entries, branches: branches.collect::<Parsed<_>>()?, friends: friends(tree)? })
    }
}

/// From the members that follow the branches.
fn friends(mut tree: Bytes) -> Parsed<Vec<String>> {
    let (_leaves, _aliases) = (tree.object()?, tree.pointer()?);
    for index_size in [8, 4] {
        let length = tree.number(4)?;
        tree.take(length * index_size)?;
    }
    let _index = tree.pointer()?;
    let Some((_, mut list)) = tree.pointer()? else { return Ok(Vec::new()) };
    let describe = |(_, mut element): (String, Bytes)| {
        let mut members = element.object()?.1;
        let ([_alias, file], tree) = (members.named()?, members.text()?);
        Ok(format!(
            "{} in {}",
            excerpt(&tree),
            if file.is_empty() { "this file".to_owned() } else { excerpt(&file) }
        ))
    };
    list.list()?.into_iter().map(describe).collect()
}

/// `wanted` is the tree's number of entries.
fn branch(class: &str, mut bytes: Bytes, wanted: u64) -> Parsed<Branch> {
    let (version, mut branch) = bytes.object()?;
    if class != "TBranch" {
        let [name, _] = branch.object()?.1.named()?;
        return Ok(Branch { name, entries: wanted, numbers: Err(not_flat("objects")) });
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
    let (_, firsts, starts) =
        (branch.numbers(slots, 4)?, branch.numbers(slots, 8)?, branch.numbers(slots, 8)?);
    let own_file = branch.text()?;

    let numbers = match leaf(&leaves)? {
        Err(content) => Err(not_flat(content)),
        Ok(_) if !own_file.is_empty() => Err(format!(
            "it is stored in another file, {}: copy the tree into one file with RDataFrame's Snapshot",
            excerpt(&own_file)
        )),
        Ok(_) if entries < wanted => Err(format!("it has {entries} entries, but the tree has {wanted}")),
        Ok(format) => {
            // The basket after those that were written holds the remaining entries.
            let mut firsts: Vec<_> = firsts.into_iter().chain([entries]).take(written + 1).collect();
            firsts.push(entries);
            (firsts.len() == written + 2 && firsts.is_sorted()).then_some(()).ok_or(Flaw::Damaged)?;
            let counts =
                firsts.windows(2).map(|pair| pair[1] - pair[0]).enumerate().filter(|(_, count)| *count > 0);
            let basket = |(index, count): (usize, u64)| match (starts.get(index), kept.get(index)) {
                (Some(&start), _) if start > 0 && index < written => {
                    Ok(Basket::InFile { start, entries: count })
                }
                (_, Some(Some((_, bytes)))) => Basket::in_tree(bytes.rest, count, format),
                _ => Err(Flaw::Damaged),
            };
            Ok(Numbers::new(format, counts.map(basket).collect::<Parsed<_>>()?, wanted))
        }
    };
    Ok(Branch { name, entries, numbers })
}

fn not_flat(content: &str) -> String {
    format!("it holds {content}, and not one number an entry: {USE_UPROOT}")
}

fn leaf(leaves: &[Option<(String, Bytes)>]) -> Parsed<Result<Format, &'static str>> {
    let &[Some((ref class, mut bytes))] = leaves else { return Ok(Err("several leaves")) };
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
