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
use crate::lss::{Interval, Quality, Region, Scheme, Sizes, Survey};
use crate::storage::{Array, CheckedWriter, Span};

/// The least and the greatest key in a leaf.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct KeyRange {
    first: u64,
    last: u64,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct LssLayout {
    pub nodes: Span,
    pub keys: Span,
    pub bounds: Span,
    pub scheme: Scheme,
    quality: Quality,
}

pub struct Lss {
    pub nodes: Array<Node>,
    pub keys: Array<KeyRange>,
    /// Each leaf's box.
    pub bounds: Array<Rect>,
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
            Sizes::of(within.map(|rect| side * (rect.width() / shape.width()).max(rect.height() / shape.height())))
                .plan(&world)
        }
    };
    let sorted = boxes.sorted(options.budget, |rect, give| give(scheme.key(&rect.into())))?;
    let (mut packer, mut survey) = (Packer::new(out)?, Survey::new(&scheme, world));
    let (mut keys, mut count) = (Vec::<KeyRange>::new(), 0);
    sorted.drain(|entry| {
        match keys.last_mut() {
            Some(open) if count % LANES != 0 => open.last = entry.key,
            _ => keys.push(KeyRange { first: entry.key, last: entry.key }),
        }
        count += 1;
        survey.add(&(&entry.bounds).into(), entry.key);
        packer.push(entry)
    })?;
    packer.end_leaf()?;
    let (Packer { nodes, leaves, .. }, quality) = (packer, survey.finish());
    Ok(LssLayout { nodes, keys: out.array(&keys)?, bounds: out.array(&leaves)?, scheme, quality })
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

    /// Each interval of the window, and the leaves that hold its keys and no earlier interval's.
    fn each_run(&self, window: &Rect, detail: u32, mut visit: impl FnMut(&Interval, Range<usize>)) {
        let mut intervals = Vec::with_capacity(32);
        self.layout.scheme.intervals(&window.into(), detail, &mut intervals);
        intervals.sort_unstable_by_key(|interval| interval.first);
        let mut end = 0;
        for interval in &intervals {
            let start = self.seek(end, |keys| keys.last < interval.first);
            end = self.seek(start, |keys| keys.first <= interval.last);
            visit(interval, start..end);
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
        self.each_run(window, 1, |interval, leaves| {
            for leaf in self.leaves(leaves.clone()) {
                // A run's first and last leaf may hold keys from outside the interval.
                if interval.inside && (leaves.start + 1..leaves.end - 1).contains(&(leaf.node as usize)) {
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
