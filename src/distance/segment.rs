//! The distance between segments: one pair at a time, and seven at a time, with the same bits.

use fearless_simd::{dispatch, prelude::*};

use super::Frame;
use super::lanes::{self, Lanes, Mask, WIDTH, bits, each_lane, splat};
use crate::geometry::{Point, Rect, Segment, greater, lesser, segments_of};

/// The segments between the vertices that one vector holds.
const SEGMENTS_IN_VECTOR: usize = WIDTH - 1;

/// Positive when `c` is to the left of the line from `a` to `b`, and 0 when it is on it. The sign is exact.
#[inline]
pub fn orientation(a: Point, b: Point, c: Point) -> f64 {
    let coord = |point: Point| robust::Coord { x: point.x, y: point.y };
    robust::orient2d(coord(a), coord(b), coord(c))
}

/// Whether two segments share a point, exactly.
#[inline]
pub fn touch((a, b): Segment, (c, d): Segment) -> bool {
    let on_one_side = |one: f64, other: f64| (one > 0.0 && other > 0.0) || (one < 0.0 && other < 0.0);
    // The boxes decide for segments on one line, whose orientations are all 0.
    Rect::spanning(a, b).meets(&Rect::spanning(c, d))
        && !on_one_side(orientation(a, b, c), orientation(a, b, d))
        && !on_one_side(orientation(c, d, a), orientation(c, d, b))
}

/// The squared distance from a point to a segment.
///
/// It is held between the squared distances to the segment's box and to its nearer end, which is what makes
/// pruning by boxes exact. For a level or upright segment the box gives the answer with no division, so round
/// numbers stay round.
#[inline]
pub fn to_segment(point: Point, (a, b): Segment, frame: &Frame) -> f64 {
    // In the frame, u leads from a to the point, v from b to the point, and d from a to b.
    let ux = (point.x - a.x) * frame.x;
    let uy = (point.y - a.y) * frame.y;
    let vx = (point.x - b.x) * frame.x;
    let vy = (point.y - b.y) * frame.y;
    let dx = (b.x - a.x) * frame.x;
    let dy = (b.y - a.y) * frame.y;

    let to_nearer_end = lesser(ux * ux + uy * uy, vx * vx + vy * vy);
    let cross = ux * dy - uy * dx;
    let to_line = if dx * dy == 0.0 { 0.0 } else { cross * cross / (dx * dx + dy * dy) };
    // Along one axis: 0 when the point is between the ends, and otherwise its offset from the nearer.
    let gap = |u: f64, v: f64| greater(lesser(u, v), lesser(greater(u, v), 0.0));
    let gap_x = gap(ux, vx);
    let gap_y = gap(uy, vy);
    let to_box = gap_x * gap_x + gap_y * gap_y;

    let is_beside = ux * dx + uy * dy > 0.0 && vx * dx + vy * dy < 0.0;
    if is_beside && to_line < to_nearer_end { greater(to_line, to_box) } else { to_nearer_end }
}

/// The squared distance between two segments. Unless they touch, they are closest at an end of one of them.
#[inline]
pub fn squared(one: Segment, other: Segment, frame: &Frame) -> f64 {
    if touch(one, other) {
        return 0.0;
    }
    let from_ends = |(a, b): Segment, to: Segment| lesser(to_segment(a, to, frame), to_segment(b, to, frame));
    lesser(from_ends(one, other), from_ends(other, one))
}

/// The point of a segment that is nearest to `point`.
pub fn foot(point: Point, (a, b): Segment, frame: &Frame) -> Point {
    let dx = (b.x - a.x) * frame.x;
    let dy = (b.y - a.y) * frame.y;
    let along = ((point.x - a.x) * frame.x * dx + (point.y - a.y) * frame.y * dy) / (dx * dx + dy * dy);
    match along {
        1.0.. => b,
        // On a level or upright segment, the foot's coordinates need no arithmetic.
        0.0.. if dy == 0.0 => Point::new(point.x, a.y),
        0.0.. if dx == 0.0 => Point::new(a.x, point.y),
        0.0.. => a.towards(b, along),
        // Before the start, or NaN for a segment of no length.
        _ => a,
    }
}

/// A point that two segments share, given that they [`touch`].
pub fn meeting(one: Segment, other: Segment) -> Point {
    let (a, b) = one;
    let (c, d) = other;
    // An end that lies on the other segment is exact, as a computed crossing is not.
    for (end, segment) in [(a, other), (b, other), (c, one), (d, one)] {
        if touch((end, end), segment) {
            return end;
        }
    }
    let side_of_a = orientation(c, d, a);
    let side_of_b = orientation(c, d, b);
    a.towards(b, side_of_a / (side_of_a - side_of_b))
}

/// Eight points, or eight differences of points, in vector registers.
#[derive(Clone, Copy)]
pub(super) struct EightPoints<S: Simd> {
    pub x: Lanes<S>,
    pub y: Lanes<S>,
}

impl<S: Simd> EightPoints<S> {
    #[inline(always)]
    pub fn splat(simd: S, point: Point) -> Self {
        Self { x: splat(simd, point.x), y: splat(simd, point.y) }
    }

    /// Up to eight points, the last repeated.
    #[inline(always)]
    fn load(simd: S, points: &[Point]) -> Self {
        let last = points.len() - 1;
        let padded: [Point; WIDTH] = std::array::from_fn(|lane| points[lane.min(last)]);
        let [low, high] = bytemuck::cast::<_, [[f64; WIDTH]; 2]>(padded);
        let (x, y) = Lanes::load_array(simd, low).deinterleave(Lanes::load_array(simd, high));
        Self { x, y }
    }

    /// The differences, scaled to the frame.
    #[inline(always)]
    pub fn minus(self, other: Self, frame: &Frame) -> Self {
        Self { x: (self.x - other.x) * frame.x, y: (self.y - other.y) * frame.y }
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> Lanes<S> {
        self.x * other.x + self.y * other.y
    }
}

/// As [`to_segment`], step for step, given its u, v and d.
#[inline(always)]
pub(super) fn to_segments<S: Simd>(simd: S, u: EightPoints<S>, v: EightPoints<S>, d: EightPoints<S>) -> Lanes<S> {
    let to_nearer_end = u.dot(u).min(v.dot(v));
    let cross = u.x * d.y - u.y * d.x;
    let to_line = (d.x * d.y).simd_eq(0.0).select(splat(simd, 0.0), cross * cross / d.dot(d));
    let gap_x = u.x.min(v.x).max(u.x.max(v.x).min(0.0));
    let gap_y = u.y.min(v.y).max(u.y.max(v.y).min(0.0));
    let to_box = lanes::squared(gap_x, gap_y);
    let is_beside = u.dot(d).simd_gt(0.0) & v.dot(d).simd_lt(0.0);
    (is_beside & to_line.simd_lt(to_nearer_end)).select(to_line.max(to_box), to_nearer_end)
}

/// The least [`squared`] between two chains' segments, with two shortcuts.
///
/// Any distance that is at most `enough` may be returned instead. If the least is over `limit`, the result
/// is only some number over `limit`. The pairs measured are added to `segment_pairs`.
#[inline]
pub fn between_chains(
    a: &[Point],
    b: &[Point],
    frame: &Frame,
    enough: f64,
    limit: f64,
    segment_pairs: &mut u64,
) -> f64 {
    // One chain goes in the lanes, a stretch at a time, and the other is walked. A lone point is the one walked.
    let a_goes_in_lanes = (vector_steps(a, b) <= vector_steps(b, a) && a.len() > 1) || b.len() == 1;
    let (in_lanes, walked) = if a_goes_in_lanes { (a, b) } else { (b, a) };
    dispatch!(frame.level, simd => {
        let mut least = f64::INFINITY;
        let mut start = 0;
        loop {
            let stretch = &in_lanes[start..in_lanes.len().min(start + WIDTH)];
            let (distance, measured) = from_stretch(simd, stretch, walked, frame, limit);
            least = lesser(least, distance);
            *segment_pairs += ((stretch.len() - 1).max(1) * measured) as u64;
            start += SEGMENTS_IN_VECTOR;
            if least <= enough || start + 1 >= in_lanes.len() {
                break least;
            }
        }
    })
}

/// The work of measuring two chains this way round: the vectors that one fills, times the other's vertices.
#[inline(always)]
fn vector_steps(in_lanes: &[Point], walked: &[Point]) -> usize {
    let vectors = (in_lanes.len() + SEGMENTS_IN_VECTOR - 2) / SEGMENTS_IN_VECTOR;
    vectors * walked.len()
}

/// The least squared distance from a stretch of up to eight vertices to a chain, and how many of the chain's
/// segments were measured.
///
/// Neighbouring segments share a vertex, so each vertex is measured to the other chain only once. The lanes
/// past the stretch's last segment hold its last vertex, as a segment of no length.
#[inline(always)]
fn from_stretch<S: Simd>(simd: S, stretch: &[Point], walked: &[Point], frame: &Frame, limit: f64) -> (f64, usize) {
    let starts = EightPoints::load(simd, stretch);
    let last = EightPoints::splat(simd, stretch[stretch.len() - 1]);
    let ends = EightPoints { x: starts.x.slide::<1>(last.x), y: starts.y.slide::<1>(last.y) };
    let directions = ends.minus(starts, frame);
    let west = starts.x.min(ends.x);
    let east = starts.x.max(ends.x);
    let south = starts.y.min(ends.y);
    let north = starts.y.max(ends.y);

    let mut least = splat(simd, f64::INFINITY);
    let mut measured = 0;
    // The loop measures from each segment's second vertex. That leaves out the chain's first, unless it is the last too.
    if walked.len() > 1 && walked[0] != walked[walked.len() - 1] {
        let first = EightPoints::splat(simd, walked[0]);
        least = to_segments(simd, first.minus(starts, frame), first.minus(ends, frame), directions);
    }
    for (from, to) in segments_of(walked) {
        let edge = Rect::spanning(from, to);
        let gap_x = (west - edge.east).max(splat(simd, edge.west) - east).max(0.0);
        let gap_y = (south - edge.north).max(splat(simd, edge.south) - north).max(0.0);
        // No distance is computed as less than the boxes' minDist. So all of this segment is past the limit,
        // and that includes the vertex that it shares with the next.
        if !lanes::squared(gap_x * frame.x, gap_y * frame.y).simd_le(limit).any_true() {
            continue;
        }
        measured += 1;
        let previous = EightPoints::splat(simd, from);
        let vertex = EightPoints::splat(simd, to);
        let u = starts.minus(previous, frame);
        let v = starts.minus(vertex, frame);
        let vertex_to_lanes = to_segments(simd, vertex.minus(starts, frame), vertex.minus(ends, frame), directions);
        let lanes_to_edge = to_segments(simd, u, v, vertex.minus(previous, frame));
        least = least.min(vertex_to_lanes.min(lanes_to_edge));
        // Segments can cross far from their ends, but only where their boxes meet.
        let boxes_meet = (gap_x + gap_y).simd_eq(0.0);
        if boxes_meet.any_true() && any_touch(stretch, bits(boxes_meet, 0), (from, to)) {
            return (0.0, measured);
        }
    }
    (least.reduce_min(), measured)
}

/// Whether `edge` touches any of the stretch's segments in `lanes`. It is rare, so it stays out of the vector loop.
#[inline(never)]
fn any_touch(stretch: &[Point], lanes: Mask, edge: Segment) -> bool {
    let last = stretch.len() - 1;
    let used: Mask = (1 << last.max(1)) - 1;
    each_lane(lanes & used).any(|lane| touch((stretch[lane], stretch[last.min(lane + 1)]), edge))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Random, random};

    /// A chain on a small grid, so that touching and collinear segments are common.
    fn any_chain(random: &mut Random, west: f64, step: f64) -> Vec<Point> {
        let len = random.whole(1..20) as usize;
        (0..len).map(|_| Point::new((west + random.whole(0..9)) * step, random.whole(0..9) * step)).collect()
    }

    fn one_pair_at_a_time(a: &[Point], b: &[Point], frame: &Frame) -> f64 {
        let mut least = f64::INFINITY;
        for one in segments_of(a) {
            for other in segments_of(b) {
                least = least.min(squared(one, other, frame));
            }
        }
        least
    }

    #[test]
    fn lanes_give_the_scalar_bits_at_every_level() {
        let never_enough = -1.0;
        let mut random = random(3);
        for round in 0..3000 {
            let step = if round % 2 == 0 { 1.0 } else { 0.173 };
            let a = any_chain(&mut random, 0.0, step);
            let b = any_chain(&mut random, f64::from(round % 12), step);
            for frame in Frame::scaled(0.9, 1.0).at_every_level() {
                let least = one_pair_at_a_time(&a, &b, &frame);
                assert_eq!(between_chains(&a, &b, &frame, never_enough, least, &mut 0), least);
                assert!(between_chains(&a, &b, &frame, never_enough, least / 2.0, &mut 0) >= least);

                let mut pairs = 0;
                assert_eq!(between_chains(&a, &b, &frame, never_enough, f64::INFINITY, &mut pairs), least);
                assert!(least == 0.0 || pairs as usize == segments_of(&a).count() * segments_of(&b).count());
            }
        }
    }

    #[test]
    fn a_level_segment_gives_a_round_distance() {
        let segment = (Point::new(0.1, 0.0), Point::new(17.3, 0.0));
        for tenths in 1..170 {
            let point = Point::new(f64::from(tenths) * 0.1, 3.0);
            assert_eq!(to_segment(point, segment, &Frame::unit()), 9.0);
        }
    }
}
