//! Links named decays into one line, and explains why when they form none.

use crate::error::ChainError;
use crate::parse::{Decay, Word};
use petgraph::Direction::Incoming;
use petgraph::algo::has_path_connecting;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

/// An edge joins a decay to the decay of one of its daughters, and holds that daughter's index.
type Links<'d, 'a> = DiGraph<&'d Decay<'a>, usize>;

/// The decays from the top down, each with the index of the daughter that carries the chain on.
/// In the last decay that is the last daughter, which escapes.
pub(super) fn into_line<'d, 'a>(decays: &'d [Decay<'a>]) -> Result<Vec<(&'d Decay<'a>, usize)>, ChainError> {
    let links = link(decays)?;
    let mut roots: Vec<_> = links.externals(Incoming).collect();
    if let [first, second, ..] = roots[..] {
        return Err(unconnected(&links, first, second));
    }
    let mut line = Vec::new();
    while let Some(node) = roots.pop() {
        let onward = links.edges(node).next();
        let heir = onward.map_or(links[node].daughters.len() - 1, |edge| *edge.weight());
        line.push((links[node], heir));
        roots.extend(onward.map(|edge| edge.target()));
    }
    Ok(line)
}

fn link<'d, 'a>(decays: &'d [Decay<'a>]) -> Result<Links<'d, 'a>, ChainError> {
    let decay_of = |links: &Links, name: &Word| {
        links.node_indices().find(|&node| links[node].parent.text() == name.text())
    };
    let mut links = Links::default();
    for decay in decays {
        if decay_of(&links, &decay.parent).is_some() {
            let name = decay.parent.text();
            return Err(decay.parent.error(format!(
                "`{name}` decays twice: keep one decay, or give the two particles different names"
            )));
        }
        links.add_node(decay);
    }
    for (mother, decay) in links.node_indices().zip(decays) {
        for (index, daughter) in decay.daughters.iter().enumerate() {
            let Some(onward) = decay_of(&links, daughter) else { continue };
            let (name, parent) = (daughter.text(), decay.parent.text());
            if has_path_connecting(&links, onward, mother, None) {
                return Err(daughter.error(format!(
                    "the decays form a cycle, in which `{name}` descends from itself: \
                     end the chain with a particle that does not decay"
                )));
            }
            if links.neighbors(mother).next().is_some() {
                return Err(daughter.error(format!(
                    "two daughters of `{parent}` decay, but a chain has one line: \
                     drop the decay of one and treat it as a visible"
                )));
            }
            if links.neighbors_directed(onward, Incoming).next().is_some() {
                return Err(daughter
                    .error(format!("`{name}` is produced twice: keep one of the decays that produce it")));
            }
            links.add_edge(mother, onward, index);
        }
    }
    Ok(links)
}

fn unconnected(links: &Links, first: NodeIndex, second: NodeIndex) -> ChainError {
    let stray = &links[second].parent;
    let (name, top) = (stray.text(), links[first].parent.text());
    stray.error(match links.neighbors(second).next() {
        None => format!(
            "`{name}` is unknown, as no decay in the chain of `{top}` produces it: \
             check its spelling, or list it among the daughters of a decay"
        ),
        Some(_) => format!(
            "`{top}` and `{name}` start two unconnected chains: \
             give each chain on its own, or list `{name}` among the daughters of a decay"
        ),
    })
}
