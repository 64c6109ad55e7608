//! The named form, `go > q sq, sq > q n1`.

use super::word::Word;
use crate::error::ChainError;

/// One `parent > daughters` clause.
pub(crate) struct Decay<'a> {
    pub parent: Word<'a>,
    pub daughters: Vec<Word<'a>>,
}

/// `->` is read as `>` with its dash stripped.
pub(super) const ARROWS: [char; 2] = ['>', '→'];

pub(super) fn parse<'a>(chain: &Word<'a>) -> Result<Vec<Decay<'a>>, ChainError> {
    chain.split(',').map(|clause| decay(&clause)).collect()
}

fn decay<'a>(clause: &Word<'a>) -> Result<Decay<'a>, ChainError> {
    let sides: Vec<_> = clause.text().split(ARROWS).collect();
    let [left, right] = sides[..] else {
        return Err(clause.error(
            "expected one decay here, as in `go > q sq`: \
             give each decay one `>`, and separate decays with commas",
        ));
    };
    let left = match clause.text()[left.len()..].starts_with('>') {
        true => left.strip_suffix('-').unwrap_or(left),
        false => left,
    };
    let parents = clause.narrow(left).words();
    let daughters = clause.narrow(right).words();
    let [parent] = &parents[..] else {
        return Err(clause.error("a decay has one parent: put one name before the `>`"));
    };
    if daughters.len() < 2 {
        return Err(clause.error(format!(
            "a decay needs at least 2 daughters: list the visibles of `{}`, \
             then the next particle of the chain",
            parent.text()
        )));
    }
    let unprintable = |name: &&Word| name.text().contains(char::is_control);
    if let Some(name) = parents.iter().chain(&daughters).find(unprintable) {
        return Err(name.error("this name holds a control character: remove it"));
    }
    Ok(Decay { parent: parent.clone(), daughters })
}
