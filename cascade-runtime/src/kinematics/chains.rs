//! The one or two chains of an event.

use super::derived::Derived;
use crate::error::Error;
use std::fmt;
use std::ops::Range;

/// A second chain is the first or a tail of it, so the first has all the masses.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs, reason = "not a public interface")]
pub struct Chains {
    pub first: &'static Derived,
    pub second: Option<&'static Derived>,
}

/// One chain, and where its masses and its visibles start among those of the event.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs, reason = "not a public interface")]
pub struct Branch {
    pub chain: &'static Derived,
    pub first_mass: usize,
    pub first_visible: usize,
}

impl Chains {
    pub(crate) fn single(chain: &'static Derived) -> Self {
        Self { first: chain, second: None }
    }

    pub(crate) fn with(self, other: Self) -> Result<Self, Error> {
        let problem = if self.is_pair() || other.is_pair() {
            "an event has two chains at most".to_owned()
        } else if self.first.daughters.ends_with(other.first.daughters) {
            return Ok(Self { second: Some(other.first), ..self });
        } else if other.first.daughters.ends_with(self.first.daughters) {
            format!("{self} is a tail of {other}, so {other} must come first")
        } else {
            format!("{other} is neither {self} nor a tail of it, so the two cannot share their masses")
        };
        Err(Error::invalid("second chain", problem))
    }

    /// Whether there are two.
    pub fn is_pair(self) -> bool {
        self.second.is_some()
    }

    /// The first, and any second.
    pub fn branches(self) -> impl Iterator<Item = Branch> + Clone {
        let second = self.second.map(|chain| Branch {
            chain,
            first_mass: self.first.stages() - chain.stages(),
            first_visible: self.first.visibles(),
        });
        [Branch { chain: self.first, first_mass: 0, first_visible: 0 }].into_iter().chain(second)
    }

    /// Those of both.
    pub fn visibles(self) -> usize {
        self.branches().map(|branch| branch.chain.visibles()).sum()
    }

    pub(crate) fn masses(self) -> usize {
        self.first.stages() + 1
    }

    /// The mean mass of the parents.
    pub(crate) fn parent_mass(self, masses: &[f64]) -> f64 {
        let sum: f64 = self.branches().map(|branch| masses[branch.first_mass]).sum();
        sum / self.branches().count() as f64
    }

    /// For what is defined on one chain alone.
    pub(crate) fn only(self) -> Result<&'static Derived, Error> {
        match self.is_pair() {
            true => Err(Error::invalid("second chain", format!("this takes one chain, and not {self}"))),
            false => Ok(self.first),
        }
    }
}

impl fmt::Display for Chains {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.first.topology)?;
        self.second.iter().try_for_each(|second| write!(f, " with {}", second.topology))
    }
}

impl Branch {
    /// The places of its visibles in the event.
    pub fn visibles(self) -> Range<usize> {
        self.first_visible..self.first_visible + self.chain.visibles()
    }

    /// The places of its masses in the spectrum.
    pub fn masses(self) -> Range<usize> {
        self.first_mass..self.first_mass + self.chain.stages() + 1
    }
}
