//! The decay graph for Graphviz.

use crate::graph::DecayGraph;
use petgraph::visit::EdgeRef;

pub(crate) fn dot(decay: &DecayGraph) -> String {
    let particles = &decay.particles;
    let nodes = particles.node_indices().map(|node| {
        let particle = &particles[node];
        let style = match (particle.visible, particles.neighbors(node).next()) {
            (Some(_), _) => "shape=plaintext",
            (None, Some(_)) => "shape=ellipse",
            (None, None) => "shape=ellipse, style=dashed",
        };
        let label = particle.name.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
        format!("    {} [label=\"{label}\", {style}];\n", node.index())
    });
    let edges = (particles.edge_references())
        .map(|edge| format!("    {} -> {};\n", edge.source().index(), edge.target().index()));
    let body: String = nodes.chain(edges).collect();
    format!("digraph \"{}\" {{\n    rankdir=LR;\n{body}}}\n", decay.topology())
}
