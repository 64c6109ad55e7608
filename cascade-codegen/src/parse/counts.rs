//! The short form, `2+2+3`.

use super::word::Word;
use crate::error::ChainError;

/// The number of daughters of each stage, with the word that gave it.
pub(super) fn parse<'a>(chain: &Word<'a>) -> Result<Vec<(usize, Word<'a>)>, ChainError> {
    chain.split('+').map(|word| Ok((count(&word)?, word))).collect()
}

fn count(word: &Word) -> Result<usize, ChainError> {
    let text = word.text();
    if text.is_empty() {
        return Err(
            word.error("a stage is missing here: put one number on each side of every `+`, as in 2+2+3")
        );
    }
    if !text.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(word.error(format!(
            "`{text}` is not a number of daughters: write counts joined by `+`, as in 2+2+3, \
             or named decays in quotes, as in \"go > q sq, sq > q n1\""
        )));
    }
    // Digits that overflow are left to the size limit, which names the remedy.
    match text.parse().unwrap_or(usize::MAX) {
        count @ (0 | 1) => Err(word.error(format!(
            "a decay needs at least 2 daughters, not {count}: \
             count the next particle of the chain as well as the visibles"
        ))),
        count => Ok(count),
    }
}
