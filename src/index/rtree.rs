//! A Hilbert-packed R-tree: the leaves in curve order, then each level above, the root last.

use std::sync::Arc;

use rayon::prelude::*;

use super::hilbert::{HilbertCurve, bulk_extent};
use super::{Branch, Index, IndexKind, Node};
use crate::distance::{LANES, each_lane};
use crate::geometry::{Batch, Rect, Shapes};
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

/// A few thousand boxes, evenly spread over a layer.
fn sample(batches: &[Arc<Batch>]) -> Vec<Rect> {
    let step = batches.iter().map(|batch| batch.len()).sum::<usize>() / 2048 + 1;
    batches.iter().flat_map(|batch| batch.boxes()).step_by(step).collect()
}

/// Each feature that has a box, as its place on a curve over the layer and, in the low half, its id.
pub fn curve_entries(batches: &[Arc<Batch>]) -> impl ParallelIterator<Item = u64> {
    let curve = HilbertCurve::over(&bulk_extent(&sample(batches)));
    batches.par_iter().flat_map_iter(move |batch| {
        let boxes = batch.boxes().zip(batch.first as u64..);
        boxes.filter(|(rect, _)| !rect.is_empty()).map(move |(rect, id)| curve.key::<4>(&rect) << 32 | id)
    })
}

/// The tree whose leaves hold the features in this order.
pub fn pack<T: Sync>(batches: &[Arc<Batch>], order: &[T], id: impl Fn(&T) -> u32 + Sync) -> RTree {
    let shapes = Shapes::new(batches.to_vec());
    let mut nodes = Vec::with_capacity(order.len() / (LANES - 1) + LANES);
    let mut level = Vec::new();
    let entry = |item: &T| (id(item), shapes.bounds_of(id(item) as usize));
    let leaves = order.par_chunks(LANES).map(|items| Node::leaf(items.iter().map(entry)));
    leaves.unzip_into_vecs(&mut nodes, &mut level);
    let root = add_upper_levels(&mut nodes, 0, level, order.len());
    RTree { nodes: nodes.into(), root }
}

impl RTree {
    /// Over a whole layer, on all threads.
    pub fn build(batches: &[Arc<Batch>]) -> Self {
        let mut order: Vec<u64> = curve_entries(batches).collect();
        order.par_sort_unstable();
        pack(batches, &order, |&entry| entry as u32)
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
}

impl BatchTree {
    pub fn leaves(&self) -> &[Node] {
        &self.nodes[..self.order.len().div_ceil(LANES)]
    }

    /// Packs a tree over `boxes`, and returns its root. The leaves' ids index `boxes`.
    pub fn rebuild(&mut self, boxes: &[Rect]) -> Option<Branch> {
        self.order_along_curve(boxes);
        self.nodes.clear();
        let mut level = Vec::with_capacity(self.order.len().div_ceil(LANES));
        for keys in self.order.chunks(LANES) {
            let (node, bounds) = Node::leaf(keys.iter().map(|&key| (key as u32, boxes[key as u32 as usize])));
            self.nodes.push(node);
            level.push(bounds);
        }
        add_upper_levels(&mut self.nodes, 0, level, self.order.len())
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
            sort_by_ten_bits(&self.order, &mut self.scratch, shift);
            std::mem::swap(&mut self.order, &mut self.scratch);
        }
    }
}

/// One stable pass of a radix sort, several times faster here than comparing.
fn sort_by_ten_bits(from: &[u64], to: &mut Vec<u64>, shift: u32) {
    let digit = |key: u64| (key >> shift) as usize % 1024;
    let mut starts = [0u32; 1024];
    for &key in from {
        starts[digit(key)] += 1;
    }
    // Turn each digit's count into the place where its keys start.
    let mut total = 0;
    for start in &mut starts {
        let count = *start;
        *start = total;
        total += count;
    }
    to.resize(from.len(), 0);
    for &key in from {
        to[starts[digit(key)] as usize] = key;
        starts[digit(key)] += 1;
    }
}
