//! The distance from sixteen points to the nearest of a feature's segments.

use std::ops::Range;

use fearless_simd::{dispatch, prelude::*};

use super::walk::{FAN_OUT, Gauge, Walk};
use super::{PointSet, load, store};
use crate::distance::Frame;
use crate::distance::lanes::{LANES, Mask, bits, each_lane, half_of, lane_bit, splat};
use crate::distance::segment::{EightPoints, to_segments, touch};
use crate::geometry::{PartTree, Point, Rect, Shape, segments_of};

/// A point that is exactly on a segment is computed as no farther from it than this share of its length.
const TOUCHING_SHARE: f64 = 1e-14;

/// The search's working memory.
#[derive(Default)]
pub struct EdgeSearch {
    pub walk: Walk,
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
            let bounds =
                std::array::from_fn(|lane| if lane_bit(points.lanes, lane) == 1 { limits[lane] } else { -1.0 });
            let mut gauge =
                Bounded { measurement: &mut measurement, bounds, enough, segment_pairs: &mut self.segment_pairs };
            dispatch!(frame.level, simd => self.walk.run(simd, shape, tree, &mut gauge));
        }
        measurement.least
    }
}

/// A measurement of a large shape, with a bound for each lane.
struct Bounded<'a, 'm> {
    measurement: &'a mut Measurement<'m>,
    bounds: [f64; LANES],
    enough: f64,
    segment_pairs: &'a mut u64,
}

impl Gauge for Bounded<'_, '_> {
    #[inline(always)]
    fn bounds(&self) -> &[f64; LANES] {
        &self.bounds
    }

    #[inline(always)]
    fn min_dists<S: Simd>(&self, simd: S, rects: &[Rect], out: &mut [[f64; LANES]; FAN_OUT]) {
        let Measurement { points, frame, .. } = *self.measurement;
        for (rect, out) in rects.iter().zip(out) {
            for half in 0..2 {
                store(points.boxes.half(simd, half).min_dist(rect, frame), out, half);
            }
        }
    }

    #[inline(always)]
    fn scan<S: Simd>(&mut self, simd: S, starts: Range<usize>, lanes: Mask) {
        *self.segment_pairs += self.measurement.scan(simd, starts, lanes);
        for half in 0..2 {
            let least = load(simd, &self.measurement.least, half);
            let lowered = least.min(load(simd, &self.bounds, half));
            store(least.simd_le(self.enough).select(splat(simd, -1.0), lowered), &mut self.bounds, half);
        }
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
