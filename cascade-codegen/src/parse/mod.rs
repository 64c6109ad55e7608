//! From what the user wrote to a list of decays.

mod counts;
mod decays;
mod word;

pub(crate) use decays::Decay;
pub(crate) use word::Word;

use crate::error::ChainError;

/// A chain in one of its two forms.
pub(crate) enum Description<'a> {
    /// The daughters of each stage, with the word that gave their number.
    Counts(Vec<(usize, Word<'a>)>),
    Decays(Vec<Decay<'a>>),
}

pub(crate) fn parse(source: &str) -> Result<Description<'_>, ChainError> {
    let whole = Word::whole(source);
    if source.trim().is_empty() {
        Err(whole.error("the chain is empty: give the daughters of each stage, as in 2+2+3"))
    } else if source.contains(decays::ARROWS) {
        decays::parse(&whole).map(Description::Decays)
    } else {
        counts::parse(&whole).map(Description::Counts)
    }
}
