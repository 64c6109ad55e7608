//! What the user says the columns mean.

use super::heading::{Heading, words, words_and_unit};
use super::name::{Name, Part};
use super::{ids, missing, weight};
use crate::ReadOptions;
use crate::error::excerpt;

/// Gives the mapped columns their meanings, and returns the names that the table lacks.
pub(super) fn apply(names: &mut [Name], options: &ReadOptions) -> Result<Vec<String>, String> {
    let mut absent = Vec::new();
    for (meaning, actual) in &options.columns {
        if Heading::parse(meaning).is_none()
            && !missing::is_spelling(meaning)
            && !ids::is_spelling(meaning)
            && !weight::is_spelling(meaning)
        {
            return Err(format!(
                "{} names no component: write `columns` with the meaning first, as in px1=NAME",
                excerpt(meaning)
            ));
        }
        match find(names, actual) {
            Some(column) => give_meaning(&mut names[column], meaning)?,
            None if options.columns_are_optional => absent.push(actual.clone()),
            None => return Err(format!("there is no column {}", excerpt(actual))),
        }
    }
    Ok(absent)
}

/// The exact name comes first, then that in another letter case, and last that with other separators or a unit.
pub(super) fn find(names: &[Name], actual: &str) -> Option<usize> {
    let place = |is_it: &dyn Fn(&str) -> bool| names.iter().position(|name| is_it(&name.given));
    place(&|name| name == actual)
        .or_else(|| place(&|name| name.eq_ignore_ascii_case(actual)))
        .or_else(|| place(&|name| !words(name).is_empty() && words_and_unit(name).0 == words(actual)))
}

/// The column keeps the unit in its own name, unless the meaning states one.
fn give_meaning(name: &mut Name, meaning: &str) -> Result<(), String> {
    let read_as = match (words_and_unit(meaning).1, words_and_unit(&name.given).1) {
        (None, Some(unit)) => format!("{meaning} {unit}"),
        _ => meaning.to_owned(),
    };
    if name.is_mapped && name.read_as != read_as {
        return Err(format!("`columns` gives the column {} two meanings", name.shown()));
    }
    (name.read_as, name.part, name.is_mapped) = (read_as, Part::Table, true);
    Ok(())
}
