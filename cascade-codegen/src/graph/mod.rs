//! The decay graph, from which every formula is read.

mod link;

use crate::error::ChainError;
use crate::parse::{Decay, Description, Word, parse};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::Dfs;
use std::ops::Range;
use std::str::FromStr;

/// The number of endpoints doubles with each visible; these limits keep an expansion quick.
const MAX_VISIBLES: usize = 12;
const MAX_STAGES: usize = 8;

/// The paper's letters first. W is left out, to spare confusion with the boson.
const DEFAULT_NAMES: [&str; MAX_STAGES] = ["X", "Y", "Z", "U", "V", "R", "S", "T"];

/// A cascade decay: a line of heavy particles, each shedding visibles, that ends unseen.
///
/// Parse one from `2+2+3` or `go > q sq, sq > q n2, n2 > l l n1`.
#[derive(Clone, Debug)]
pub struct DecayGraph {
    /// Edges run from mother to daughter.
    pub(crate) particles: DiGraph<Particle, ()>,
    /// X_0 … X_k.
    line: Vec<NodeIndex>,
    /// Whether the user chose the names.
    pub(crate) named: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Particle {
    pub name: String,
    /// For a visible, its place in the order of emission, from 0.
    pub visible: Option<usize>,
}

impl FromStr for DecayGraph {
    type Err = ChainError;

    /// Reads `2+2+3` or `go > q sq, sq > q n2, n2 > l l n1`.
    fn from_str(source: &str) -> Result<Self, ChainError> {
        match parse(source)? {
            Description::Counts(counts) => Self::from_counts(&counts),
            Description::Decays(decays) => Self::from_decays(&decays),
        }
    }
}

impl DecayGraph {
    fn from_counts(counts: &[(usize, Word)]) -> Result<Self, ChainError> {
        check_size(counts.iter().map(|(count, word)| (*count, word)))?;
        let mut numbers = (1..).map(|number: usize| number.to_string());
        let stages = counts
            .iter()
            .zip(DEFAULT_NAMES)
            .map(|((count, _), name)| (name.to_owned(), numbers.by_ref().take(count - 1).collect()));
        Ok(Self::build(stages.collect(), "invisible", false))
    }

    fn from_decays(decays: &[Decay]) -> Result<Self, ChainError> {
        let stages = link::into_line(decays)?;
        check_size(stages.iter().map(|(decay, _)| (decay.daughters.len(), &decay.parent)))?;
        let named = stages.iter().map(|&(decay, heir)| {
            let sisters = decay.daughters.iter().enumerate().filter(|&(index, _)| index != heir);
            let visibles = sisters.map(|(_, name)| name.text().to_owned());
            (decay.parent.text().to_owned(), visibles.collect())
        });
        let (last, invisible) = stages[stages.len() - 1];
        Ok(Self::build(named.collect(), last.daughters[invisible].text(), true))
    }

    fn build(stages: Vec<(String, Vec<String>)>, invisible: &str, named: bool) -> Self {
        let mut particles = DiGraph::new();
        let names = stages.iter().map(|(name, _)| name.clone()).chain([invisible.to_owned()]);
        let line: Vec<_> = names.map(|name| particles.add_node(Particle { name, visible: None })).collect();
        let mut places = 0..;
        for (stage, (_, visibles)) in stages.into_iter().enumerate() {
            for name in visibles {
                let visible = particles.add_node(Particle { name, visible: places.next() });
                particles.add_edge(line[stage], visible, ());
            }
            particles.add_edge(line[stage], line[stage + 1], ());
        }
        Self { particles, line, named }
    }

    /// The daughters of each stage in the short form, such as `2+2+3`.
    pub fn topology(&self) -> String {
        let counts = (0..self.stages()).map(|stage| self.daughters(stage).to_string());
        counts.collect::<Vec<_>>().join("+")
    }

    /// The names of the heavy particles, from the parent to the invisible one.
    pub fn mass_names(&self) -> Vec<&str> {
        self.line.iter().map(|&node| self.particles[node].name.as_str()).collect()
    }

    /// The names of the visibles, in order of emission.
    pub fn visible_names(&self) -> Vec<&str> {
        let visibles = self.particles.node_weights().filter(|particle| particle.visible.is_some());
        visibles.map(|particle| particle.name.as_str()).collect()
    }

    pub(crate) fn stages(&self) -> usize {
        self.line.len() - 1
    }

    pub(crate) fn visibles(&self) -> usize {
        self.visibles_below(0).len()
    }

    pub(crate) fn daughters(&self, stage: usize) -> usize {
        self.particles.neighbors(self.line[stage]).count()
    }

    /// The visible leaves below X_i, whose sum is Q_i.
    pub(crate) fn visibles_below(&self, heavy: usize) -> Range<usize> {
        let mut search = Dfs::new(&self.particles, self.line[heavy]);
        let nodes = std::iter::from_fn(|| search.next(&self.particles));
        let leaves = nodes.filter(|&node| self.particles[node].visible.is_some()).count();
        let all = self.particles.node_count() - self.line.len();
        all - leaves..all
    }

    /// The visibles that one stage emits.
    pub(crate) fn emitted(&self, stage: usize) -> Range<usize> {
        self.visibles_below(stage).start..self.visibles_below(stage + 1).start
    }
}

fn check_size<'a>(stages: impl Iterator<Item = (usize, &'a Word<'a>)>) -> Result<(), ChainError> {
    let mut visibles = 0_usize;
    for (stage, (daughters, word)) in stages.enumerate() {
        visibles = visibles.saturating_add(daughters - 1);
        if stage >= MAX_STAGES || visibles > MAX_VISIBLES {
            return Err(word.error(format!(
                "here the chain passes the limit of {MAX_STAGES} stages and {MAX_VISIBLES} visibles: \
                 start it further down, or add the visibles of one stage into a single momentum"
            )));
        }
    }
    Ok(())
}
