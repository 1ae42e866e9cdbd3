//! A Hilbert-packed R-tree: the leaves in curve order, then each level above, the root last.

use std::sync::Arc;

use rayon::prelude::*;

use super::hilbert::{Curve, bulk_extent};
use super::{Branch, Index, IndexKind, Node};
use crate::distance::{LANES, each_lane};
use crate::geometry::{Batch, Rect, Shapes};
use crate::storage::Array;

pub struct RTree {
    pub nodes: Array<Node>,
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
        let (first_child, full) = (earlier + nodes.len() - level.len(), LANES.pow(height + 1));
        let parent = |(n, children)| {
            let (node, bounds) = Node::inner(children, first_child + n * LANES, full.min(features - n * full));
            nodes.push(node);
            bounds
        };
        level = level.chunks(LANES).enumerate().map(parent).collect();
    }
    level.first().map(|&bounds| Branch { bounds, node: (earlier + nodes.len() - 1) as u32, height })
}

/// A few thousand boxes, evenly spread over a layer.
pub fn sample(batches: &[Arc<Batch>]) -> Vec<Rect> {
    let step = batches.iter().map(|batch| batch.len()).sum::<usize>() / 2048 + 1;
    batches.iter().flat_map(|batch| batch.boxes()).step_by(step).copied().collect()
}

/// Each feature that has a box, as its place on a curve over the layer and, in the low half, its id.
pub fn entries(batches: &[Arc<Batch>]) -> impl ParallelIterator<Item = u64> {
    let curve = Curve::over(&bulk_extent(&sample(batches)));
    batches.par_iter().flat_map_iter(move |batch| {
        let boxes = batch.boxes().iter().zip(batch.first as u64..);
        boxes.filter(|(rect, _)| !rect.is_empty()).map(move |(rect, id)| curve.key::<4>(rect) << 32 | id)
    })
}

/// The tree whose leaves hold the features in this order.
pub fn pack<T: Sync>(batches: &[Arc<Batch>], order: &[T], id: impl Fn(&T) -> u32 + Sync) -> RTree {
    let shapes = Shapes::new(batches.to_vec());
    let (mut nodes, mut level) = (Vec::with_capacity(order.len() / (LANES - 1) + LANES), Vec::new());
    let entry = |item: &T| (id(item), shapes.bounds_of(id(item) as usize));
    order.par_chunks(LANES).map(|items| Node::leaf(items.iter().map(entry))).unzip_into_vecs(&mut nodes, &mut level);
    let root = add_upper_levels(&mut nodes, 0, level, order.len());
    RTree { nodes: nodes.into(), root }
}

impl RTree {
    /// Over a whole layer, on all threads.
    pub fn build(batches: &[Arc<Batch>]) -> Self {
        let mut order: Vec<u64> = entries(batches).collect();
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
        self.root.inspect(|root| self.nodes.search(root, window, out));
    }

    fn cells(&self) -> Vec<(usize, Rect)> {
        let (mut cells, mut waiting) = (Vec::new(), Vec::from_iter(self.root));
        while let Some(branch) = waiting.pop() {
            cells.push((branch.height as usize, branch.bounds));
            let node = self.nodes.node(&branch);
            waiting.extend(
                each_lane(node.boxes.used()).filter(|_| branch.height > 0).map(|lane| node.child(lane, branch.height)),
            );
        }
        cells
    }
}

/// The same tree over a few thousand boxes, rebuilt again and again in the same memory.
#[derive(Default)]
pub struct BatchTree {
    pub nodes: Vec<Node>,
    order: Vec<u64>,
    scratch: Vec<u64>,
}

impl BatchTree {
    pub fn leaves(&self) -> &[Node] {
        &self.nodes[..self.order.len().div_ceil(LANES)]
    }

    /// The leaves' ids index `boxes`.
    pub fn rebuild(&mut self, boxes: &[Rect]) -> Option<Branch> {
        let sample: Vec<Rect> = boxes.iter().step_by(boxes.len() / 64 + 1).copied().collect();
        let extent = bulk_extent(&sample);
        let curve = Curve::over(&extent.grown(extent.width() / 4.0, extent.height() / 4.0));
        self.order.clear();
        let present = boxes.iter().zip(0..).filter(|(rect, _)| !rect.is_empty());
        self.order.extend(present.map(|(rect, id)| curve.key::<3>(rect) << 32 | id));
        for shift in [36, 46] {
            sort_by_ten_bits(&self.order, &mut self.scratch, shift);
            std::mem::swap(&mut self.order, &mut self.scratch);
        }
        self.nodes.clear();
        let leaf = |keys: &[u64]| {
            let (node, bounds) = Node::leaf(keys.iter().map(|&key| (key as u32, boxes[key as u32 as usize])));
            self.nodes.push(node);
            bounds
        };
        let level = self.order.chunks(LANES).map(leaf).collect();
        add_upper_levels(&mut self.nodes, 0, level, self.order.len())
    }
}

/// One stable pass of a radix sort, several times faster here than comparing.
fn sort_by_ten_bits(from: &[u64], to: &mut Vec<u64>, shift: u32) {
    let digit = |key: u64| (key >> shift) as usize % 1024;
    let mut starts = [0u32; 1024];
    from.iter().for_each(|&key| starts[digit(key)] += 1);
    starts.iter_mut().fold(0, |total, count| total + std::mem::replace(count, total));
    to.resize(from.len(), 0);
    for &key in from {
        to[starts[digit(key)] as usize] = key;
        starts[digit(key)] += 1;
    }
}
