//! LSS as a sidecar: features sorted by key, sixteen to a leaf, and found by key intervals.

use std::io::Write;
use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

use super::packer::{AllBoxes, Packer};
use super::{Branch, Index, IndexKind, IndexOptions, Node};
use crate::distance::{LANES, each_lane};
use crate::error::Result;
use crate::geometry::Rect;
use crate::lss::{LssLayer, Quality, Region, Scheme, Sizes, Survey, TOP_KEY};
use crate::storage::{Array, CheckedWriter, Span};

/// A layer with so few leaves is quicker to scan than to cut into intervals.
const FEW_LEAVES: usize = 24;

/// The least and the greatest key in a leaf.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct KeyRange {
    first: u64,
    last: u64,
}

/// One layer's leaves, and its part of the directory: for every `2^shift` keys, the first leaf that
/// can hold one of them.
#[derive(Clone, Serialize, Deserialize)]
struct LayerLeaves {
    leaves: Range<u32>,
    /// Where its part of the directory starts.
    first_slot: u32,
    shift: u32,
}

/// The layers of an [`Lss`] index, and where its arrays lie in a sidecar.
#[derive(Clone, Serialize, Deserialize)]
pub struct LssLayout {
    pub nodes: Span,
    pub keys: Span,
    pub bounds: Span,
    pub directory: Span,
    pub scheme: Scheme,
    /// In the order of the scheme's layers, and the top layer's last.
    #[serde(rename = "shelves")]
    layer_leaves: Vec<LayerLeaves>,
    quality: Quality,
}

/// An LSS index, mapped from a sidecar.
pub struct Lss {
    /// Leaves alone, in key order. None holds keys of two layers.
    pub nodes: Array<Node>,
    /// Each leaf's keys.
    pub keys: Array<KeyRange>,
    /// Each leaf's box.
    pub bounds: Array<Rect>,
    /// The leaves at which a search for a key may start, for one layer after another.
    pub directory: Array<u32>,
    pub layout: LssLayout,
}

/// The cube around the boxes, leaving out any that lie far from the bulk.
fn world_of(boxes: &AllBoxes) -> Region {
    let bulk = boxes.bulk_extent();
    let margin = 4.0 * bulk.half_perimeter();
    let near = bulk.grown(margin, margin);
    let mut world = Rect::EMPTY;
    for rect in boxes.every(1) {
        if near.contains(&Rect::at(rect.centre())) {
            world = world.union(&rect);
        }
    }
    if world.is_empty() {
        world = Rect::new(0.0, 0.0, 1.0, 1.0);
    }
    Region::from(&world).cube()
}

/// The layers that suit the sizes of the boxes within `world`.
fn plan_scheme(boxes: &AllBoxes, world: &Region) -> Scheme {
    let extent = world.to_rect();
    let side = world.longest_side();
    // A cell has the world's shape, so each side counts by its share of the world's.
    let size = |rect: Rect| side * (rect.width() / extent.width()).max(rect.height() / extent.height());
    let within = boxes.every(1).filter(|rect| extent.contains(rect));
    Sizes::counted(within.map(|rect| (size(rect), 1))).plan(world)
}

/// Writes an LSS index over a layer's boxes.
pub fn write(boxes: &AllBoxes, options: &IndexOptions, out: &mut CheckedWriter<impl Write>) -> Result<LssLayout> {
    let world = options.world.unwrap_or_else(|| world_of(boxes));
    let scheme = match &options.divisions {
        Some(divisions) => divisions.over(&world)?,
        None => plan_scheme(boxes, &world),
    };
    let sorted = boxes.sorted(options.budget, |rect, give| give(scheme.key(&rect.into())))?;

    let mut packer = Packer::new(out)?;
    let mut survey = Survey::new(&scheme, world);
    let mut keys = Vec::<KeyRange>::new();
    let mut open_layer = None;
    let mut entries_in_layer: usize = 0;
    sorted.drain(|entry| {
        let layer = survey.add(&(&entry.bounds).into(), entry.key);
        // Each layer starts a leaf of its own.
        if open_layer != Some(layer) {
            open_layer = Some(layer);
            entries_in_layer = 0;
            packer.end_leaf()?;
        }
        match keys.last_mut() {
            Some(open_leaf) if !entries_in_layer.is_multiple_of(LANES) => open_leaf.last = entry.key,
            _ => keys.push(KeyRange { first: entry.key, last: entry.key }),
        }
        entries_in_layer += 1;
        packer.push(entry)
    })?;
    packer.end_leaf()?;
    let Packer { nodes, leaves, .. } = packer;
    let quality = survey.finish();

    let mut directory = Vec::new();
    let layers = scheme.layers.iter().filter_map(LssLayer::keys).chain(std::iter::once(TOP_KEY..TOP_KEY + 1));
    let layer_leaves = layers.map(|layer| add_to_directory(layer, &keys, &mut directory)).collect();
    let keys = out.array(&keys)?;
    let bounds = out.array(&leaves)?;
    let directory = out.array(&directory)?;
    Ok(LssLayout { nodes, keys, bounds, directory, scheme, layer_leaves, quality })
}

/// Finds the leaves of the layer that has this range of keys, and adds its slots to the directory.
fn add_to_directory(layer: Range<u64>, keys: &[KeyRange], directory: &mut Vec<u32>) -> LayerLeaves {
    let leaf_of = |key: u64| keys.partition_point(|leaf| leaf.last < key) as u32;
    let leaves = leaf_of(layer.start)..leaf_of(layer.end);
    let key_count = layer.end - layer.start;
    // About one slot for each leaf.
    let shift = (key_count / (leaves.len() as u64 + 1) + 1).ilog2();
    let first_slot = directory.len() as u32;
    for slot in 0..=key_count >> shift {
        directory.push(leaf_of(layer.start + (slot << shift)));
    }
    LayerLeaves { leaves, first_slot, shift }
}

impl Lss {
    /// The first leaf from `start` on that is not `before`. It gallops, as the next is usually near.
    fn seek(&self, mut start: usize, before: impl Fn(&KeyRange) -> bool) -> usize {
        let is_before = |leaf: usize| leaf < self.keys.len() && self.keys.get(leaf).is_some_and(&before);
        let mut step = 1;
        while is_before(start + step - 1) {
            start += step;
            step *= 4;
        }
        while step > 1 {
            step /= 2;
            start += if is_before(start + step - 1) { step } else { 0 };
        }
        start
    }

    /// Visits the runs of leaves that hold the window's keys, each leaf once, and says whether a run's keys
    /// lie inside the window. `detail` is as for [`LssLayer::intervals`].
    fn each_run(&self, window: &Rect, detail: u32, mut visit: impl FnMut(bool, Range<usize>)) {
        let region = window.into();
        for (n, stored) in self.layout.layer_leaves.iter().enumerate() {
            let leaves = stored.leaves.start as usize..stored.leaves.end as usize;
            // The top layer, which has no cells, is always scanned whole.
            let Some(layer) = self.layout.scheme.layers.get(n).filter(|_| leaves.len() > FEW_LEAVES) else {
                visit(false, leaves);
                continue;
            };
            let mut end = leaves.start;
            layer.intervals(&region, detail, &mut |interval| {
                let slot_in_layer = (interval.first - layer.first_key).unbounded_shr(stored.shift) as usize;
                let slot = stored.first_slot as usize + slot_in_layer;
                // Intervals ascend, so starting no earlier than the last one's end visits no leaf twice.
                let near = self.directory.get(slot).map_or(end, |&leaf| end.max(leaf as usize));
                let start = self.seek(near, |keys| keys.last < interval.first);
                end = self.seek(start, |keys| keys.first <= interval.last);
                visit(interval.inside, start..end);
            });
        }
    }

    /// The first layer that has a cell around a box, and that cell.
    fn finest_cell_around(&self, rect: &Rect) -> Option<(usize, Rect)> {
        let region = Region::from(rect);
        let mut layers = self.layout.scheme.layers.iter().enumerate();
        layers.find_map(|(n, layer)| Some((n, layer.cell_around(&region)?.to_rect())))
    }

    fn leaves(&self, leaves: Range<usize>) -> impl Iterator<Item = Branch> {
        let bounds = self.bounds.slice(leaves.clone()).unwrap_or_default();
        leaves.zip(bounds).map(|(leaf, &bounds)| Branch { bounds, node: leaf as u32, height: 0 })
    }
}

impl Index for Lss {
    fn kind(&self) -> IndexKind {
        IndexKind::Lss
    }

    fn nodes(&self) -> &Array<Node> {
        &self.nodes
    }

    fn branches(&self, window: &Rect, out: &mut Vec<Branch>) {
        self.each_run(window, 0, |_, leaves| out.extend(self.leaves(leaves).filter(|leaf| leaf.bounds.meets(window))));
    }

    fn search(&self, window: &Rect, out: &mut Vec<u32>) {
        self.each_run(window, 1, |inside, leaves| {
            for leaf in self.leaves(leaves.clone()) {
                // A run's first and last leaf may hold keys from outside the interval.
                if inside && (leaves.start + 1..leaves.end - 1).contains(&(leaf.node as usize)) {
                    self.nodes.collect(&leaf, out);
                } else if leaf.bounds.meets(window) {
                    self.nodes.search(&leaf, window, out);
                }
            }
        });
    }

    fn quality(&self) -> Option<&Quality> {
        Some(&self.layout.quality)
    }

    fn cells(&self) -> Vec<(usize, Rect)> {
        let mut cells = Vec::new();
        for node in self.nodes.all() {
            for lane in each_lane(node.boxes.used()) {
                if let Some(cell) = self.finest_cell_around(&node.boxes.get(lane)) {
                    cells.push(cell);
                }
            }
        }
        // The boxes are in key order, so those of one cell are neighbours.
        cells.dedup();
        cells
    }
}
