//! The node that every kind of index keeps its entries in.

use bytemuck::{Pod, Zeroable};

use crate::distance::{Boxes, LANES, each_lane};
use crate::geometry::Rect;
use crate::storage::Array;

/// Up to sixteen boxes: features' in a leaf, and children's in an inner node.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Node {
    pub boxes: Boxes,
    /// In a leaf, the features' positions, then `u32::MAX`. In an inner node, whose children are consecutive,
    /// the first child's index and then the number of features below.
    pub ids: [u32; LANES],
}

/// A node as its parent knows it.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Branch {
    pub bounds: Rect,
    /// Its index among the nodes.
    pub node: u32,
    /// 0 for a leaf.
    pub height: u32,
}

impl Node {
    pub const EMPTY: Self = Self { boxes: Boxes::EMPTY, ids: [u32::MAX; LANES] };

    /// A leaf of up to sixteen features, and its box.
    #[inline]
    pub fn leaf(entries: impl Iterator<Item = (u32, Rect)>) -> (Self, Rect) {
        let mut node = Self::EMPTY;
        let mut bounds = Rect::EMPTY;
        for (lane, (id, rect)) in (0..LANES).zip(entries) {
            node.boxes.set(lane, &rect);
            node.ids[lane] = id;
            bounds = bounds.union(&rect);
        }
        (node, bounds)
    }

    /// A node over consecutive children that have these boxes and so many features in all, and its box.
    pub fn inner(children: &[Rect], first_child: usize, features: usize) -> (Self, Rect) {
        let (mut node, bounds) = Self::leaf(children.iter().map(|rect| (0, *rect)));
        node.ids[0] = first_child as u32;
        node.ids[1] = features as u32;
        (node, bounds)
    }

    /// One child of this node, which is an inner one at `height`.
    #[inline]
    pub fn child(&self, lane: usize, height: u32) -> Branch {
        Branch { bounds: self.boxes.get(lane), node: self.ids[0].wrapping_add(lane as u32), height: height - 1 }
    }

    /// How many features lie under this node, which is at `height`.
    pub fn features(&self, height: u32) -> u32 {
        if height == 0 { self.boxes.used().count_ones() } else { self.ids[1] }
    }
}

impl Array<Node> {
    /// A damaged node reads as an empty one.
    #[inline]
    pub fn node(&self, branch: &Branch) -> &Node {
        self.get(branch.node as usize).unwrap_or(&Node::EMPTY)
    }

    /// Adds the features under a branch whose boxes meet `window`.
    pub fn search(&self, branch: &Branch, window: &Rect, out: &mut Vec<u32>) {
        if window.contains(&branch.bounds) {
            self.collect(branch, out);
            return;
        }
        let node = self.node(branch);
        let lanes = each_lane(node.boxes.meeting(window));
        if branch.height == 0 {
            out.extend(lanes.map(|lane| node.ids[lane]));
            return;
        }
        for lane in lanes {
            self.search(&node.child(lane, branch.height), window, out);
        }
    }

    /// Adds all the features under a branch, reading none of their boxes.
    pub fn collect(&self, branch: &Branch, out: &mut Vec<u32>) {
        let node = self.node(branch);
        if branch.height > 0 {
            for lane in each_lane(node.boxes.used()) {
                self.collect(&node.child(lane, branch.height), out);
            }
        } else if node.ids[LANES - 1] != u32::MAX {
            // Nearly every leaf is full, and is copied in one piece.
            out.extend_from_slice(&node.ids);
        } else {
            out.extend(node.ids.iter().take_while(|&&id| id != u32::MAX));
        }
    }
}
