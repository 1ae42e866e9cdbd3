//! The shortest geodesic between two edges.
//!
//! The result depends on the two edges alone, never on a limit or on what was found before, so a
//! pair of features gets the same bits however it is reached.

use super::chord::{longest_chord, sag};
use super::ellipsoid::{FLAT_DEGREES, degree_at, distance_between, longest_diagonal, quick_course};
use super::vector::{Vector, place, to_segment};
use super::{turned, turns};
use crate::distance::{Frame, Link, segment};
use crate::geometry::{Point, Rect, Segment};

/// Over this many degrees an edge bends so little that the distance to it has one minimum, or
/// varies by less than 1e-7 of itself.
const ONE_MINIMUM_DEGREES: f64 = 1.0;
/// If an edge spans no more degrees than this, a link between the insides of two edges is shorter
/// than the best one from an end by less than 1e-7 of its length.
pub const SHORT_EDGE_DEGREES: f64 = 0.04;
/// Within this many degrees of longitude from a point, the plane at that point is good enough to find a foot.
const NEAR_FOOT_DEGREES: f64 = 0.015;
/// If an edge is shorter than this share of its distance, its nearer end is farther than its nearest point by
/// about 1e-7 of that distance at most. Only edges under so many degrees are tried for that.
const TINY_EDGE_SHARE: f64 = 1e-3;
const TINY_EDGE_DEGREES: f64 = 0.005;
/// An edge that spans one degree is no longer, in metres.
const LONGEST_DIAGONAL_DEGREE: f64 = 158_000.0;
/// The most steps taken towards one minimum.
const MAX_STEPS: usize = 40;

/// The degrees that an edge spans, along the axis where that is more.
pub fn extent((a, b): Segment) -> f64 {
    (b.x - a.x).abs().max((b.y - a.y).abs())
}

/// The shortest link from `one` to `other`.
pub fn closest(one: Segment, other: Segment) -> Link {
    // Taking the edges in a fixed order, the shorter first, makes the distance the same from either side.
    let rank = |edge: Segment| [extent(edge), edge.0.x, edge.0.y, edge.1.x, edge.1.y];
    if rank(one) > rank(other) {
        return closest(other, one).reversed();
    }
    for turn in turns(&Rect::spanning(one.0, one.1), &Rect::spanning(other.0, other.1)) {
        let moved = (turned(one.0, turn), turned(one.1, turn));
        if segment::touch(moved, other) {
            let meeting = segment::meeting(moved, other);
            return Link { left: turned(meeting, -turn), ..Link::at(meeting) };
        }
    }
    if one.0 == one.1 {
        return from_point(one.0, other);
    }
    // Unlike segments in a plane, two long edges can be closest between their insides.
    let mut from_one = from_point(one.0, other).or_shorter(from_point(one.1, other));
    if extent(one) > SHORT_EDGE_DEGREES {
        from_one = from_one.or_shorter(minimise(one, |point| from_point(point, other)));
    }
    let to_start = from_point(other.0, one).reversed();
    let to_end = from_point(other.1, one).reversed();
    from_one.or_shorter(to_start).or_shorter(to_end)
}

fn between(left: Point, right: Point) -> Link {
    Link { distance: distance_between(left, right), left, right }
}

/// The shortest link from a point to an edge. It is not always 0 for a point that is exactly on the edge.
pub fn from_point(point: Point, edge: Segment) -> Link {
    if edge.0 == edge.1 {
        return between(point, edge.0);
    }
    if let Some(foot) = near_foot(point, edge) {
        return between(point, foot);
    }
    if extent(edge) < TINY_EDGE_DEGREES {
        let to_start = between(point, edge.0);
        if extent(edge) * LONGEST_DIAGONAL_DEGREE < TINY_EDGE_SHARE * to_start.distance {
            return to_start.or_shorter(between(point, edge.1));
        }
    }
    let mut search = EdgeSearch::new(edge, |on_edge| Link { distance: f64::NAN, left: on_edge, right: point });
    if extent(edge) <= ONE_MINIMUM_DEGREES {
        search.search_between(0.0, 1.0);
    } else {
        let ends = [(0.0, place(edge.0, point.x)), (1.0, place(edge.1, point.x))];
        search.bisect_by_chords(point, place(point, point.x), ends);
    }
    search.best.reversed()
}

/// The edge's point nearest to `point`, if it is so near that a plane finds it.
/// The error of a foot enters the distance only squared.
#[inline]
fn near_foot(point: Point, edge: Segment) -> Option<Point> {
    let scale = degree_at(point.y);
    let surroundings = Rect::at(point).grown(FLAT_DEGREES, FLAT_DEGREES);
    let turns = turns(&surroundings, &Rect::spanning(edge.0, edge.1));
    let has_plane = turns.start() == turns.end() && scale.x > 0.0;
    if !has_plane {
        return None;
    }
    let moved = turned(point, *turns.start());
    let frame = Frame::scaled(scale.x, scale.y);
    let foot = segment::foot(moved, edge, &frame);
    let is_near = frame.squared(foot.x - moved.x, foot.y - moved.y) < (NEAR_FOOT_DEGREES * scale.x).powi(2);
    is_near.then_some(foot)
}

/// The shortest of the links that `link_from` gives for the points of an edge.
/// Only their ends count, as each is measured here.
fn minimise(edge: Segment, link_from: impl Fn(Point) -> Link) -> Link {
    let mut search = EdgeSearch::new(edge, link_from);
    search.search_between(0.0, 1.0);
    search.best
}

/// A link from one point of an edge.
#[derive(Clone, Copy)]
struct EdgeSample {
    /// How far along the edge that point is, from 0 to 1.
    fraction: f64,
    link: Link,
    /// How far ahead along the edge, in metres, the link's other end lies: zero at a minimum.
    ahead: f64,
}

/// Branch and bound along one edge.
struct EdgeSearch<F> {
    edge: Segment,
    link_from: F,
    /// The shortest link of any sample so far.
    best: Link,
}

impl<F: Fn(Point) -> Link> EdgeSearch<F> {
    fn new(edge: Segment, link_from: F) -> Self {
        Self { edge, link_from, best: Link::NONE }
    }

    /// Searches the stretch between two fractions of the edge.
    fn search_between(&mut self, start: f64, end: f64) {
        let start = self.sample(start);
        let end = self.sample(end);
        self.bisect(start, end);
    }

    /// Narrows the search from one point down to short stretches, with no call to the solver. Each of `ends` is a
    /// fraction of the edge and its place in space. A stretch lies within its sag of the line between those.
    fn bisect_by_chords(&mut self, point: Point, in_space: Vector, ends: [(f64, Vector); 2]) {
        let [(start, _), (end, _)] = ends;
        if (end - start) * extent(self.edge) <= ONE_MINIMUM_DEGREES {
            return self.search_between(start, end);
        }
        let (from, to) = self.edge;
        let fraction = (start + end) / 2.0;
        let middle = (fraction, place(from.towards(to, fraction), point.x));
        let mut halves = [[ends[0], middle], [middle, ends[1]]].map(|half @ [(start, one), (end, other)]| {
            let sag = sag((from.towards(to, start), from.towards(to, end)));
            (to_segment(in_space, [one, other]).sqrt() - sag, half)
        });
        if halves[1].0 < halves[0].0 {
            halves.swap(0, 1);
        }
        for (min_chord, half) in halves {
            if min_chord <= longest_chord(self.best.distance).sqrt() {
                self.bisect_by_chords(point, in_space, half);
            }
        }
    }

    fn sample(&mut self, fraction: f64) -> EdgeSample {
        let (from, to) = self.edge;
        let ends = (self.link_from)(from.towards(to, fraction));
        let course = quick_course(ends.left, ends.right);
        let link = Link { distance: course.distance, ..ends };
        self.best = self.best.or_shorter(link);

        let scale = degree_at(link.left.y);
        let edge_east = (to.x - from.x) * scale.x;
        let edge_north = (to.y - from.y) * scale.y;
        let edge_length = (edge_east * edge_east + edge_north * edge_north).sqrt() + f64::MIN_POSITIVE;
        let ahead = (course.east * edge_east + course.north * edge_north) / edge_length;
        EdgeSample { fraction, link, ahead }
    }

    /// Searches between two samples, halving the stretch until it can hold only one minimum.
    fn bisect(&mut self, start: EdgeSample, end: EdgeSample) {
        // The distance cannot fall faster than the edge is travelled, so no link from this stretch is
        // shorter than half of what is left when its length is taken from the two ends' distances.
        let length = longest_diagonal(&Rect::spanning(start.link.left, end.link.left));
        if start.link.distance + end.link.distance - length >= 2.0 * self.best.distance {
            return;
        }
        if (end.fraction - start.fraction) * extent(self.edge) > ONE_MINIMUM_DEGREES {
            let middle = self.sample((start.fraction + end.fraction) / 2.0);
            // The half with the nearer end goes first, as it may prune the other.
            if end.link.distance < start.link.distance {
                self.bisect(middle, end);
                self.bisect(start, middle);
            } else {
                self.bisect(start, middle);
                self.bisect(middle, end);
            }
        } else if start.ahead > 0.0 && end.ahead < 0.0 {
            // Otherwise the minimum is at an end, and those are already sampled.
            self.converge(start, end);
        }
    }

    /// Finds where `ahead`, which is nearly linear, is zero. This is false position in its Illinois form:
    /// an end that lingers has its weight halved.
    fn converge(&mut self, mut kept: EdgeSample, mut latest: EdgeSample) {
        for _ in 0..MAX_STEPS {
            let step = (latest.fraction - kept.fraction) * kept.ahead / (kept.ahead - latest.ahead);
            let next = self.sample(kept.fraction + step);
            if next.ahead.abs() <= 1e-7 * (next.link.distance + 1.0) {
                return;
            }
            if next.ahead * latest.ahead < 0.0 {
                kept = latest;
            } else {
                kept.ahead /= 2.0;
            }
            latest = next;
        }
    }
}
