//! The distance between segments: one pair at a time, and eight at a time, with the same bits.

use fearless_simd::{dispatch, prelude::*};

use super::Frame;
use super::lanes::{self, Lanes, WIDTH, bits, splat};
use crate::geometry::{Point, Rect, Segment, greater, lesser, segments_of};

/// Positive when `c` is to the left of the line from `a` to `b`. The sign is exact.
#[inline]
pub fn turn(a: Point, b: Point, c: Point) -> f64 {
    let coord = |point: Point| robust::Coord { x: point.x, y: point.y };
    robust::orient2d(coord(a), coord(b), coord(c))
}

/// Whether two segments share a point, exactly.
#[inline]
pub fn touch((a, b): Segment, (c, d): Segment) -> bool {
    let straddles = |one: f64, other: f64| !(one > 0.0 && other > 0.0 || one < 0.0 && other < 0.0);
    Rect::spanning(a, b).meets(&Rect::spanning(c, d))
        && straddles(turn(a, b, c), turn(a, b, d))
        && straddles(turn(c, d, a), turn(c, d, b))
}

/// The squared distance from a point to a segment.
///
/// It is held between the squared distances to the segment's box and to its nearer end. For a level
/// or upright segment the box gives the answer with no division, so round numbers stay round.
#[inline]
pub fn to_segment(point: Point, (a, b): Segment, frame: &Frame) -> f64 {
    let (ux, uy) = ((point.x - a.x) * frame.x, (point.y - a.y) * frame.y);
    let (vx, vy) = ((point.x - b.x) * frame.x, (point.y - b.y) * frame.y);
    let (dx, dy) = ((b.x - a.x) * frame.x, (b.y - a.y) * frame.y);
    let ends = lesser(ux * ux + uy * uy, vx * vx + vy * vy);
    let cross = ux * dy - uy * dx;
    let across = if dx * dy == 0.0 { 0.0 } else { cross * cross / (dx * dx + dy * dy) };
    let gap = |u: f64, v: f64| greater(lesser(u, v), lesser(greater(u, v), 0.0));
    let (gx, gy) = (gap(ux, vx), gap(uy, vy));
    let beside = ux * dx + uy * dy > 0.0 && vx * dx + vy * dy < 0.0;
    if beside && across < ends { greater(across, gx * gx + gy * gy) } else { ends }
}

/// The squared distance between two segments.
#[inline]
pub fn squared(one: Segment, other: Segment, frame: &Frame) -> f64 {
    if touch(one, other) {
        return 0.0;
    }
    let from = |(a, b): Segment, to: Segment| lesser(to_segment(a, to, frame), to_segment(b, to, frame));
    lesser(from(one, other), from(other, one))
}

/// The point of a segment that is nearest to `point`.
pub fn foot(point: Point, (a, b): Segment, frame: &Frame) -> Point {
    let (dx, dy) = ((b.x - a.x) * frame.x, (b.y - a.y) * frame.y);
    let along = ((point.x - a.x) * frame.x * dx + (point.y - a.y) * frame.y * dy) / (dx * dx + dy * dy);
    match along {
        1.0.. => b,
        0.0.. if dy == 0.0 => Point::new(point.x, a.y),
        0.0.. if dx == 0.0 => Point::new(a.x, point.y),
        0.0.. => a.towards(b, along),
        _ => a,
    }
}

/// A point that two segments share, given that they [`touch`].
pub fn meeting(one @ (a, b): Segment, other @ (c, d): Segment) -> Point {
    let mut ends = [(a, other), (b, other), (c, one), (d, one)].into_iter();
    let crossing = || a.towards(b, turn(c, d, a) / (turn(c, d, a) - turn(c, d, b)));
    ends.find(|&(end, segment)| touch((end, end), segment)).map_or_else(crossing, |(end, _)| end)
}

#[derive(Clone, Copy)]
struct Points<S: Simd> {
    x: Lanes<S>,
    y: Lanes<S>,
}

impl<S: Simd> Points<S> {
    #[inline(always)]
    fn splat(simd: S, point: Point) -> Self {
        Self { x: splat(simd, point.x), y: splat(simd, point.y) }
    }

    /// Up to eight points, the last repeated.
    #[inline(always)]
    fn load(simd: S, points: &[Point]) -> Self {
        let last = points.len() - 1;
        let padded: [Point; WIDTH] = std::array::from_fn(|lane| points[lane.min(last)]);
        let (low, high) = bytemuck::cast::<_, [[f64; WIDTH]; 2]>(padded).into();
        let (x, y) = Lanes::load_array(simd, low).deinterleave(Lanes::load_array(simd, high));
        Self { x, y }
    }

    #[inline(always)]
    fn minus(self, other: Self, frame: &Frame) -> Self {
        Self { x: (self.x - other.x) * frame.x, y: (self.y - other.y) * frame.y }
    }

    #[inline(always)]
    fn dot(self, other: Self) -> Lanes<S> {
        self.x * other.x + self.y * other.y
    }
}

/// As [`to_segment`], given the point less each end, and the second end less the first.
#[inline(always)]
fn to_segments<S: Simd>(simd: S, u: Points<S>, v: Points<S>, d: Points<S>) -> Lanes<S> {
    let ends = u.dot(u).min(v.dot(v));
    let cross = u.x * d.y - u.y * d.x;
    let across = (d.x * d.y).simd_eq(0.0).select(splat(simd, 0.0), cross * cross / d.dot(d));
    let gap = lanes::squared(u.x.min(v.x).max(u.x.max(v.x).min(0.0)), u.y.min(v.y).max(u.y.max(v.y).min(0.0)));
    (u.dot(d).simd_gt(0.0) & v.dot(d).simd_lt(0.0) & across.simd_lt(ends)).select(across.max(gap), ends)
}

/// The least [`squared`] between two chains' segments; or any that is at most `enough`; or, if the least
/// is over `limit`, something else over it. Adds the number of segment pairs measured to `pairs`.
#[inline]
pub fn between_chains(a: &[Point], b: &[Point], frame: &Frame, [enough, limit]: [f64; 2], pairs: &mut u64) -> f64 {
    let steps = |across: &[Point], along: &[Point]| (across.len() + WIDTH - 3) / (WIDTH - 1) * along.len();
    let (across, along) = if steps(a, b) <= steps(b, a) && a.len() > 1 || b.len() == 1 { (a, b) } else { (b, a) };
    dispatch!(frame.level, simd => {
        let (mut least, mut start) = (f64::INFINITY, 0);
        loop {
            let window = &across[start..across.len().min(start + WIDTH)];
            let (own, measured) = between_window(simd, window, along, frame, limit);
            least = lesser(least, own);
            *pairs += ((window.len() - 1).max(1) * measured) as u64;
            start += WIDTH - 1;
            if least <= enough || start + 1 >= across.len() {
                break least;
            }
        }
    })
}

/// Neighbouring segments share a vertex, so each vertex is measured to the other chain only once.
/// Also gives the number of `along`'s segments measured.
#[inline(always)]
fn between_window<S: Simd>(simd: S, window: &[Point], along: &[Point], frame: &Frame, limit: f64) -> (f64, usize) {
    let starts = Points::load(simd, window);
    let last = Points::splat(simd, window[window.len() - 1]);
    let ends = Points { x: starts.x.slide::<1>(last.x), y: starts.y.slide::<1>(last.y) };
    let own = ends.minus(starts, frame);
    let (west, east) = (starts.x.min(ends.x), starts.x.max(ends.x));
    let (south, north) = (starts.y.min(ends.y), starts.y.max(ends.y));

    let (mut least, mut measured) = (splat(simd, f64::INFINITY), 0);
    // A ring's first vertex is its last too.
    if along.len() > 1 && along[0] != along[along.len() - 1] {
        let first = Points::splat(simd, along[0]);
        least = to_segments(simd, first.minus(starts, frame), first.minus(ends, frame), own);
    }
    for (from, to) in segments_of(along) {
        let edge = Rect::spanning(from, to);
        let gap_x = (west - edge.east).max(splat(simd, edge.west) - east).max(0.0);
        let gap_y = (south - edge.north).max(splat(simd, edge.south) - north).max(0.0);
        // No distance is computed as less than the gap between the boxes.
        if !lanes::squared(gap_x * frame.x, gap_y * frame.y).simd_le(limit).any_true() {
            continue;
        }
        measured += 1;
        let (previous, vertex) = (Points::splat(simd, from), Points::splat(simd, to));
        let (u, v) = (starts.minus(previous, frame), starts.minus(vertex, frame));
        let to_own = to_segments(simd, vertex.minus(starts, frame), vertex.minus(ends, frame), own);
        least = least.min(to_own.min(to_segments(simd, u, v, vertex.minus(previous, frame))));
        let overlap = (gap_x + gap_y).simd_eq(0.0);
        if overlap.any_true() && any_touch(window, bits(overlap, 0), (from, to)) {
            return (0.0, measured);
        }
    }
    (least.reduce_min(), measured)
}

#[inline(never)]
fn any_touch(window: &[Point], lanes: u16, edge: Segment) -> bool {
    let last = window.len() - 1;
    let used = (1 << last.max(1)) - 1;
    super::each_lane(lanes & used).any(|lane| touch((window[lane], window[last.min(lane + 1)]), edge))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::random;

    #[test]
    fn lanes_give_the_scalar_bits_at_every_level() {
        let mut random = random(3);
        for round in 0..3000 {
            let step = if round % 2 == 0 { 1.0 } else { 0.173 };
            let mut chain = |x: f64| -> Vec<Point> {
                let len = random.whole(1..20) as usize;
                (0..len).map(|_| Point::new((x + random.whole(0..9)) * step, random.whole(0..9) * step)).collect()
            };
            let (a, b) = (chain(0.0), chain(f64::from(round % 12)));
            let segments = |chain: &[Point]| -> Vec<Segment> {
                (0..chain.len().max(2) - 1).map(|n| (chain[n], chain[(n + 1).min(chain.len() - 1)])).collect()
            };
            for frame in Frame::scaled(0.9, 1.0).at_every_level() {
                let all =
                    segments(&a).into_iter().flat_map(|a| segments(&b).into_iter().map(move |b| squared(a, b, &frame)));
                let (least, mut pairs) = (all.fold(f64::INFINITY, f64::min), 0);
                assert_eq!(between_chains(&a, &b, &frame, [-1.0, least], &mut 0), least);
                assert!(between_chains(&a, &b, &frame, [-1.0, least / 2.0], &mut 0) >= least);
                assert_eq!(between_chains(&a, &b, &frame, [-1.0, f64::INFINITY], &mut pairs), least);
                assert!(least == 0.0 || pairs as usize == segments(&a).len() * segments(&b).len());
            }
        }
    }

    #[test]
    fn a_level_segment_gives_a_round_distance() {
        let segment = (Point::new(0.1, 0.0), Point::new(17.3, 0.0));
        assert!((1..170).all(|n| to_segment(Point::new(f64::from(n) * 0.1, 3.0), segment, &Frame::unit()) == 9.0));
    }
}
