//! What waits in the queue of a best-first search.

use std::cmp::Ordering;

use crate::geometry::Rect;
use crate::index::{Branch, Node};

/// Something in the right index that is yet to be looked at.
#[derive(Clone, Copy)]
pub enum QueuedNode {
    Branch(Branch),
    /// A feature's id and its box.
    Feature(u32, Rect),
}

impl QueuedNode {
    /// What one lane holds in `node`, which is the node that `branch` leads to.
    #[inline]
    pub fn under(branch: &Branch, node: &Node, lane: usize) -> Self {
        match branch.height {
            0 => Self::Feature(node.ids[lane], node.boxes.get(lane)),
            height => Self::Branch(node.child(lane, height)),
        }
    }

    #[inline]
    pub fn bounds(&self) -> &Rect {
        match self {
            Self::Branch(Branch { bounds, .. }) | Self::Feature(_, bounds) => bounds,
        }
    }
}

/// An entry in a `BinaryHeap`, which the one with the least minDist leaves first.
pub struct Queued {
    /// Squared, and a chord in a global search. It is never negative, so its bits order as it does.
    pub min_dist: f64,
    pub entry: QueuedNode,
}

impl Queued {
    /// Entries at distance 0 are ordered by `first_id`, so that the winners of a tie are met first. The bits of
    /// an id make a number far smaller than any distance that is not 0.
    #[inline]
    pub fn new(min_dist: f64, first_id: u32, entry: QueuedNode) -> Self {
        Self { min_dist: f64::from_bits(min_dist.to_bits().max(first_id.into())), entry }
    }
}

impl Ord for Queued {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        other.min_dist.to_bits().cmp(&self.min_dist.to_bits())
    }
}

impl PartialOrd for Queued {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Queued {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Queued {}
