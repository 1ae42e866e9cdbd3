//! Fields that must differ, on the right side of a join.

use crate::distance::each_lane;
use crate::index::{Branch, RTree};

/// For a node whose features have several labels. No left feature that is searched for has it.
const MIXED: u32 = u32::MAX;

/// The right features' labels for one field. A pair with equal labels is ruled out.
pub struct Labels {
    pub by_id: Vec<u32>,
    /// For each node of the index, the label of every feature under it, or [`MIXED`].
    /// A search so passes over a crowd of its own kind without looking at each.
    by_node: Vec<u32>,
}

impl Labels {
    pub fn new(by_id: Vec<u32>, tree: &RTree) -> Self {
        let mut labels = Self { by_id, by_node: Vec::new() };
        labels.describe(tree);
        labels
    }

    /// Finds the label of each of a tree's nodes.
    pub fn describe(&mut self, tree: &RTree) {
        self.by_node = vec![MIXED; tree.nodes.len()];
        if let Some(root) = &tree.root {
            self.describe_branch(tree, root);
        }
    }

    fn describe_branch(&mut self, tree: &RTree, branch: &Branch) -> u32 {
        let node = tree.nodes.node(branch);
        let labels = each_lane(node.boxes.used()).map(|lane| match branch.height {
            0 => self.by_id[node.ids[lane] as usize],
            height => self.describe_branch(tree, &node.child(lane, height)),
        });
        let shared = labels.reduce(|a, b| if a == b { a } else { MIXED }).unwrap_or(MIXED);
        self.by_node[branch.node as usize] = shared;
        shared
    }

    /// Whether every feature under a branch has this label.
    #[inline]
    pub fn fills(&self, branch: &Branch, label: u32) -> bool {
        self.by_node[branch.node as usize] == label
    }
}
