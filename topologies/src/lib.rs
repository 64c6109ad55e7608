//! The catalogue: every chain with up to five visibles, and look-up by name.
//!
//! ```
//! use cascade_runtime::Topology;
//!
//! let chain = cascade_topologies::find("go > q sq, sq > q n2, n2 > l l n1")?;
//! assert_eq!(chain.name(), "2+2+3");
//! assert_eq!(chain.mass_names(), ["go", "sq", "n2", "n1"]);
//! # Ok::<(), cascade_topologies::LookupError>(())
//! ```

mod catalogue;

use cascade_codegen::{ChainError, DecayGraph};
use cascade_runtime::__private::Derived;
use cascade_runtime::{Pair, Topology};
use std::sync::LazyLock;

/// Every chain with two to five visibles. [`find`] also knows the single stage `2`.
pub fn all() -> &'static [&'static dyn Topology] {
    catalogue::CATALOGUE
}

/// Each of those chains, paired with itself.
pub fn pairs() -> &'static [&'static dyn Topology] {
    static PAIRS: LazyLock<Vec<Pair>> =
        LazyLock::new(|| all().iter().flat_map(|&chain| chain.with(chain)).collect());
    static LISTED: LazyLock<Vec<&dyn Topology>> =
        LazyLock::new(|| PAIRS.iter().map(|pair| pair as &dyn Topology).collect());
    &LISTED
}

/// Those to rank.
#[doc(hidden)]
pub fn rivals(are_pairs: bool) -> &'static [&'static dyn Topology] {
    if are_pairs { pairs() } else { all() }
}

/// The chain described as `2+2+3` or by named decays. Names then label its outputs.
///
/// # Errors
/// If the description has a mistake, or the catalogue lacks a chain of that shape.
pub fn find(description: &str) -> Result<Chain, LookupError> {
    let graph: DecayGraph = description.parse()?;
    let topology = graph.topology();
    match all().iter().chain([&catalogue::SINGLE_VISIBLE]).find(|chain| chain.name() == topology) {
        Some(chain) => Ok(Chain { derived: chain.derived(), graph }),
        None => Err(LookupError::NotInCatalogue(topology)),
    }
}

/// One chain, or the pair of it and a second.
///
/// # Errors
/// As [`find`], or if the second is neither the first nor a tail of it.
#[doc(hidden)]
pub fn find_with(description: &str, second: Option<&str>) -> Result<Box<dyn Topology>, LookupError> {
    let first = find(description)?;
    Ok(match second {
        Some(second) => {
            Box::new(first.with(&find(second)?).map_err(|error| LookupError::NoPair(error.to_string()))?)
        }
        None => Box::new(first),
    })
}

/// A chain of the catalogue, under the names that it was looked up with.
#[derive(Clone, Debug)]
pub struct Chain {
    derived: &'static Derived,
    graph: DecayGraph,
}

impl Topology for Chain {
    fn derived(&self) -> &'static Derived {
        self.derived
    }

    fn mass_names(&self) -> Vec<&str> {
        self.graph.mass_names()
    }

    fn visible_names(&self) -> Vec<&str> {
        self.graph.visible_names()
    }

    fn text(&self) -> String {
        self.graph.text()
    }

    fn latex(&self) -> String {
        self.graph.latex()
    }
}

/// Why a chain was not found.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum LookupError {
    /// The description is not a chain.
    #[error(transparent)]
    Mistake(#[from] ChainError),
    /// The chain is valid, but was not compiled in.
    #[error(
        "{0} is not in the catalogue of chains with up to five visibles: add the line \
         `&cascade!({0}),` to topologies/src/catalogue.rs and rebuild, or use `cascade!` in your own crate"
    )]
    NotInCatalogue(String),
    /// Why two chains make no pair.
    #[doc(hidden)]
    #[error("{0}")]
    NoPair(String),
}
