//! The column of event weights.

use super::heading::words;
use super::name::{Name, Part, listed};
use crate::tally::Tally;

/// Names in lower case and without separators. The plainest come first, and within each list the first column wins.
const SPELLINGS: [&[&str]; 2] = [
    &["weight", "w", "wgt", "eventweight", "evtweight", "genweight", "mcweight", "xwgtup"],
    &[
        "weights",
        "totalweight",
        "weighttotal",
        "finalweight",
        "nominalweight",
        "weightnominal",
        "weightmc",
        "generatorweight",
        "sweight",
        "eventweights",
        "eventwgt",
        "evtwgt",
    ],
];

/// The list that holds a name. A capital W is the boson, or a hadronic mass.
fn rank(name: &str) -> Option<usize> {
    let key = words(name).concat();
    SPELLINGS.iter().position(|list| list.contains(&key.as_str()) && name.trim() != "W")
}

pub(super) fn is_spelling(name: &str) -> bool {
    rank(name).is_some()
}

/// Whether it may hold weights of some kind: a scale factor, a variation or an sWeight.
fn may_be_one(name: &str) -> bool {
    let words = words(name);
    let is_short_form = |word: &String| ["wt", "sw"].contains(&word.as_str());
    is_spelling(name)
        || words.iter().any(|word| word.contains("weight") || word.contains("wgt") || is_short_form(word))
}

/// What the user gives apart or maps always wins. A guess is told, with the columns that it passes over.
pub(super) fn find(names: &[Name], tally: &mut Tally) -> Result<Option<usize>, String> {
    let columns =
        |is_it: &dyn Fn(&Name) -> bool| Vec::from_iter((0..names.len()).filter(|&it| is_it(&names[it])));
    match columns(&|name| name.part == Part::Weight || (name.is_mapped && is_spelling(&name.read_as)))[..] {
        [] => {}
        [stated] => return Ok(Some(stated)),
        ref several => {
            return Err(format!("{} are each given as the weight", listed(names, several.to_vec())));
        }
    }
    let mut possible = columns(&|name| name.part == Part::Table && may_be_one(&name.read_as));
    let ranked = possible.iter().filter_map(|&column| Some((rank(&names[column].read_as)?, column)));
    let chosen = ranked.min().map(|(_, column)| column);
    possible.retain(|&column| Some(column) != chosen);
    if !possible.is_empty() {
        let taken = chosen.map_or("no column".to_owned(), |column| names[column].shown());
        tally.note(&format!(
            "{taken} is read as the event weight, and {} not used: weight=NAME in `columns` chooses one",
            listed(names, possible.iter().copied()) + if possible.len() > 1 { " are" } else { " is" }
        ));
    }
    Ok(chosen)
}
