//! Flat ROOT trees: one number a branch and an entry.
//!
//! The reader is our own because oxyroot 0.1.25 refuses the trees that ROOT 6.40 writes.

mod bytes;
mod file;
mod numbers;
mod tree;

use super::detectors::explained;
use super::{Collected, Collector, is_header};
use crate::ReadOptions;
use crate::error::{Fault, excerpt};
use crate::tally::Tally;
use bytes::{Bytes, Flaw};
use file::{Key, RootFile};
use std::fmt;
use std::fs::File;
use std::path::Path;
use tree::{Tree, USE_UPROOT};

const BATCH: u64 = 4096;

/// The classes that are flat trees, if their branches are.
const TREES: [&str; 3] = ["TTree", "TNtuple", "TNtupleD"];

/// It takes so many branches to hold two momenta.
const FEWEST_BRANCHES: usize = 6;

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Damaged => write!(f, "the ROOT file is cut off or damaged"),
            Self::WrongChecksum => {
                write!(f, "the ROOT file is damaged: a compressed block fails its checksum")
            }
            Self::Unsupported(problem) => {
                write!(f, "this ROOT file is not supported, as {problem}; or {USE_UPROOT}")
            }
        }
    }
}

pub(crate) fn read(path: &Path, options: &ReadOptions, tally: &mut Tally) -> Result<Collected, Fault> {
    let file = RootFile(File::open(path)?);
    let keys = file.keys().map_err(Fault::new)?;
    let parsed = tree_key(&keys, options).map_err(Fault::new).and_then(|key| {
        let record = file.record(key.start).map_err(Fault::new)?;
        Tree::parse(&key.class, Bytes::new(&record, key.length)).map_err(Fault::new)
    });
    let tree = parsed
        .map_err(|fault| explained(fault, &Vec::from_iter(keys.iter().map(|key| key.name.as_str()))))?;
    let names: Vec<_> = tree.branches.iter().map(|branch| branch.name.clone()).collect();
    let is_flat = tree.branches.iter().all(|branch| branch.numbers.is_ok());
    read_beside_friends(&file, tree, options, tally).map_err(|fault| match is_flat {
        true => fault,
        false => explained(fault, &Vec::from_iter(names.iter().map(String::as_str))),
    })
}

fn read_beside_friends(
    file: &RootFile,
    tree: Tree,
    options: &ReadOptions,
    tally: &mut Tally,
) -> Result<Collected, Fault> {
    if tree.friends.is_empty() {
        return read_tree(file, tree, options, tally);
    }
    let unread = format!(
        "the tree has the friend {}, which is not read: RDataFrame's Snapshot joins them into one tree",
        tree.friends.join(" and ")
    );
    // Nothing else would show that visibles are missing.
    if options.topology.is_none() && options.particles.is_empty() {
        return Err(Fault::new(unread).remark("`particles` names the visibles, if the friend holds none"));
    }
    tally.note(&unread);
    read_tree(file, tree, options, tally).map_err(|fault| fault.remark(&unread))
}

fn read_tree(
    file: &RootFile,
    tree: Tree,
    options: &ReadOptions,
    tally: &mut Tally,
) -> Result<Collected, Fault> {
    let Tree { entries, mut branches, .. } = tree;
    let names: Vec<_> = branches.iter().map(|branch| branch.name.as_str()).collect();
    let flat = branches.iter().filter(|branch| branch.numbers.is_ok()).count();
    let unreadable = branches.iter().find_map(|branch| Some((&branch.name, branch.numbers.as_ref().err()?)));
    if let Some((name, problem)) = unreadable
        .filter(|_| (flat < FEWEST_BRANCHES || 2 * flat <= names.len()) && !is_header(&names, options))
    {
        return Err(Fault::new(format!("branch {}: {problem}", excerpt(name))));
    }
    let mut collector = Collector::new(&names, None, options, tally)?;
    tally.expect(entries)?;
    if let Some(more) = collector.layout.columns().map(|it| branches[it].entries).find(|&own| own > entries) {
        tally.note(&format!(
            "the tree states {entries} entries, which are read, although its branches hold {more}"
        ));
    }
    let mut next_batch = |column: usize| match &mut branches[column].numbers {
        Ok(numbers) => numbers.next(file, BATCH).map_err(|flaw| flaw.to_string()),
        Err(problem) => Err(problem.clone()),
    };
    while collector.take_columns(&mut next_batch, tally)? > 0 {}
    collector.finish(tally)
}

/// The latest version of the one tree that is wanted.
fn tree_key<'a>(keys: &'a [Key], options: &ReadOptions) -> Result<&'a Key, String> {
    let holds_events = |class: &str| TREES.contains(&class) || class == "TChain" || class.contains("RNTuple");
    let is_wanted =
        |key: &&Key| holds_events(&key.class) && options.tree.as_ref().is_none_or(|it| key.name == *it);
    let content: Vec<_> = keys
        .iter()
        .take(20)
        .map(|key| format!("{} ({})", excerpt(&key.name), key.class.escape_debug()))
        .collect();
    let content = if content.is_empty() { "nothing".to_owned() } else { content.join(", ") };
    let Some(latest) = keys.iter().filter(is_wanted).max_by_key(|key| key.cycle) else {
        return Err(format!("the TTree is not in the file, which holds {content}"));
    };
    match latest.class.as_str() {
        _ if keys.iter().filter(is_wanted).any(|key| key.name != latest.name) => {
            Err(format!("the file has several trees, so choose one with `tree`: it holds {content}"))
        }
        class if TREES.contains(&class) => Ok(latest),
        "TChain" => {
            Err(format!("{} is a TChain, which only names other files: give those", excerpt(&latest.name)))
        }
        _ => Err(format!("{} is an RNTuple, which is not supported: {USE_UPROOT}", excerpt(&latest.name))),
    }
}
