//! Piles: many features at one place, or at one distance.
//!
//! A tie goes to the earlier feature, and no bound on distance can tell which that is. So a search for neighbours
//! would look at all of a pile. Equal left features need only one search. Nothing here costs anything until a search has met one.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::keys::NO_KEY;
use super::{Scope, Target};
use crate::distance::{LANES, each_lane};
use crate::geometry::Rect;
use crate::index::{BatchTree, Branch, KeyedTree, Node, RTree, along_curve};
use crate::storage::Budget;

/// For each feature: its entries in the new tree, and in the sorts that find the piles and build it.
const FEATURE_BYTES: usize = 64;

impl Target {
    /// Indexes the layer again, without the features that can never be among anything's k nearest, and notes
    /// the least id under each node. If that does not fit the budget, the search is only slower.
    pub(super) fn thin(&mut self, k: usize, budget: Budget) {
        self.is_thinned = true;
        if FEATURE_BYTES * self.shapes.positions().len() > budget.spare() {
            return;
        }
        // One more than k, as a self-join leaves out the feature itself.
        let is_surplus = self.surplus_copies(k.saturating_add(1));
        let tree = match &mut self.keyed {
            Some(keyed) => {
                let thinned =
                    keyed.keys.iter().zip(&is_surplus).map(|(&key, &surplus)| if surplus { NO_KEY } else { key });
                keyed.by_key = KeyedTree::build(&self.shapes, &thinned.collect::<Vec<u32>>());
                for labels in &mut keyed.labels {
                    labels.describe(&keyed.by_key.tree);
                }
                keyed.by_key.tree.clone()
            }
            None => Arc::new(RTree::pack(&self.shapes, &along_curve(&self.shapes, |id, _| !is_surplus[id as usize]))),
        };
        self.first_ids = vec![0; tree.nodes.len()];
        if let Some(root) = &tree.root {
            note_first_ids(&tree, root, &mut self.first_ids);
        }
        self.index = tree;
    }

    /// For each feature, whether any left feature that may pair with it has `kept` earlier copies of it to pair with.
    fn surplus_copies(&self, kept: usize) -> Vec<bool> {
        let key_of = |id: u32| self.keyed.as_ref().map_or(0, |keyed| keyed.keys[id as usize]);
        let hash_and_id = |id: u32| {
            let bounds = self.shapes.bounds_of(id as usize);
            xxh3_64_with_seed(bytemuck::bytes_of(&bounds), key_of(id).into()) << 32 | u64::from(id)
        };
        let len = self.shapes.positions().len();
        let mut by_hash: Vec<u64> = (0..len as u32).into_par_iter().map(hash_and_id).collect();
        by_hash.par_sort_unstable();

        let labels = self.keyed.as_ref().map_or(&[][..], |keyed| &keyed.labels);
        let mut is_surplus = vec![false; len];
        for alike in by_hash.chunk_by(|a, b| a >> 32 == b >> 32).filter(|alike| alike.len() > kept) {
            let mut copies = FxHashMap::<_, Pile>::default();
            for id in alike.iter().map(|&entry| entry as u32) {
                let pile = copies.entry((key_of(id), self.shape(id).identity())).or_default();
                let own_labels = labels.iter().map(|labels| labels.by_id[id as usize]).collect();
                is_surplus[id as usize] = !pile.admit(own_labels, kept);
            }
        }
        is_surplus
    }
}

/// The features that are kept, of those with one geometry and key.
#[derive(Default)]
struct Pile {
    len: usize,
    len_by_labels: FxHashMap<Vec<u32>, usize>,
}

impl Pile {
    /// Takes the next feature, unless `kept` earlier ones would match wherever it does.
    fn admit(&mut self, labels: Vec<u32>, kept: usize) -> bool {
        // A single label rules out at most `kept` of the pile, so twice as many leave enough.
        if labels.len() == 1 && self.len / 2 >= kept {
            return false;
        }
        let alike = self.len_by_labels.entry(labels).or_default();
        if *alike == kept {
            return false;
        }
        *alike += 1;
        self.len += 1;
        true
    }
}

/// Fills in the least id under a branch and under each of its descendants, and returns the first of those.
fn note_first_ids(tree: &RTree, branch: &Branch, first_ids: &mut [u32]) -> u32 {
    let node = tree.nodes.node(branch);
    let mut first = u32::MAX;
    for lane in each_lane(node.boxes.used()) {
        first = first.min(match branch.height {
            0 => node.ids[lane],
            height => note_first_ids(tree, &node.child(lane, height), first_ids),
        });
    }
    first_ids[branch.node as usize] = first;
    first
}

/// A left feature that has the geometry, key and labels of an earlier one, and so its matches too.
pub struct LeftCopy {
    pub feature: usize,
    pub original: usize,
}

/// If the left features lie in piles, packs their tree again with one of each pile, and returns the others.
pub fn leave_out_copies(scope: &Scope, tree: &mut BatchTree) -> Vec<LeftCopy> {
    let is_pile = |leaf: &Node| (1..LANES).all(|lane| leaf.boxes.get(lane) == leaf.boxes.get(0));
    if !scope.right.is_thinned && !tree.leaves().iter().any(is_pile) {
        return Vec::new();
    }
    let mut boxes = scope.boxes.to_vec();
    let mut originals = FxHashMap::default();
    let mut copies = Vec::new();
    for (feature, rect) in boxes.iter_mut().enumerate() {
        let key = scope.key_row(feature as u32);
        let original = *originals.entry((key, scope.shape(feature as u32).identity())).or_insert(feature);
        if original != feature {
            copies.push(LeftCopy { feature, original });
            *rect = Rect::EMPTY;
        }
    }
    scope.pack(&boxes, tree);
    copies
}
