//! The modified grid file of Xie's "A Comparison of Non-Point Spatial Data Indexing Methodologies":
//! a BR2-tree directory that halves space, over buckets that are R-trees. A feature is in every
//! bucket that its box meets.

use std::io::Write;
use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

use super::packer::{AllBoxes, Packer};
use super::{Branch, Index, IndexKind, IndexOptions, Node};
use crate::distance::each_lane;
use crate::error::Result;
use crate::geometry::Rect;
use crate::storage::{Array, CheckedWriter, Span};

/// Features in a bucket before it is split.
const CAPACITY: usize = 1024;
const DEEPEST: u32 = 64;
const BUCKET: u32 = 2;

/// One node of the directory, in pre-order: a boundary's lower side comes right after it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Fork {
    boundary: f64,
    /// 0 for x, 1 for y, or [`BUCKET`].
    axis: u32,
    /// The fork on the upper side, or the bucket's number.
    link: u32,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct GridLayout {
    pub nodes: Span,
    pub directory: Span,
    pub roots: Span,
}

pub struct Grid {
    pub nodes: Array<Node>,
    pub directory: Array<Fork>,
    pub roots: Array<Branch>,
}

/// Whether a box reaches below a boundary, and whether it reaches it or above.
#[inline]
fn sides(rect: &Rect, axis: u32, boundary: f64) -> [bool; 2] {
    if axis == 0 {
        [rect.west < boundary, rect.east >= boundary]
    } else {
        [rect.south < boundary, rect.north >= boundary]
    }
}

fn halves(region: &Rect, axis: u32, at: f64) -> [Rect; 2] {
    if axis == 0 {
        [Rect { east: at, ..*region }, Rect { west: at, ..*region }]
    } else {
        [Rect { north: at, ..*region }, Rect { south: at, ..*region }]
    }
}

/// Splitting ends when it would mostly copy, as it does where many boxes share a point.
fn split(sample: Vec<Rect>, region: &Rect, capacity: usize, depth: u32, directory: &mut Vec<Fork>, buckets: &mut u32) {
    let boundary = |axis: u32| if axis == 0 { region.centre().x } else { region.centre().y };
    let helps = |&axis: &u32| {
        4 * sample.iter().filter(|rect| sides(rect, axis, boundary(axis)) == [true; 2]).count() <= sample.len()
    };
    let longer_first = if region.width() >= region.height() { [0, 1] } else { [1, 0] };
    let is_full = sample.len() > capacity && depth < DEEPEST && region.girth() > 0.0;
    let Some(axis) = longer_first.into_iter().filter(|_| is_full).find(helps) else {
        directory.push(Fork { boundary: 0.0, axis: BUCKET, link: *buckets });
        *buckets += 1;
        return;
    };
    let (own, at) = (directory.len(), boundary(axis));
    directory.push(Fork { boundary: at, axis, link: 0 });
    let parts =
        [0, 1].map(|side| sample.iter().filter(|rect| sides(rect, axis, at)[side]).copied().collect::<Vec<_>>());
    drop(sample);
    for (part, half) in parts.into_iter().zip(halves(region, axis, at)) {
        directory[own].link = directory.len() as u32;
        split(part, &half, capacity, depth + 1, directory, buckets);
    }
}

/// Calls `visit` with each bucket under `forks` that meets `window`, and the bucket's share of `region`.
///
/// The two sides of a fork have no fork in common, so even a damaged directory is walked only once.
fn each_bucket(
    directory: &Array<Fork>,
    mut forks: Range<usize>,
    mut region: Rect,
    window: &Rect,
    depth: u32,
    visit: &mut impl FnMut(&Rect, u32),
) {
    for depth in depth..=DEEPEST {
        let Some(&Fork { boundary, axis, link }) = directory.get(forks.start) else { return };
        if axis == BUCKET {
            return visit(&region, link);
        }
        let (lower, upper) = (forks.start + 1..link as usize, link as usize..forks.end);
        if lower.is_empty() || upper.is_empty() {
            break;
        }
        let ([below, above], [low, high]) = (sides(window, axis, boundary), halves(&region, axis, boundary));
        if below && above {
            each_bucket(directory, lower.clone(), low, window, depth + 1, visit);
        }
        (forks, region) = if above { (upper, high) } else { (lower, low) };
    }
    directory.damage::<()>();
}

pub fn write(boxes: &AllBoxes, options: &IndexOptions, out: &mut CheckedWriter<impl Write>) -> Result<GridLayout> {
    // A sample shapes the directory as well as all the boxes would. The outer buckets have no end.
    let step = (boxes.len() / 100_000)
        .clamp(1, CAPACITY / 16)
        .max(boxes.len() * 128 / options.budget.for_sorting(boxes.len())?);
    let (mut directory, mut buckets) = (Vec::new(), 0);
    split(
        boxes.every(step).collect(),
        &boxes.bulk_extent(),
        (CAPACITY / step).max(16),
        0,
        &mut directory,
        &mut buckets,
    );
    let directory = Array::from(directory);
    let sorted = boxes.sorted(options.budget, |rect, give| {
        each_bucket(&directory, 0..directory.len(), EVERYWHERE, rect, 0, &mut |_, bucket| give(bucket.into()))
    })?;

    let (mut packer, mut roots) = (Packer::new(out)?, Vec::new());
    let mut end_buckets = |packer: &mut Packer<_>, count: usize| {
        while roots.len() < count {
            roots.push(packer.end_tree()?.unwrap_or(Branch { bounds: Rect::EMPTY, node: 0, height: 0 }));
        }
        std::io::Result::Ok(())
    };
    sorted.drain(|entry| end_buckets(&mut packer, entry.key as usize).and_then(|()| packer.push(entry)))?;
    end_buckets(&mut packer, buckets as usize)?;
    Ok(GridLayout { nodes: packer.nodes, directory: out.array(directory.all())?, roots: out.array(&roots)? })
}

impl Index for Grid {
    fn kind(&self) -> IndexKind {
        IndexKind::Grid
    }

    fn nodes(&self) -> &Array<Node> {
        &self.nodes
    }

    fn repeats(&self) -> bool {
        true
    }

    fn branches(&self, window: &Rect, out: &mut Vec<Branch>) {
        self.each_region(EVERYWHERE, window, |_, bucket| {
            out.extend(
                self.roots.get(bucket as usize).filter(|root| !root.bounds.is_empty() && root.bounds.meets(window)),
            )
        });
    }

    /// A feature is reported by the one bucket that holds the low corner of its overlap with the window.
    fn search(&self, window: &Rect, out: &mut Vec<u32>) {
        self.each_region(EVERYWHERE, window, |region, bucket| {
            let floor = |edge: f64, own: f64| if edge > own { edge } else { f64::NEG_INFINITY };
            if let Some(root) =
                self.roots.get(bucket as usize).filter(|root| !root.bounds.is_empty() && root.bounds.meets(window))
            {
                self.search_above(
                    root,
                    window,
                    (floor(region.west, window.west), floor(region.south, window.south)),
                    out,
                );
            }
        });
    }

    fn cells(&self) -> Vec<(usize, Rect)> {
        let (mut cells, all) = (Vec::new(), Rect::enclosing(self.roots.all().iter().map(|root| &root.bounds)));
        self.each_region(all, &EVERYWHERE, |region, _| cells.push((0, *region)));
        cells
    }
}

const EVERYWHERE: Rect = Rect::new(f64::NEG_INFINITY, f64::NEG_INFINITY, f64::INFINITY, f64::INFINITY);

impl Grid {
    fn each_region(&self, region: Rect, window: &Rect, mut visit: impl FnMut(&Rect, u32)) {
        each_bucket(&self.directory, 0..self.directory.len(), region, window, 0, &mut visit);
    }

    /// Leaves out the features that start west or south of `floor`.
    fn search_above(&self, branch: &Branch, window: &Rect, floor: (f64, f64), out: &mut Vec<u32>) {
        if branch.bounds.west >= floor.0 && branch.bounds.south >= floor.1 {
            return self.nodes.search(branch, window, out);
        }
        let node = self.nodes.node(branch);
        let lanes = node.boxes.meeting(window);
        if branch.height == 0 {
            return out.extend(each_lane(lanes & node.boxes.starting_from(floor)).map(|lane| node.ids[lane]));
        }
        each_lane(lanes).for_each(|lane| self.search_above(&node.child(lane, branch.height), window, floor, out));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn forks_whose_sides_overlap_are_not_walked_twice() {
        let fork = |at: u32| Fork { boundary: 0.0, axis: if at < 20 { 0 } else { BUCKET }, link: at + 2 };
        let (directory, mut visits) = (Array::from((0..22).map(fork).collect::<Vec<_>>()), 0);
        each_bucket(&directory, 0..22, EVERYWHERE, &EVERYWHERE, 0, &mut |_, _| visits += 1);
        assert_eq!(visits, 1);
    }
}
