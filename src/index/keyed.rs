//! An R-tree packed by a key first and by place second, so that one key's features can be searched
//! alone at no cost in memory for each key.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::rtree::{entries, pack};
use super::{Branch, RTree};
use crate::distance::{LANES, each_lane};
use crate::geometry::Batch;

pub struct KeyedTree {
    pub tree: Arc<RTree>,
    /// Where each key's features start in the tree's order, and where the last key's end.
    starts: Vec<u32>,
}

impl KeyedTree {
    /// `keys` has one for each feature; those with `u32::MAX` are left out.
    pub fn build(batches: &[Arc<Batch>], keys: &[u32]) -> Self {
        let keyed = entries(batches).filter_map(|entry| Some((*keys.get(entry as u32 as usize)?, entry)));
        let mut order: Vec<(u32, u64)> = keyed.filter(|(key, _)| *key != u32::MAX).collect();
        order.par_sort_unstable();
        let mut starts = Vec::new();
        for (at, &(key, _)) in (0..).zip(&order) {
            starts.resize(key as usize + 1, at);
        }
        starts.push(order.len() as u32);
        Self { tree: Arc::new(pack(batches, &order, |&(_, entry)| entry as u32)), starts }
    }

    /// Adds branches that hold all of a key's features. The first and last leaf may hold others too.
    pub fn branches(&self, key: u32, out: &mut Vec<Branch>) {
        if let (Some(root), Some(&[start, end, ..])) = (self.tree.root, self.starts.get(key as usize..))
            && start < end
        {
            self.cover(root, 0, &(start as usize / LANES..(end as usize).div_ceil(LANES)), out);
        }
    }

    fn cover(&self, branch: Branch, first_leaf: usize, leaves: &Range<usize>, out: &mut Vec<Branch>) {
        let span = LANES.pow(branch.height);
        if leaves.start <= first_leaf && first_leaf + span <= leaves.end {
            return out.push(branch);
        }
        let (node, span) = (self.tree.nodes.node(&branch), span / LANES);
        for (lane, first) in each_lane(node.boxes.used()).map(|lane| (lane, first_leaf + lane * span)) {
            if first < leaves.end && leaves.start < first + span {
                self.cover(node.child(lane, branch.height), first, leaves, out);
            }
        }
    }
}
