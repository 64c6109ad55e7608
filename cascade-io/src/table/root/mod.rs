//! Flat ROOT trees: one number a branch and an entry.
//!
//! The reader is our own because oxyroot 0.1.25 refuses the trees that ROOT 6.40 writes.

mod bytes;
mod file;
mod tree;

use super::{Collected, Collector, is_header};
use crate::ReadOptions;
use crate::error::{Fault, excerpt};
use crate::tally::Tally;
use bytes::{Bytes, Flaw};
use file::{Key, RootFile};
use std::fmt;
use std::fs::File;
use std::path::Path;

const BATCH: usize = 4096;

const USE_UPROOT: &str =
    "read it with uproot, and pass the arrays to the Python module cascade_fit or save them as Parquet";

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Damaged => write!(f, "the ROOT file is cut off or damaged"),
            Self::Unsupported(problem) => {
                write!(f, "this ROOT file is not supported, as {problem}; or {USE_UPROOT}")
            }
        }
    }
}

pub(crate) fn read(path: &Path, options: &ReadOptions, tally: &mut Tally) -> Result<Collected, Fault> {
    let file = RootFile(File::open(path)?);
    let keys = file.keys().map_err(Fault::new)?;
    let key = tree_key(&keys, options).map_err(Fault::new)?;
    let mut branches = file
        .record(key.start)
        .and_then(|record| tree::branches(Bytes::new(&record, key.length)))
        .map_err(Fault::new)?;

    let names: Vec<_> = branches.iter().map(|branch| branch.name.as_str()).collect();
    let not_flat = |content: &str| format!("it holds {content}, and not one number an entry: {USE_UPROOT}");
    if let Some((name, content)) = branches.iter().find_map(|it| Some((&it.name, it.numbers.as_ref().err()?)))
        && !is_header(&names, options)
    {
        return Err(Fault::new(format!("branch {}: {}", excerpt(name), not_flat(content))));
    }
    let mut collector = Collector::new(&names, options, tally).map_err(Fault::new)?;
    let mut next_batch = |column: usize| match &mut branches[column].numbers {
        Ok(numbers) => numbers.next(&file, BATCH).map_err(|flaw| flaw.to_string()),
        Err(content) => Err(not_flat(content)),
    };
    while collector.take_columns(&mut next_batch, tally)? > 0 {}
    Ok(collector.finish(tally))
}

/// The latest version of the one tree that is wanted.
fn tree_key<'a>(keys: &'a [Key], options: &ReadOptions) -> Result<&'a Key, String> {
    let wanted = || keys.iter().filter(|key| options.tree.as_ref().is_none_or(|name| key.name == *name));
    let trees = || wanted().filter(|key| key.class == "TTree");
    let content: Vec<_> = keys
        .iter()
        .take(20)
        .map(|key| format!("{} ({})", excerpt(&key.name), key.class.escape_debug()))
        .collect();
    let content = if content.is_empty() { "nothing".to_owned() } else { content.join(", ") };
    match (trees().max_by_key(|key| key.cycle), wanted().find(|key| key.class.contains("RNTuple"))) {
        (Some(latest), _) if trees().all(|key| key.name == latest.name) => Ok(latest),
        (Some(_), _) => {
            Err(format!("the file has several trees, so choose one with --tree: it holds {content}"))
        }
        (None, Some(key)) => {
            Err(format!("{} is an RNTuple, which is not supported: {USE_UPROOT}", excerpt(&key.name)))
        }
        (None, None) => Err(format!("the TTree is not in the file, which holds {content}")),
    }
}
