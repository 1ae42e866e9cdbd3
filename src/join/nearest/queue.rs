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
    /// Squared in a local search, and in metres in a global one. It is never negative, so its bits order as it does.
    pub min_dist: f64,
    /// Orders entries that are equally near, so that the winners of a tie are met first.
    pub first_id: u32,
    pub entry: QueuedNode,
}

impl Ord for Queued {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        (other.min_dist.to_bits(), other.first_id).cmp(&(self.min_dist.to_bits(), self.first_id))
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
