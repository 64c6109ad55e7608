//! What a user may say about a file.

use cascade_runtime::__private::{Chains, is_degenerate};
use cascade_runtime::{Momentum, Topology};
use std::fmt;
use std::str::FromStr;

/// Options for [`read`](crate::read) and [`inspect`](crate::inspect). Most files need none.
#[derive(Clone, Debug)]
pub struct ReadOptions {
    pub(crate) topology: Option<Chains>,
    pair: bool,
    pub(crate) missing: bool,
    pub(crate) keeps_missing: bool,
    pub(crate) chain: Option<ChainIds>,
    pub(crate) unit: Option<Unit>,
    pub(crate) columns: Vec<(String, String)>,
    pub(crate) columns_are_optional: bool,
    pub(crate) particles: Vec<String>,
    pub(crate) ids: bool,
    pub(crate) truth: bool,
    pub(crate) tree: Option<String>,
    pub(crate) skip_bad: bool,
    pub(crate) ignore_weights: bool,
    pub(crate) visible_masses: Option<Vec<f64>>,
    pub(crate) max_cascades: u64,
    pub(crate) max_gap: f64,
    pub(crate) origins: bool,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self {
            topology: None,
            pair: false,
            missing: false,
            keeps_missing: false,
            chain: None,
            unit: None,
            columns: Vec::new(),
            columns_are_optional: false,
            particles: Vec::new(),
            ids: false,
            truth: false,
            tree: None,
            skip_bad: false,
            ignore_weights: false,
            visible_masses: None,
            max_cascades: 5_000_000,
            max_gap: 2.0,
            origins: false,
        }
    }
}

impl ReadOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Looks for cascades of this shape, or for such pairs. Without it, an event record must hold just one whole chain.
    #[must_use]
    pub fn topology(self, topology: &dyn Topology) -> Self {
        Self { topology: Some(topology.chains()), ..self }
    }

    /// Without a topology, takes the two like chains of each event of a record as one pair.
    #[must_use]
    pub fn pair(self, pair: bool) -> Self {
        Self { pair, ..self }
    }

    /// Demands the missing transverse momentum. Without this, events have it if they are pairs from a
    /// record, or rows of a table in which it is always a number.
    #[must_use]
    pub fn missing(self, missing: bool) -> Self {
        Self { missing, ..self }
    }

    /// Keeps the missing momentum of a table that has one, so that a row with a bad one is a bad event. Without this
    /// or a demand, such a row leaves all events without it, with a warning.
    #[must_use]
    pub fn keep_missing(self, keeps_missing: bool) -> Self {
        Self { keeps_missing, ..self }
    }

    /// Selects the cascades of an event record by their heavy particles.
    #[must_use]
    pub fn chain(self, chain: ChainIds) -> Self {
        Self { chain: Some(chain), ..self }
    }

    /// The unit of the momenta, whatever the file says. The default is the file's, or else GeV.
    #[must_use]
    pub fn unit(self, unit: Unit) -> Self {
        Self { unit: Some(unit), ..self }
    }

    /// Lets every cascade count once. The default is to take the file's event weights.
    #[must_use]
    pub fn ignore_weights(self, ignore_weights: bool) -> Self {
        Self { ignore_weights, ..self }
    }

    /// Reads the table's column `actual` as if it were called `meaning`, such as `px1`. It replaces any earlier one of that meaning.
    #[must_use]
    pub fn column(mut self, meaning: &str, actual: &str) -> Self {
        self.columns.retain(|(known, _)| known != meaning);
        self.columns.push((meaning.to_owned(), actual.to_owned()));
        self
    }

    /// Lets a table lack a column that is mapped, with a warning, as data lack the weights of their simulation.
    #[must_use]
    pub fn optional_columns(self, columns_are_optional: bool) -> Self {
        Self { columns_are_optional, ..self }
    }

    /// Takes a table's particle, such as `lep1`, as the next visible. Once one is named, the rest are left out.
    /// A starred name such as `jet*` lets any of `jet1`, `jet2`, … take that place, and their cells may be empty.
    #[must_use]
    pub fn particle(mut self, name: &str) -> Self {
        self.particles.push(name.to_owned());
        self
    }

    /// Reads each particle's PDG id or charge, from a column such as `lep1_id`, for `Effects::opposite`.
    #[must_use]
    pub fn ids(self, ids: bool) -> Self {
        Self { ids, ..self }
    }

    /// Demands a simulation's true visibles `true1`, `true2`, …, and reads any `invisible1` and `invisible2` with the
    /// missing momentum. Such events serve as an `Effects::response`.
    #[must_use]
    pub fn truth(self, truth: bool) -> Self {
        Self { truth, keeps_missing: self.keeps_missing || truth, ..self }
    }

    /// The tree to read from a ROOT file that has several.
    #[must_use]
    pub fn tree(self, name: &str) -> Self {
        Self { tree: Some(name.to_owned()), ..self }
    }

    /// Skips bad events, and counts them in a warning.
    #[must_use]
    pub fn skip_bad(self, skip_bad: bool) -> Self {
        Self { skip_bad, ..self }
    }

    /// The visibles' masses in GeV, in place of those in the file. A table then needs only three-momenta.
    #[must_use]
    pub fn visible_masses(self, masses: &[f64]) -> Self {
        Self { visible_masses: Some(masses.to_vec()), ..self }
    }

    /// The most cascades to keep from all files. The default is five million.
    #[must_use]
    pub fn max_cascades(self, max_cascades: u64) -> Self {
        Self { max_cascades, ..self }
    }

    /// The most gigabytes to go through without finding a cascade. The default is 2, and a line
    /// counts as 100 bytes at least. It also limits a ROOT or Parquet file that is gzipped or piped, and so is copied first.
    #[must_use]
    pub fn max_gap(self, gigabytes: f64) -> Self {
        Self { max_gap: gigabytes, ..self }
    }

    /// Notes where each cascade stands in the input, and what its objects are called there.
    #[doc(hidden)]
    #[must_use]
    pub fn origins(self, origins: bool) -> Self {
        Self { origins, ..self }
    }

    pub(crate) fn wants_pairs(&self) -> bool {
        self.topology.map_or(self.pair, Chains::is_pair)
    }

    /// A fit refuses a degenerate cascade, so it is among the bad ones to skip. Which visibles of a
    /// pair belong together may be unknown, so a pair is left to the fit.
    pub(crate) fn screen(&self, event: &[Momentum]) -> Result<(), &'static str> {
        let chain = self.topology.map(|chains| chains.first);
        match self.skip_bad && event.len() > 1 && !self.wants_pairs() && is_degenerate(chain, event) {
            true => Err("the momenta are linearly dependent (collinear or coplanar)"),
            false => Ok(()),
        }
    }
}

/// A unit of energy. It parses from its name, in any letter case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    /// 0.001 GeV.
    MeV,
    /// The unit of all results.
    GeV,
    /// 1000 GeV.
    TeV,
    /// 0.000001 GeV.
    KeV,
}

impl Unit {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::KeV => "keV",
            Self::MeV => "MeV",
            Self::GeV => "GeV",
            Self::TeV => "TeV",
        }
    }

    /// Every word of every column's name is tried, so this words no error.
    pub(crate) fn named(name: &str) -> Option<Self> {
        [Self::KeV, Self::MeV, Self::GeV, Self::TeV]
            .into_iter()
            .find(|unit| unit.name().eq_ignore_ascii_case(name))
    }

    pub(crate) fn to_gev(self, value: f64) -> f64 {
        match self {
            Self::KeV => value / 1e6,
            Self::MeV => value / 1e3,
            Self::GeV => value,
            Self::TeV => value * 1e3,
        }
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Unit {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        Self::named(name)
            .ok_or_else(|| format!("the unit {} is not keV, MeV, GeV or TeV", crate::error::excerpt(name)))
    }
}

/// The PDG ids of a chain's heavy particles, from the parent to the invisible one.
///
/// It parses from a text such as `1000001/1000002,1000023,1000022`, in which `/` or `|` joins the
/// ids that one place may take. Signs are ignored.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ChainIds(pub(crate) Vec<Vec<u32>>);

impl FromStr for ChainIds {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let id = |id: &str| {
            id.trim().parse().map(i32::unsigned_abs).map_err(|_| format!("`{id}` is not a PDG id"))
        };
        let places = text.split(',').map(|place| place.split(['/', '|']).map(id).collect());
        match places.collect::<Result<Vec<_>, _>>()? {
            places if places.len() < 2 => {
                Err("a chain needs the ids of its parent and of its invisible particle at least".to_owned())
            }
            places => Ok(Self(places)),
        }
    }
}

impl fmt::Display for ChainIds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let places = self.0.iter().map(|ids| ids.iter().map(u32::to_string).collect::<Vec<_>>().join("/"));
        f.write_str(&places.collect::<Vec<_>>().join(","))
    }
}
