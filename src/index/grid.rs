//! The modified grid file of Xie's "A Comparison of Non-Point Spatial Data Indexing Methodologies":
//! a BR2-tree directory that halves space, over buckets that are R-trees. A feature is in every
//! bucket that its box meets.

use std::io::{self, Write};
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
/// The most forks above a bucket.
const DEEPEST: u32 = 64;
/// In place of an axis, marks a fork as a bucket.
const BUCKET: u32 = 2;
const EVERYWHERE: Rect = Rect::new(f64::NEG_INFINITY, f64::NEG_INFINITY, f64::INFINITY, f64::INFINITY);
/// The root of a bucket with no features.
const EMPTY_ROOT: Branch = Branch { bounds: Rect::EMPTY, node: 0, height: 0 };

/// One node of the directory, in pre-order: a boundary's lower side comes right after it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Fork {
    /// The coordinate at which space is halved.
    boundary: f64,
    /// 0 for x, 1 for y, or [`BUCKET`].
    axis: u32,
    /// The fork on the upper side, or the bucket's number.
    link: u32,
}

/// Where the arrays of a [`Grid`] lie in a sidecar.
#[derive(Clone, Serialize, Deserialize)]
pub struct GridLayout {
    pub nodes: Span,
    pub directory: Span,
    pub roots: Span,
}

/// A grid file, mapped from a sidecar.
pub struct Grid {
    pub nodes: Array<Node>,
    pub directory: Array<Fork>,
    /// The root of each bucket's R-tree.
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

/// The parts of a region below and above a boundary.
fn halves(region: &Rect, axis: u32, at: f64) -> [Rect; 2] {
    if axis == 0 {
        [Rect { east: at, ..*region }, Rect { west: at, ..*region }]
    } else {
        [Rect { north: at, ..*region }, Rect { south: at, ..*region }]
    }
}

/// The axis and the boundary that halve a region, across its longer side if that helps.
///
/// There is none if a split would mostly copy, as it does where many boxes share a point.
fn choose_boundary(sample: &[Rect], region: &Rect) -> Option<(u32, f64)> {
    let longer_first = if region.width() >= region.height() { [0, 1] } else { [1, 0] };
    for axis in longer_first {
        let boundary = if axis == 0 { region.centre().x } else { region.centre().y };
        let straddling = sample.iter().filter(|rect| sides(rect, axis, boundary) == [true; 2]).count();
        if 4 * straddling <= sample.len() {
            return Some((axis, boundary));
        }
    }
    None
}

/// Shapes a directory from a sample of a layer's boxes.
struct DirectoryBuilder {
    /// Sampled boxes in a bucket before it is split.
    capacity: usize,
    forks: Vec<Fork>,
    buckets: u32,
}

impl DirectoryBuilder {
    /// Adds the forks for a region, which the boxes of `sample` reach into.
    fn add_region(&mut self, sample: Vec<Rect>, region: &Rect, depth: u32) {
        let should_split = sample.len() > self.capacity && depth < DEEPEST && region.half_perimeter() > 0.0;
        let split = if should_split { choose_boundary(&sample, region) } else { None };
        let Some((axis, boundary)) = split else {
            self.forks.push(Fork { boundary: 0.0, axis: BUCKET, link: self.buckets });
            self.buckets += 1;
            return;
        };
        let on_side = |side: usize| -> Vec<Rect> {
            sample.iter().filter(|rect| sides(rect, axis, boundary)[side]).copied().collect()
        };
        let lower_sample = on_side(0);
        let upper_sample = on_side(1);
        drop(sample);

        let [lower, upper] = halves(region, axis, boundary);
        let fork = self.forks.len();
        self.forks.push(Fork { boundary, axis, link: 0 });
        self.add_region(lower_sample, &lower, depth + 1);
        self.forks[fork].link = self.forks.len() as u32;
        self.add_region(upper_sample, &upper, depth + 1);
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
        let lower = forks.start + 1..link as usize;
        let upper = link as usize..forks.end;
        if lower.is_empty() || upper.is_empty() {
            break;
        }
        let [below, above] = sides(window, axis, boundary);
        let [lower_region, upper_region] = halves(&region, axis, boundary);
        if below && above {
            each_bucket(directory, lower.clone(), lower_region, window, depth + 1, visit);
        }
        if above {
            forks = upper;
            region = upper_region;
        } else {
            forks = lower;
            region = lower_region;
        }
    }
    // No directory is written with an empty side, or this deep.
    directory.damage::<()>();
}

/// Writes a grid file over a layer's boxes.
pub fn write(boxes: &AllBoxes, options: &IndexOptions, out: &mut CheckedWriter<impl Write>) -> Result<GridLayout> {
    // A sample shapes the directory as well as all the boxes would. The outer buckets have no end.
    let step_for_speed = (boxes.len() / 100_000).clamp(1, CAPACITY / 16);
    let step_for_memory = boxes.len() * 128 / options.budget.for_sorting(boxes.len())?;
    let step = step_for_speed.max(step_for_memory);
    let mut builder = DirectoryBuilder { capacity: (CAPACITY / step).max(16), forks: Vec::new(), buckets: 0 };
    builder.add_region(boxes.every(step).collect(), &boxes.bulk_extent(), 0);
    let buckets = builder.buckets as usize;
    let directory = Array::from(builder.forks);

    let by_bucket = boxes.sorted(options.budget, |rect, give| {
        each_bucket(&directory, 0..directory.len(), EVERYWHERE, rect, 0, &mut |_, bucket| give(bucket.into()))
    })?;
    let mut packer = Packer::new(out)?;
    let mut roots = Vec::new();
    by_bucket.drain(|entry| {
        end_buckets(&mut packer, &mut roots, entry.key as usize)?;
        packer.push(entry)
    })?;
    end_buckets(&mut packer, &mut roots, buckets)?;
    Ok(GridLayout { nodes: packer.nodes, directory: out.array(directory.all())?, roots: out.array(&roots)? })
}

/// Ends the open bucket's tree, and any empty ones after it, until `count` buckets have their roots.
#[inline]
fn end_buckets<W: Write>(packer: &mut Packer<'_, W>, roots: &mut Vec<Branch>, count: usize) -> io::Result<()> {
    while roots.len() < count {
        roots.push(packer.end_tree()?.unwrap_or(EMPTY_ROOT));
    }
    Ok(())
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
            if let Some(root) = self.root_meeting(bucket, window) {
                out.push(*root);
            }
        });
    }

    /// A feature is reported by the one bucket that holds the low corner of its overlap with the window.
    fn search(&self, window: &Rect, out: &mut Vec<u32>) {
        // Where the window starts before the bucket, a feature that does so too belongs to an earlier bucket.
        let floor = |bucket_edge: f64, window_edge: f64| {
            if bucket_edge > window_edge { bucket_edge } else { f64::NEG_INFINITY }
        };
        self.each_region(EVERYWHERE, window, |region, bucket| {
            if let Some(root) = self.root_meeting(bucket, window) {
                let corner = (floor(region.west, window.west), floor(region.south, window.south));
                self.search_above(root, window, corner, out);
            }
        });
    }

    fn cells(&self) -> Vec<(usize, Rect)> {
        let extent = Rect::enclosing(self.roots.all().iter().map(|root| &root.bounds));
        let mut cells = Vec::new();
        self.each_region(extent, &EVERYWHERE, |region, _| cells.push((0, *region)));
        cells
    }
}

impl Grid {
    /// A bucket's root, if its box meets `window`.
    #[inline]
    fn root_meeting(&self, bucket: u32, window: &Rect) -> Option<&Branch> {
        self.roots.get(bucket as usize).filter(|root| !root.bounds.is_empty() && root.bounds.meets(window))
    }

    /// Calls `visit` with each bucket that meets `window`: its share of `region`, and its number.
    fn each_region(&self, region: Rect, window: &Rect, mut visit: impl FnMut(&Rect, u32)) {
        each_bucket(&self.directory, 0..self.directory.len(), region, window, 0, &mut visit);
    }

    /// Searches under a branch, but leaves out the features that start west or south of `floor`.
    fn search_above(&self, branch: &Branch, window: &Rect, floor: (f64, f64), out: &mut Vec<u32>) {
        if branch.bounds.west >= floor.0 && branch.bounds.south >= floor.1 {
            return self.nodes.search(branch, window, out);
        }
        let node = self.nodes.node(branch);
        let lanes = node.boxes.meeting(window);
        if branch.height == 0 {
            let reported = lanes & node.boxes.starting_from(floor);
            out.extend(each_lane(reported).map(|lane| node.ids[lane]));
            return;
        }
        for lane in each_lane(lanes) {
            self.search_above(&node.child(lane, branch.height), window, floor, out);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn forks_whose_sides_overlap_are_not_walked_twice() {
        let fork = |at: u32| Fork { boundary: 0.0, axis: if at < 20 { 0 } else { BUCKET }, link: at + 2 };
        let directory = Array::from((0..22).map(fork).collect::<Vec<_>>());
        let mut visits = 0;
        each_bucket(&directory, 0..22, EVERYWHERE, &EVERYWHERE, 0, &mut |_, _| visits += 1);
        assert_eq!(visits, 1);
    }
}
