//! The ways to estimate the masses.

use crate::error::Error;
use std::fmt;

/// How to estimate the masses. It parses from and prints as its name in kebab case.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Method {
    /// The median and intervals of the posterior.
    #[default]
    Posterior,
    /// The paper's maximum of the likelihood.
    Likelihood,
    /// The paper's fit to the endpoints, with its formulas for massless visibles.
    Endpoints,
    /// The same fit with the exact endpoints of massive visibles. It is slower.
    MassiveEndpoints,
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Posterior => "posterior",
            Self::Likelihood => "likelihood",
            Self::Endpoints => "endpoints",
            Self::MassiveEndpoints => "massive-endpoints",
        })
    }
}

impl std::str::FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let all = [Self::Posterior, Self::Likelihood, Self::Endpoints, Self::MassiveEndpoints];
        all.into_iter().find(|method| method.to_string() == name).ok_or_else(|| {
            Error::invalid(
                "method",
                format!("`{name}` is not one of {}", all.map(|it| it.to_string()).join(", ")),
            )
        })
    }
}
