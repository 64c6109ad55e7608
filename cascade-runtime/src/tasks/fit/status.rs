//! How a fit ended.

use crate::error::Error;

/// How a fit ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Status {
    /// The masses are measured.
    Ok,
    /// The masses reach the edge of the prior, so their scale comes from it and not from the data.
    Runaway,
    /// It is proved that no spectrum within the prior can produce the events.
    RuledOut,
    /// There is neither a reliable result nor a proof that none exists.
    NotConverged,
    /// The data reject the model's shape, and that moves a mass by more than its error.
    PoorFit,
}

impl Status {
    /// Whether the fit gave masses that can be quoted, with its warnings.
    pub fn has_result(self) -> bool {
        matches!(self, Self::Ok | Self::Runaway | Self::PoorFit)
    }
}

impl std::str::FromStr for Status {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let all = [Self::Ok, Self::Runaway, Self::RuledOut, Self::NotConverged, Self::PoorFit];
        all.into_iter()
            .find(|status| status.to_string() == name)
            .ok_or_else(|| Error::invalid("status", format!("`{name}` is unknown")))
    }
}
