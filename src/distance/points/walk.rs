//! Branch and bound over one feature's boxes for sixteen points at once, the nearest box first.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::load;
use crate::distance::lanes::{LANES, Mask, bits, splat};
use crate::geometry::{PartTree, Rect, SegmentRun, Shape};

/// The most boxes under one, in a tree of runs or of parts.
pub const FAN_OUT: usize = SegmentRun::FAN_OUT;

/// How distances from the points are measured, and what has been found.
pub trait Gauge {
    /// For each lane, what is too far to matter. It only falls, and is negative for a lane that wants nothing.
    fn bounds(&self) -> &[f64; LANES];

    /// For each box, a lower bound on its distance from each point.
    fn min_dists<S: Simd>(&self, simd: S, rects: &[Rect], out: &mut [[f64; LANES]; FAN_OUT]);

    /// Looks at the segments that start at these vertices, for `lanes` at least.
    fn scan<S: Simd>(&mut self, simd: S, starts: Range<usize>, lanes: Mask);
}

/// Some of a shape's segments.
#[derive(Clone)]
enum Segments {
    /// Those under a node of the part tree.
    Parts(usize),
    /// Those of a run that start at these vertices.
    Run(SegmentRun, Range<usize>),
}

/// The walk's working memory.
#[derive(Default)]
pub struct Walk {
    /// What is still to be searched, with its least distance from each point.
    stack: Vec<(Segments, [f64; LANES])>,
    children: Vec<Segments>,
}

impl Walk {
    /// Shows the gauge every run that could be within a lane's bound.
    #[inline(always)]
    pub fn run<S: Simd>(&mut self, simd: S, shape: &Shape, tree: Option<&PartTree>, gauge: &mut impl Gauge) {
        let nodes = tree.map_or(&[][..], |tree| &tree.nodes);
        let all = match tree {
            Some(_) => Segments::Parts(0),
            None => Segments::Run(shape.whole_run(), 0..shape.vertices.len()),
        };
        let mut rects = [Rect::EMPTY; FAN_OUT];
        let mut min_dists = [[0.0; LANES]; FAN_OUT];
        self.stack.push((all, [0.0; LANES]));
        while let Some((mut segments, own_min_dists)) = self.stack.pop() {
            // The bounds may have fallen since this entry was pushed.
            let (lanes, _) = wanting(simd, &own_min_dists, gauge.bounds());
            if lanes == 0 {
                continue;
            }
            if let Segments::Parts(number) = segments
                && let Some(part) = nodes[number].part()
            {
                let starts = shape.part_range(part);
                segments = Segments::Run(shape.run_around(&starts), starts);
            }
            self.children.clear();
            match segments {
                Segments::Run(run, starts) if run.is_leaf() => {
                    gauge.scan(simd, starts, lanes);
                    continue;
                }
                Segments::Run(run, starts) => {
                    for child in shape.split(&run) {
                        let own = shape.starts(&child);
                        let starts = own.start.max(starts.start)..own.end.min(starts.end);
                        if !starts.is_empty() {
                            rects[self.children.len()] = child.bounds;
                            self.children.push(Segments::Run(child, starts));
                        }
                    }
                }
                Segments::Parts(number) => {
                    for child in nodes[number].children() {
                        rects[self.children.len()] = nodes[child].bounds;
                        self.children.push(Segments::Parts(child));
                    }
                }
            }
            gauge.min_dists(simd, &rects[..self.children.len()], &mut min_dists);
            self.push_wanted(simd, &min_dists, gauge.bounds());
        }
    }

    /// Pushes the children that some lane wants, with the nearest on top.
    #[inline(always)]
    fn push_wanted<S: Simd>(&mut self, simd: S, min_dists: &[[f64; LANES]; FAN_OUT], bounds: &[f64; LANES]) {
        // The bits of each one's distance, with its number in the lowest two. One that is not wanted sorts last.
        let mut keys = [u64::MAX; FAN_OUT];
        for number in 0..self.children.len() {
            let (lanes, least) = wanting(simd, &min_dists[number], bounds);
            keys[number] = if lanes == 0 { u64::MAX } else { least.to_bits() & !3 | number as u64 };
        }
        for (low, high) in [(0, 1), (2, 3), (0, 2), (1, 3), (1, 2)] {
            (keys[low], keys[high]) = (keys[low].min(keys[high]), keys[low].max(keys[high]));
        }
        for key in keys.into_iter().rev().filter(|&key| key != u64::MAX) {
            let number = key as usize % FAN_OUT;
            self.stack.push((self.children[number].clone(), min_dists[number]));
        }
    }
}

/// The lanes whose distance is within their bound, and the least of those distances.
#[inline(always)]
fn wanting<S: Simd>(simd: S, min_dists: &[f64; LANES], bounds: &[f64; LANES]) -> (Mask, f64) {
    let mut lanes = 0;
    let mut least = splat(simd, f64::INFINITY);
    for half in 0..2 {
        let min_dist = load(simd, min_dists, half);
        let is_near = min_dist.simd_le(load(simd, bounds, half));
        lanes |= bits(is_near, half);
        least = is_near.select(least.min(min_dist), least);
    }
    (lanes, least.reduce_min())
}
