//! The shortest geodesic between two edges.
//!
//! The result depends on the two edges alone, never on a limit or on what was found before, so a
//! pair of features gets the same bits however it is reached.

use super::ellipsoid::{self, course, degree};
use super::turns;
use crate::distance::{Frame, Link, segment};
use crate::geometry::{Point, Rect, Segment};

/// Over this many degrees an edge bends so little that the distance to it has one minimum, or
/// varies by less than 1e-7 of itself.
const PIECE: f64 = 1.0;
/// If an edge spans no more degrees than this, a link between the insides of two edges is shorter
/// than the best one from an end by less than 1e-7 of its length.
const SHORT: f64 = 0.04;

fn extent((a, b): Segment) -> f64 {
    (b.x - a.x).abs().max((b.y - a.y).abs())
}

fn turned(point: Point, turn: i32) -> Point {
    Point::new(point.x + 360.0 * f64::from(turn), point.y)
}

pub fn closest(one: Segment, other: Segment) -> Link {
    // Taking the edges in a fixed order makes the distance the same from either side.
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
    let along = if extent(one) > SHORT {
        minimise(one, |point| from_point(point, other))
    } else {
        from_point(one.0, other).or_shorter(from_point(one.1, other))
    };
    along.or_shorter(from_point(other.0, one).reversed()).or_shorter(from_point(other.1, one).reversed())
}

fn between(left: Point, right: Point) -> Link {
    Link { distance: course(left, right).distance, left, right }
}

fn from_point(point: Point, edge: Segment) -> Link {
    if edge.0 == edge.1 {
        return between(point, edge.0);
    }
    // Close by, the plane at the point finds the foot; its error enters the distance only squared.
    let (scale, near) = (degree(point.y), Rect::at(point).grown(0.02, 0.02));
    let turn = turns(&near, &Rect::spanning(edge.0, edge.1));
    if turn.start() == turn.end() && scale.x > 0.0 {
        let moved = turned(point, *turn.start());
        let frame = Frame::scaled(scale.x, scale.y);
        let foot = segment::foot(moved, edge, &frame);
        if frame.squared(foot.x - moved.x, foot.y - moved.y) < (0.015 * scale.x).powi(2) {
            return between(point, foot);
        }
    }
    minimise(edge, |on_edge| Link { distance: f64::NAN, left: on_edge, right: point }).reversed()
}

/// A link from the point a fraction `at` along an edge.
#[derive(Clone, Copy)]
struct Sample {
    at: f64,
    link: Link,
    /// How far ahead along the edge, in metres, the link's other end lies: zero at a minimum.
    ahead: f64,
}

struct Search<F> {
    edge: Segment,
    link_from: F,
    best: Link,
}

/// The shortest of the links that `link_from` gives for the points of an edge. Only their ends count.
fn minimise(edge: Segment, link_from: impl Fn(Point) -> Link) -> Link {
    let mut search = Search { edge, link_from, best: Link::NONE };
    let (start, end) = (search.sample(0.0), search.sample(1.0));
    search.divide(start, end);
    search.best
}

impl<F: Fn(Point) -> Link> Search<F> {
    fn sample(&mut self, at: f64) -> Sample {
        let (from, to) = self.edge;
        let link = (self.link_from)(from.towards(to, at));
        let (way, scale) = (course(link.left, link.right), degree(link.left.y));
        let (east, north) = ((to.x - from.x) * scale.x, (to.y - from.y) * scale.y);
        let link = Link { distance: way.distance, ..link };
        self.best = self.best.or_shorter(link);
        Sample { at, link, ahead: (way.east * east + way.north * north) / (east.hypot(north) + f64::MIN_POSITIVE) }
    }

    fn divide(&mut self, start: Sample, end: Sample) {
        // The distance cannot fall faster than the edge is travelled.
        let length = ellipsoid::diagonal(&Rect::spanning(start.link.left, end.link.left));
        if start.link.distance + end.link.distance - length >= 2.0 * self.best.distance {
            return;
        }
        if (end.at - start.at) * extent(self.edge) > PIECE {
            let middle = self.sample((start.at + end.at) / 2.0);
            let mut halves = [(start, middle), (middle, end)];
            if end.link.distance < start.link.distance {
                halves.reverse();
            }
            halves.into_iter().for_each(|(start, end)| self.divide(start, end));
        } else if start.ahead > 0.0 && end.ahead < 0.0 {
            self.settle(start, end);
        }
    }

    /// False position on `ahead`, which is nearly linear. An end that lingers has its weight halved.
    fn settle(&mut self, mut kept: Sample, mut latest: Sample) {
        for _ in 0..40 {
            let next = self.sample(kept.at + (latest.at - kept.at) * kept.ahead / (kept.ahead - latest.ahead));
            if next.ahead.abs() <= 1e-7 * (next.link.distance + 1.0) {
                return;
            }
            kept = if next.ahead * latest.ahead < 0.0 { latest } else { Sample { ahead: kept.ahead / 2.0, ..kept } };
            latest = next;
        }
    }
}
