//! Union-find over nodes.

use crate::graph::NodeId;
use std::collections::BTreeMap;

#[derive(Default)]
pub struct Sets(BTreeMap<NodeId, NodeId>);

impl Sets {
    /// The least node of the set that `node` is in.
    pub fn find(&mut self, node: NodeId) -> NodeId {
        let mut leader = node;
        while let Some(&next) = self.0.get(&leader) {
            leader = next;
        }
        if leader != node {
            self.0.insert(node, leader);
        }
        leader
    }

    pub fn join(&mut self, a: NodeId, b: NodeId) {
        let (a, b) = (self.find(a), self.find(b));
        if a != b {
            self.0.insert(a.max(b), a.min(b));
        }
    }

    /// `nodes` by set, in the order of each set's least node.
    pub fn partition(&mut self, nodes: impl IntoIterator<Item = NodeId>) -> Vec<Vec<NodeId>> {
        let mut parts: BTreeMap<NodeId, Vec<NodeId>> = BTreeMap::new();
        for node in nodes {
            parts.entry(self.find(node)).or_default().push(node);
        }
        parts.into_values().collect()
    }
}
