//! A Hilbert-packed R-tree: the leaves in curve order, then each level above, the root last.

use rayon::prelude::*;

use super::hilbert::{HilbertCurve, bulk_extent};
use super::order::{along_curve, sort_by_digit};
use super::{Branch, Index, IndexKind, Node};
use crate::distance::{LANES, each_lane};
use crate::geometry::{Rect, Shapes};
use crate::storage::Array;

/// A packed R-tree, built in memory or mapped from a sidecar.
pub struct RTree {
    pub nodes: Array<Node>,
    /// `None` if no feature has a box.
    pub root: Option<Branch>,
}

/// Adds the levels above the last leaves, whose boxes are `level`, and returns the root. `earlier`
/// nodes come before those in `nodes`.
pub fn add_upper_levels(
    nodes: &mut Vec<Node>,
    earlier: usize,
    mut level: Vec<Rect>,
    features: usize,
) -> Option<Branch> {
    nodes.reserve_exact(level.len() / (LANES - 1) + 8);
    let mut height = 0;
    while level.len() > 1 {
        height += 1;
        let first_child = earlier + nodes.len() - level.len();
        // Every node of a level is full but the last.
        let features_when_full = LANES.pow(height + 1);
        let mut parents = Vec::with_capacity(level.len().div_ceil(LANES));
        for (n, children) in level.chunks(LANES).enumerate() {
            let features_below = features_when_full.min(features - n * features_when_full);
            let (node, bounds) = Node::inner(children, first_child + n * LANES, features_below);
            nodes.push(node);
            parents.push(bounds);
        }
        level = parents;
    }
    let bounds = *level.first()?;
    Some(Branch { bounds, node: (earlier + nodes.len() - 1) as u32, height })
}

impl RTree {
    /// Over a whole layer, on all threads.
    pub fn build(shapes: &Shapes) -> Self {
        Self::pack(shapes, &along_curve(shapes, |_, _| true))
    }

    /// The tree whose leaves hold the features with these ids, in this order.
    pub fn pack(shapes: &Shapes, order: &[u32]) -> Self {
        let mut nodes = Vec::with_capacity(order.len() / (LANES - 1) + LANES);
        let mut level = Vec::new();
        // The boxes of several leaves are fetched at once, when the first of those leaves is made.
        let make_leaf = |(first, boxes): &mut (usize, Vec<Rect>), (number, ids): (usize, &[u32])| {
            let start = number * LANES;
            if !(*first..*first + boxes.len()).contains(&start) {
                *first = start;
                boxes.clear();
                shapes.gather_boxes(&order[start..order.len().min(start + 16 * LANES)], boxes);
            }
            Node::leaf(ids.iter().copied().zip(boxes[start - *first..].iter().copied()))
        };
        let leaves = order.par_chunks(LANES).with_min_len(64).enumerate().map_init(Default::default, make_leaf);
        leaves.unzip_into_vecs(&mut nodes, &mut level);
        let root = add_upper_levels(&mut nodes, 0, level, order.len());
        Self { nodes: nodes.into(), root }
    }
}

impl Index for RTree {
    fn kind(&self) -> IndexKind {
        IndexKind::Rtree
    }

    fn nodes(&self) -> &Array<Node> {
        &self.nodes
    }

    fn branches(&self, _window: &Rect, out: &mut Vec<Branch>) {
        out.extend(self.root);
    }

    fn search(&self, window: &Rect, out: &mut Vec<u32>) {
        if let Some(root) = &self.root {
            self.nodes.search(root, window, out);
        }
    }

    fn cells(&self) -> Vec<(usize, Rect)> {
        let mut cells = Vec::new();
        let mut waiting = Vec::from_iter(self.root);
        while let Some(branch) = waiting.pop() {
            cells.push((branch.height as usize, branch.bounds));
            let node = self.nodes.node(&branch);
            if branch.height > 0 {
                waiting.extend(each_lane(node.boxes.used()).map(|lane| node.child(lane, branch.height)));
            }
        }
        cells
    }
}

/// The same tree over a few thousand boxes, rebuilt again and again in the same memory.
#[derive(Default)]
pub struct BatchTree {
    pub nodes: Vec<Node>,
    /// Each box's place on the curve and, in the low half, its index.
    order: Vec<u64>,
    /// Room for sorting `order`.
    scratch: Vec<u64>,
    /// `None` if no box is in the tree.
    pub root: Option<Branch>,
}

impl BatchTree {
    pub fn leaves(&self) -> &[Node] {
        &self.nodes[..self.order.len().div_ceil(LANES)]
    }

    /// Visits the index of each box that meets `window`.
    #[inline]
    pub fn each_meeting(&self, window: &Rect, mut visit: impl FnMut(u32)) {
        if let Some(root) = self.root.filter(|root| root.bounds.meets(window)) {
            self.each_meeting_under(root.node, root.height, window, &mut visit);
        }
    }

    fn each_meeting_under(&self, node: u32, height: u32, window: &Rect, visit: &mut impl FnMut(u32)) {
        let node = &self.nodes[node as usize];
        for lane in each_lane(node.boxes.meeting(window) & node.boxes.used()) {
            if height == 0 {
                visit(node.ids[lane]);
            } else {
                self.each_meeting_under(node.child(lane, height).node, height - 1, window, visit);
            }
        }
    }

    /// Packs a tree over `boxes`. The leaves' ids index `boxes`.
    pub fn rebuild(&mut self, boxes: &[Rect]) {
        self.order_along_curve(boxes);
        self.pack(boxes);
    }

    /// As [`rebuild`](Self::rebuild), for boxes that are in the order of a curve already.
    pub fn rebuild_in_order(&mut self, boxes: &[Rect]) {
        self.order.clear();
        self.order.extend((0..boxes.len() as u64).filter(|&id| !boxes[id as usize].is_empty()));
        self.pack(boxes);
    }

    fn pack(&mut self, boxes: &[Rect]) {
        self.nodes.clear();
        let mut level = Vec::with_capacity(self.order.len().div_ceil(LANES));
        for keys in self.order.chunks(LANES) {
            let (node, bounds) = Node::leaf(keys.iter().map(|&key| (key as u32, boxes[key as u32 as usize])));
            self.nodes.push(node);
            level.push(bounds);
        }
        self.root = add_upper_levels(&mut self.nodes, 0, level, self.order.len());
    }

    fn order_along_curve(&mut self, boxes: &[Rect]) {
        let sample: Vec<Rect> = boxes.iter().step_by(boxes.len() / 64 + 1).copied().collect();
        let extent = bulk_extent(&sample);
        // So small a sample misses the outermost boxes, hence the margin.
        let curve = HilbertCurve::over(&extent.grown(extent.width() / 4.0, extent.height() / 4.0));
        self.order.clear();
        let present = boxes.iter().zip(0..).filter(|(rect, _)| !rect.is_empty());
        self.order.extend(present.map(|(rect, id)| curve.key::<3>(rect) << 32 | id));
        // The top 20 of the curve's 24 bits are enough for a few thousand boxes.
        for shift in [36, 46] {
            sort_by_digit::<1024>(&self.order, &mut self.scratch, shift);
            std::mem::swap(&mut self.order, &mut self.scratch);
        }
    }
}
