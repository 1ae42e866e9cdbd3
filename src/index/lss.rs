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
struct Shelf {
    leaves: Range<u32>,
    first_slot: u32,
    shift: u32,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct LssLayout {
    pub nodes: Span,
    pub keys: Span,
    pub bounds: Span,
    pub directory: Span,
    pub scheme: Scheme,
    /// In the order of the scheme's layers, and the top layer's last.
    shelves: Vec<Shelf>,
    quality: Quality,
}

pub struct Lss {
    pub nodes: Array<Node>,
    pub keys: Array<KeyRange>,
    /// Each leaf's box.
    pub bounds: Array<Rect>,
    pub directory: Array<u32>,
    pub layout: LssLayout,
}

/// The cube around the boxes, leaving out any that lie far from the bulk.
fn world_of(boxes: &AllBoxes) -> Region {
    let bulk = boxes.bulk_extent();
    let near = bulk.grown(4.0 * bulk.girth(), 4.0 * bulk.girth());
    let world = boxes
        .every(1)
        .filter(|rect| near.contains(&Rect::at(rect.centre())))
        .fold(Rect::EMPTY, |all, rect| all.union(&rect));
    Region::from(if world.is_empty() { &Rect { west: 0.0, south: 0.0, east: 1.0, north: 1.0 } } else { &world }).cube()
}

pub fn write(boxes: &AllBoxes, options: &IndexOptions, out: &mut CheckedWriter<impl Write>) -> Result<LssLayout> {
    let world = options.world.unwrap_or_else(|| world_of(boxes));
    let scheme = match &options.divisions {
        Some(divisions) => divisions.over(&world)?,
        None => {
            // A cell has the world's shape, so each side counts by its share of the world's.
            let (shape, side) = (world.to_rect(), world.longest_side());
            let within = boxes.every(1).filter(|rect| shape.contains(rect));
            Sizes::counted(
                within.map(|rect| (side * (rect.width() / shape.width()).max(rect.height() / shape.height()), 1)),
            )
            .plan(&world)
        }
    };
    let sorted = boxes.sorted(options.budget, |rect, give| give(scheme.key(&rect.into())))?;
    let (mut packer, mut survey) = (Packer::new(out)?, Survey::new(&scheme, world));
    let (mut keys, mut count, mut last_holder) = (Vec::<KeyRange>::new(), 0, None);
    sorted.drain(|entry| {
        let holder = Some(survey.add(&(&entry.bounds).into(), entry.key));
        if std::mem::replace(&mut last_holder, holder) != holder {
            count = 0;
            packer.end_leaf()?;
        }
        match keys.last_mut() {
            Some(open) if count % LANES != 0 => open.last = entry.key,
            _ => keys.push(KeyRange { first: entry.key, last: entry.key }),
        }
        count += 1;
        packer.push(entry)
    })?;
    packer.end_leaf()?;
    let (Packer { nodes, leaves, .. }, quality) = (packer, survey.finish());
    let mut directory = Vec::new();
    let layers = scheme.layers.iter().filter_map(LssLayer::keys).chain(std::iter::once(TOP_KEY..TOP_KEY + 1));
    let shelves = layers.map(|layer| shelve(layer, &keys, &mut directory)).collect();
    let (keys, bounds, directory) = (out.array(&keys)?, out.array(&leaves)?, out.array(&directory)?);
    Ok(LssLayout { nodes, keys, bounds, directory, scheme, shelves, quality })
}

fn shelve(layer: Range<u64>, keys: &[KeyRange], directory: &mut Vec<u32>) -> Shelf {
    let leaf_of = |key: u64| keys.partition_point(|leaf| leaf.last < key) as u32;
    let leaves = leaf_of(layer.start)..leaf_of(layer.end);
    let shift = ((layer.end - layer.start) / (leaves.len() as u64 + 1) + 1).ilog2();
    let first_slot = directory.len() as u32;
    directory.extend((0..=(layer.end - layer.start) >> shift).map(|slot| leaf_of(layer.start + (slot << shift))));
    Shelf { leaves, first_slot, shift }
}

impl Lss {
    /// The first leaf from `start` on that is not `before`. It gallops, as the next is usually near.
    fn seek(&self, mut start: usize, before: impl Fn(&KeyRange) -> bool) -> usize {
        let is_before = |leaf: usize| leaf < self.keys.len() && self.keys.get(leaf).is_some_and(&before);
        let mut step = 1;
        while is_before(start + step - 1) {
            (start, step) = (start + step, step * 4);
        }
        while step > 1 {
            step /= 2;
            start += if is_before(start + step - 1) { step } else { 0 };
        }
        start
    }

    /// The runs of leaves that hold the window's keys, each leaf once, and whether a run's keys lie inside it.
    fn each_run(&self, window: &Rect, detail: u32, mut visit: impl FnMut(bool, Range<usize>)) {
        let region = window.into();
        for (n, shelf) in self.layout.shelves.iter().enumerate() {
            let leaves = shelf.leaves.start as usize..shelf.leaves.end as usize;
            let Some(layer) = self.layout.scheme.layers.get(n).filter(|_| leaves.len() > FEW_LEAVES) else {
                visit(false, leaves);
                continue;
            };
            let mut end = leaves.start;
            layer.intervals(&region, detail, &mut |interval| {
                let slot =
                    shelf.first_slot as usize + (interval.first - layer.first_key).unbounded_shr(shelf.shift) as usize;
                let near = self.directory.get(slot).map_or(end, |&leaf| end.max(leaf as usize));
                let start = self.seek(near, |keys| keys.last < interval.first);
                end = self.seek(start, |keys| keys.first <= interval.last);
                visit(interval.inside, start..end);
            });
        }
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
        let boxes =
            self.nodes.all().iter().flat_map(|node| each_lane(node.boxes.used()).map(|lane| node.boxes.get(lane)));
        let layers = &self.layout.scheme.layers;
        let cell = |rect: Rect| {
            layers.iter().enumerate().find_map(|(n, layer)| Some((n, layer.cell_around(&(&rect).into())?.to_rect())))
        };
        let mut cells: Vec<_> = boxes.filter_map(cell).collect();
        cells.dedup();
        cells
    }
}
