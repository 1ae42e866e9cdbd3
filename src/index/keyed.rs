//! An R-tree packed by a key first and by place second, so that one key's features can be searched
//! alone at no cost in memory for each key.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::order::along_curve;
use super::{Branch, RTree};
use crate::distance::{LANES, each_lane};
use crate::geometry::{Rect, Shapes};

/// An R-tree in which the features of each key fill consecutive leaves.
pub struct KeyedTree {
    pub tree: Arc<RTree>,
    /// Where each key's features start in the tree's order, and where the last key's end.
    starts: Vec<u32>,
}

impl KeyedTree {
    /// `keys` has one for each feature; those with `u32::MAX` are left out.
    pub fn build(shapes: &Shapes, keys: &[u32]) -> Self {
        let has_key = |id: u32, _: &Rect| keys.get(id as usize).is_some_and(|&key| key != u32::MAX);
        let mut order: Vec<(u32, u32)> =
            along_curve(shapes, has_key).iter().map(|&id| (keys[id as usize], id)).collect();
        // The sort is stable, so each key's features stay in the curve's order.
        order.par_sort_by_key(|&(key, _)| key);
        let mut starts = Vec::new();
        for (at, &(key, _)) in (0..).zip(&order) {
            // A key with no features starts where the next one does.
            starts.resize(key as usize + 1, at);
        }
        starts.push(order.len() as u32);
        let tree = RTree::pack(shapes, &order.iter().map(|&(_, id)| id).collect::<Vec<_>>());
        Self { tree: Arc::new(tree), starts }
    }

    /// Adds branches that hold all of a key's features. The first and last leaf may hold others too.
    pub fn branches(&self, key: u32, out: &mut Vec<Branch>) {
        let Some(root) = self.tree.root else { return };
        let Some(&[start, end, ..]) = self.starts.get(key as usize..) else { return };
        if start < end {
            let leaves = start as usize / LANES..(end as usize).div_ceil(LANES);
            self.cover(root, 0, &leaves, out);
        }
    }

    /// Adds the highest branches under `branch` that have only `leaves` below them. The tree is packed full, so
    /// a branch's height and its `first_leaf` say which leaves it has.
    fn cover(&self, branch: Branch, first_leaf: usize, leaves: &Range<usize>, out: &mut Vec<Branch>) {
        let leaves_below = LANES.pow(branch.height);
        if leaves.start <= first_leaf && first_leaf + leaves_below <= leaves.end {
            out.push(branch);
            return;
        }
        let node = self.tree.nodes.node(&branch);
        let leaves_per_child = leaves_below / LANES;
        for lane in each_lane(node.boxes.used()) {
            let first = first_leaf + lane * leaves_per_child;
            if first < leaves.end && leaves.start < first + leaves_per_child {
                self.cover(node.child(lane, branch.height), first, leaves, out);
            }
        }
    }
}
