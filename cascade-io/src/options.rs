//! What a user may say about a file.

use cascade_runtime::Topology;
use std::fmt;
use std::str::FromStr;

/// Options for [`read`](crate::read) and [`inspect`](crate::inspect). Most files need none.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    /// The name of the topology, and its number of visibles.
    pub(crate) topology: Option<(&'static str, usize)>,
    pub(crate) chain: Option<ChainIds>,
    pub(crate) unit: Option<Unit>,
    pub(crate) columns: Vec<(String, String)>,
    pub(crate) particles: Vec<String>,
    pub(crate) tree: Option<String>,
    pub(crate) skip_bad: bool,
}

impl ReadOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Looks for cascades of this shape. Without it, an event record must hold just one whole chain.
    #[must_use]
    pub fn topology(self, topology: &dyn Topology) -> Self {
        Self { topology: Some((topology.name(), topology.visibles())), ..self }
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

    /// Reads the table's column `actual` as if it were called `meaning`, such as `px1`.
    #[must_use]
    pub fn column(mut self, meaning: &str, actual: &str) -> Self {
        self.columns.push((meaning.to_owned(), actual.to_owned()));
        self
    }

    /// Takes a table's particle, such as `lep1`, as the next visible. Once one is named, the rest are left out.
    #[must_use]
    pub fn particle(mut self, name: &str) -> Self {
        self.particles.push(name.to_owned());
        self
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
}

impl Unit {
    pub(crate) fn to_gev(self, value: f64) -> f64 {
        match self {
            Self::MeV => value / 1e3,
            Self::GeV => value,
            Self::TeV => value * 1e3,
        }
    }
}

impl FromStr for Unit {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let mut all = [("MeV", Self::MeV), ("GeV", Self::GeV), ("TeV", Self::TeV)].into_iter();
        let found = all.find(|(known, _)| known.eq_ignore_ascii_case(name));
        found
            .map(|(_, unit)| unit)
            .ok_or_else(|| format!("the unit {} is not MeV, GeV or TeV", crate::error::excerpt(name)))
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
