//! Where the nodes live.

use super::node::{Node, NodeId};
use std::cell::RefCell;
use std::collections::HashMap;

/// Ids follow the order of creation, so output never depends on hashing.
#[derive(Default)]
pub(crate) struct Expressions {
    nodes: RefCell<Vec<Node>>,
    ids: RefCell<HashMap<Node, NodeId>>,
}

impl Expressions {
    pub fn node(&self, id: NodeId) -> Node {
        self.nodes.borrow()[id.0].clone()
    }

    pub(super) fn id_of(&self, node: Node) -> NodeId {
        *self.ids.borrow_mut().entry(node).or_insert_with_key(|node| {
            let mut nodes = self.nodes.borrow_mut();
            nodes.push(node.clone());
            NodeId(nodes.len() - 1)
        })
    }
}
