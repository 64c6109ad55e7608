//! Why a request could not be carried out.

/// Bad input. A fit that finds no answer is no error: see [`Status`](crate::Status).
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its fields")]
pub enum Error {
    /// A value or a list of values that makes no sense.
    #[error("{what}: {problem}")]
    #[non_exhaustive]
    Invalid { what: &'static str, problem: String },

    /// An unusable event. `index` counts from 0, and the message from 1.
    #[error("event {}: {problem}", index + 1)]
    #[non_exhaustive]
    BadEvent { index: usize, problem: String },

    /// The events belong to a chain with another number of visibles.
    #[error("{topology} has {expected} visibles, but the events have {found}")]
    #[non_exhaustive]
    VisibleCount { topology: &'static str, expected: usize, found: usize },

    /// The sample is empty.
    #[error("there are no events")]
    NoEvents,

    /// The chain `2` can only be fitted with the missing momentum.
    #[error(
        "one visible forms no invariant mass, so it takes `missing_resolution` to measure a mass. For a longer chain, a table needs one row a cascade, and not one row a particle"
    )]
    SingleVisible,

    /// The chain has four or more stages.
    #[error(
        "{topology} has no finite density: with four or more stages the events lie exactly on a \
         surface that the masses fix, so the density is infinite on it and zero elsewhere"
    )]
    #[non_exhaustive]
    NoDensity { topology: &'static str },
}

impl Error {
    pub(crate) fn invalid(what: &'static str, problem: impl Into<String>) -> Self {
        Self::Invalid { what, problem: problem.into() }
    }

    pub(crate) fn degenerate(index: usize) -> Self {
        let problem = "its momenta are linearly dependent (collinear or coplanar), \
                       so its density is not finite: remove it, or read the file with `skip_bad`";
        Self::BadEvent { index, problem: problem.to_owned() }
    }
}

/// Beyond this many GeV, high powers of a mass would overflow.
pub(crate) const LARGEST_VALUE: f64 = 1e15;

/// Checks that each value is a number from zero to [`LARGEST_VALUE`].
pub(crate) fn check_sizes(what: &'static str, values: &[f64]) -> Result<(), Error> {
    match values.iter().find(|value| !(0.0..=LARGEST_VALUE).contains(*value)) {
        Some(value) => {
            Err(Error::invalid(what, format!("{value:?} is not a number from 0 to {LARGEST_VALUE:e}")))
        }
        None => Ok(()),
    }
}

pub(crate) fn check_count(what: &'static str, expected: usize, found: usize) -> Result<(), Error> {
    match expected == found {
        true => Ok(()),
        false => Err(Error::invalid(what, format!("expected {expected} values, but got {found}"))),
    }
}

/// What to tell a user whose word is none of the choices.
pub fn nearest_or_all(word: &str, choices: &[impl AsRef<str>]) -> String {
    /// That of two words which share a start or most of their letters.
    const LEAST_LIKENESS: f64 = 0.7;

    let mut distinct: Vec<&str> = Vec::new();
    for choice in choices.iter().map(AsRef::as_ref) {
        if !distinct.contains(&choice) {
            distinct.push(choice);
        }
    }
    let word = word.to_lowercase();
    let likeness = |choice: &str| strsim::jaro_winkler(&word, &choice.to_lowercase());
    // That likeness misses a slip in a short word.
    let is_a_slip = |choice: &str| word.len() > 2 && strsim::osa_distance(&word, &choice.to_lowercase()) == 1;
    let near = distinct.iter().filter(|choice| likeness(choice) > LEAST_LIKENESS || is_a_slip(choice));
    match near.max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(nearest) => format!("did you mean '{nearest}'?"),
        None => format!("choose from {}", distinct.join(", ")),
    }
}
