//! The words of one line of an event record, read from left to right.

use super::Particle;
use crate::error::excerpt;
use crate::text::number::real;
use std::str::{FromStr, SplitAsciiWhitespace};

pub(super) struct Fields<'a>(SplitAsciiWhitespace<'a>);

impl<'a> Fields<'a> {
    pub fn new(line: &'a str) -> Self {
        Self(line.split_ascii_whitespace())
    }

    pub fn word(&mut self, what: &str) -> Result<&'a str, String> {
        self.0.next().ok_or_else(|| format!("the line ends before {what}"))
    }

    pub fn skip(&mut self, count: usize, what: &str) -> Result<(), String> {
        (0..count).try_for_each(|_| self.word(what).map(drop))
    }

    pub fn integer<T: FromStr>(&mut self, what: &str) -> Result<T, String> {
        let word = self.word(what)?;
        word.parse().map_err(|_| format!("{} is not valid as {what}", excerpt(word)))
    }

    pub fn real(&mut self, what: &str) -> Result<f64, String> {
        real(self.word(what)?).map_err(|problem| format!("{what}: {problem}"))
    }

    /// Reads px, py, pz, E and m, which all the formats list in that order.
    pub fn particle(&mut self, id: i32) -> Result<Particle, String> {
        let p = [self.real("px")?, self.real("py")?, self.real("pz")?];
        let (energy, mass) = (self.real("the energy")?, self.real("the mass")?);
        Ok(Particle { id, incoming: false, status: 0, p, energy, mass, mother: None })
    }
}
