//! The column that tells a particle from its antiparticle.

use super::candidates::Candidate;
use super::heading::{joined, words};
use super::name::{Name, Part};

/// The words that name one, the best first. An id tells the flavour too, and a charge does not.
const SPELLINGS: [&[&str]; 6] = [&["pdgid"], &["pdg", "id"], &["pdg"], &["pid"], &["id"], &["charge"]];

/// The particle that a name gives the id of, and the rank of its spelling.
fn parse(name: &str) -> Option<(String, usize)> {
    let words = words(name);
    SPELLINGS.iter().enumerate().find_map(|(rank, spelling)| {
        let place = words.windows(spelling.len()).position(|own| own == *spelling)?;
        Some((joined([&words[..place], &words[place + spelling.len()..]].concat()), rank))
    })
}

pub(super) fn is_spelling(name: &str) -> bool {
    parse(name).is_some()
}

/// A mapped one comes first. In a visible's own record, the field needs no particle's name.
pub(super) fn find(names: &[Name], candidate: &Candidate) -> Option<usize> {
    let part =
        candidate.columns.iter().map(|found| names[found.index].part).find(|part| *part != Part::Table);
    let rank = |(index, name): (usize, &Name)| {
        let (particle, rank) = parse(&name.read_as)?;
        let is_its_own = match name.part {
            Part::Table => particle == candidate.name,
            own => Some(own) == part && particle.is_empty(),
        };
        is_its_own.then_some((!name.is_mapped, rank, index))
    };
    names.iter().enumerate().filter_map(rank).min().map(|(.., index)| index)
}

pub(super) fn whole_number(value: f64) -> Result<i32, String> {
    match value.fract() == 0.0 && value.abs() <= f64::from(i32::MAX) {
        true => Ok(value as i32),
        false => Err(format!("{value:?} is no id or charge, which is a whole number")),
    }
}
