//! The priors on the masses.

use crate::error::Error;
use std::fmt;

/// The prior on the masses. It parses from and prints as its name in kebab case.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Prior {
    /// Flat in the ordered masses. It favours heavy spectra, which a small sample cannot outweigh.
    #[default]
    Flat,
    /// Flat in ln M_0 and in the ratios M_i / M_0.
    ScaleFree,
}

impl fmt::Display for Prior {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Flat => "flat",
            Self::ScaleFree => "scale-free",
        })
    }
}

impl std::str::FromStr for Prior {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let prior = [Self::Flat, Self::ScaleFree].into_iter().find(|prior| prior.to_string() == name);
        prior.ok_or_else(|| Error::invalid("prior", format!("`{name}` is not one of flat, scale-free")))
    }
}
