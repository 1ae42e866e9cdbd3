//! The node that every kind of index keeps its entries in.

use bytemuck::{Pod, Zeroable};

use crate::distance::{Boxes, LANES, each_lane};
use crate::geometry::Rect;
use crate::storage::Array;

/// Up to sixteen boxes. In a leaf each is a feature's, and `ids` holds their positions, then `u32::MAX`. In an inner
/// node each is a child's; the children are consecutive, and `ids` starts with the first child's
/// index and the number of features below.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Node {
    pub boxes: Boxes,
    pub ids: [u32; LANES],
}

/// A node as its parent knows it.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Branch {
    pub bounds: Rect,
    pub node: u32,
    /// 0 for a leaf.
    pub height: u32,
}

impl Node {
    pub const EMPTY: Self = Self { boxes: Boxes::EMPTY, ids: [u32::MAX; LANES] };

    /// A leaf of up to sixteen features, and its box.
    #[inline]
    pub fn leaf(entries: impl Iterator<Item = (u32, Rect)>) -> (Self, Rect) {
        let (mut node, mut bounds) = (Self::EMPTY, Rect::EMPTY);
        for (lane, (id, rect)) in (0..LANES).zip(entries) {
            node.boxes.set(lane, &rect);
            node.ids[lane] = id;
            bounds = bounds.union(&rect);
        }
        (node, bounds)
    }

    pub fn inner(children: &[Rect], first_child: usize, features: usize) -> (Self, Rect) {
        let (mut node, bounds) = Self::leaf(children.iter().map(|rect| (0, *rect)));
        (node.ids[0], node.ids[1]) = (first_child as u32, features as u32);
        (node, bounds)
    }

    /// One child of this node, which is an inner one at `height`.
    #[inline]
    pub fn child(&self, lane: usize, height: u32) -> Branch {
        Branch { bounds: self.boxes.get(lane), node: self.ids[0].wrapping_add(lane as u32), height: height - 1 }
    }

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
            return self.collect(branch, out);
        }
        let node = self.node(branch);
        let lanes = each_lane(node.boxes.meeting(window));
        match branch.height {
            0 => out.extend(lanes.map(|lane| node.ids[lane])),
            height => lanes.for_each(|lane| self.search(&node.child(lane, height), window, out)),
        }
    }

    /// Adds all the features under a branch, reading none of their boxes.
    pub fn collect(&self, branch: &Branch, out: &mut Vec<u32>) {
        let node = self.node(branch);
        match branch.height {
            0 if node.ids[LANES - 1] != u32::MAX => out.extend_from_slice(&node.ids),
            0 => out.extend(node.ids.iter().take_while(|&&id| id != u32::MAX)),
            height => each_lane(node.boxes.used()).for_each(|lane| self.collect(&node.child(lane, height), out)),
        }
    }
}
