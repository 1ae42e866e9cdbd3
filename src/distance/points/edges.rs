//! The distance from sixteen points to the nearest of a feature's segments.

use std::ops::Range;

use fearless_simd::{dispatch, prelude::*};

use super::{PointSet, load, store};
use crate::distance::Frame;
use crate::distance::lanes::{LANES, Mask, bits, each_lane, half_of, lane_bit, splat};
use crate::distance::segment::{EightPoints, to_segments, touch};
use crate::geometry::{PartTree, Point, Rect, SegmentRun, Shape, segments_of};

/// A point that is exactly on a segment is computed as no farther from it than this share of its length.
const TOUCHING_SHARE: f64 = 1e-14;

/// Some of a shape's segments, which are still to be searched.
#[derive(Clone)]
enum Segments {
    /// Those under a node of the part tree.
    Parts(usize),
    /// Those of a run that start at these vertices.
    Run(SegmentRun, Range<usize>),
}

/// An entry in the search's stack.
#[derive(Clone)]
struct Waiting {
    segments: Segments,
    bounds: Rect,
    /// From the nearest point that wants it.
    min_dist: f64,
}

/// Branch and bound over a shape's run boxes, the nearest first, with a bound for each lane.
#[derive(Default)]
pub struct EdgeSearch {
    stack: Vec<Waiting>,
    pub segment_pairs: u64,
}

/// One search, under way.
struct Measurement<'a> {
    points: PointSet<'a>,
    shape: &'a Shape<'a>,
    frame: &'a Frame,
    /// A distance of at most this may be that of a point on the segment.
    touching: f64,
    least: [f64; LANES],
}

impl EdgeSearch {
    /// Each lane's least distance, with two shortcuts. Any distance that is at most `enough` may be given instead.
    /// If the least is over the lane's limit, the result is only some number over that limit.
    pub fn run(
        &mut self,
        points: PointSet,
        shape: &Shape,
        tree: Option<&PartTree>,
        frame: &Frame,
        limits: &[f64; LANES],
        enough: f64,
    ) -> [f64; LANES] {
        let touching = frame.squared(shape.bounds.width() * TOUCHING_SHARE, shape.bounds.height() * TOUCHING_SHARE);
        let mut measurement = Measurement { points, shape, frame, touching, least: [f64::INFINITY; LANES] };
        if shape.runs.is_empty() {
            dispatch!(frame.level, simd => {
                self.segment_pairs += measurement.scan(simd, 0..shape.vertices.len(), points.lanes);
            });
        } else {
            self.descend(&mut measurement, tree, limits, enough);
        }
        measurement.least
    }

    #[inline(never)]
    fn descend(&mut self, measurement: &mut Measurement, tree: Option<&PartTree>, limits: &[f64; LANES], enough: f64) {
        let Measurement { points, shape, frame, .. } = *measurement;
        let nodes = tree.map_or(&[][..], |tree| &tree.nodes);
        let all = match tree {
            Some(_) => Segments::Parts(0),
            None => Segments::Run(shape.whole_run(), 0..shape.vertices.len()),
        };
        // A lane that wants nothing more has a negative bound.
        let mut bounds =
            std::array::from_fn(|lane| if lane_bit(points.lanes, lane) == 1 { limits[lane] } else { -1.0 });
        self.stack.push(Waiting { segments: all, bounds: shape.bounds, min_dist: 0.0 });
        dispatch!(frame.level, simd => {
            while let Some(waiting) = self.stack.pop() {
                // The bounds may have fallen since this entry was pushed.
                let (lanes, _) = points.boxes.within_limits_with(simd, &waiting.bounds, &bounds, frame);
                if lanes == 0 {
                    continue;
                }
                let first_child = self.stack.len();
                match waiting.segments {
                    Segments::Run(run, starts) if run.is_leaf() => {
                        self.segment_pairs += measurement.scan(simd, starts, lanes);
                        for half in 0..2 {
                            let least = load(simd, &measurement.least, half);
                            let lowered = least.min(load(simd, &bounds, half));
                            store(least.simd_le(enough).select(splat(simd, -1.0), lowered), &mut bounds, half);
                        }
                        continue;
                    }
                    Segments::Run(run, starts) => self.push_children(shape, &run, starts),
                    Segments::Parts(number) => match nodes[number].part() {
                        Some(part) => {
                            let starts = shape.part_range(part);
                            let segments = Segments::Run(shape.run_around(&starts), starts);
                            self.stack.push(Waiting { segments, ..waiting });
                            continue;
                        }
                        None => {
                            for child in nodes[number].children() {
                                let bounds = nodes[child].bounds;
                                self.stack.push(Waiting { segments: Segments::Parts(child), bounds, min_dist: 0.0 });
                            }
                        }
                    },
                }
                for child in &mut self.stack[first_child..] {
                    (_, child.min_dist) = points.boxes.within_limits_with(simd, &child.bounds, &bounds, frame);
                }
                self.order_from(first_child);
            }
        });
    }

    #[inline(always)]
    fn push_children(&mut self, shape: &Shape, run: &SegmentRun, starts: Range<usize>) {
        for child in shape.split(run) {
            let own = shape.starts(&child);
            let starts = own.start.max(starts.start)..own.end.min(starts.end);
            if !starts.is_empty() {
                self.stack.push(Waiting {
                    bounds: child.bounds,
                    segments: Segments::Run(child, starts),
                    min_dist: 0.0,
                });
            }
        }
    }

    /// Drops the entries from `first` on that no lane wants, and puts the nearest of the rest on top.
    #[inline(always)]
    fn order_from(&mut self, first: usize) {
        for at in (first..self.stack.len()).rev() {
            if self.stack[at].min_dist == f64::INFINITY {
                self.stack.swap_remove(at);
            }
        }
        self.stack[first..].sort_unstable_by(|a, b| b.min_dist.total_cmp(&a.min_dist));
    }
}

impl Measurement<'_> {
    /// Measures `lanes` to the segments that start at these vertices, and returns the number of distances.
    #[inline(always)]
    fn scan<S: Simd>(&mut self, simd: S, starts: Range<usize>, lanes: Mask) -> u64 {
        let mut segments = 0;
        for (_, chain) in self.shape.chains(starts) {
            segments += (chain.len() - 1).max(1) as u64;
            let mut maybe_touching: Mask = 0;
            for half in 0..2 {
                if half_of(lanes, half) == 0 {
                    continue;
                }
                let point = self.points.half(simd, half);
                let mut least = splat(simd, f64::INFINITY);
                let mut from_start = point.minus(EightPoints::splat(simd, chain[0]), self.frame);
                for (start, end) in segments_of(chain) {
                    let end = EightPoints::splat(simd, end);
                    let direction = end.minus(EightPoints::splat(simd, start), self.frame);
                    let from_end = point.minus(end, self.frame);
                    least = least.min(to_segments(simd, from_start, from_end, direction));
                    from_start = from_end;
                }
                maybe_touching |= bits(least.simd_le(self.touching), half);
                store(least.min(load(simd, &self.least, half)), &mut self.least, half);
            }
            for lane in each_lane(maybe_touching & lanes) {
                if self.least[lane] > 0.0 && touches(self.points.boxes.corner(lane), chain) {
                    self.least[lane] = 0.0;
                }
            }
        }
        segments * u64::from(lanes.count_ones())
    }
}

/// Whether a point is exactly on a chain.
#[cold]
fn touches(point: Point, chain: &[Point]) -> bool {
    segments_of(chain).any(|segment| touch((point, point), segment))
}
