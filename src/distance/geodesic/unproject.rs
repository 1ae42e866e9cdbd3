//! Features from any CRS as longitude and latitude, with edges that stay where they were.
//!
//! An edge that is straight on a grid is a curve in degrees, so it gains vertices until it strays by
//! under 0.1 mm. Longitudes run on past 180 instead of jumping. A ring around a pole therefore ends
//! a whole turn from its start, and is left open.

use super::any_odd;
use super::ellipsoid::{degree, wrapped};
use crate::distance::{Frame, segment};
use crate::geometry::{BatchBuilder, Point, Role, Shape};

/// In metres.
const TOLERANCE: f64 = 1e-4;
/// In degrees. Over more, an edge could bend both ways and still pass a test at its middle.
const LONGEST: f64 = 0.05;
const DEEPEST: u32 = 32;

/// The polygons of the rings that wind around the pole at this latitude.
pub fn around_pole(shape: &Shape, pole: f64) -> impl Iterator<Item = u32> {
    let rings = (0..shape.parts.len()).filter(|&part| shape.parts[part].is_ring());
    rings.filter(move |&part| pole_inside(shape.part_vertices(part)) == Some(pole)).map(|part| shape.parts[part].group)
}

/// A winding ring encloses the smaller of the two caps.
fn pole_inside(ring: &[Point]) -> Option<f64> {
    let turn = ring.last()?.x - ring.first()?.x;
    let swept = || ring.windows(2).map(|edge| (edge[1].x - edge[0].x) * edge[0].y.to_radians().sin()).sum::<f64>();
    (turn.abs() > 180.0).then(|| 90f64.copysign(swept() * turn))
}

pub struct Unprojector<F> {
    /// To WGS 84 degrees; `None` outside the projection's domain.
    to_degrees: F,
    /// Whether polygons count as areas, so that a pole inside one must stretch its box.
    areas: bool,
    path: Vec<Point>,
}

impl<F: Fn(Point) -> Option<Point>> Unprojector<F> {
    pub fn new(to_degrees: F, areas: bool) -> Self {
        Self { to_degrees, areas, path: Vec::new() }
    }

    /// Adds one feature, or returns a point of it that has no place on the globe.
    pub fn add(&mut self, shape: &Shape, out: &mut BatchBuilder) -> Result<(), Point> {
        let (mut anchor, mut caps) = (None, Vec::new());
        for (part, (role, vertices)) in shape.parts.iter().zip(shape.paths()) {
            let Some(&first) = vertices.first() else { continue };
            let start = self.place(first)?;
            self.path.clear();
            self.path.push(next_to(start, *anchor.get_or_insert(start)));
            for edge in vertices.windows(2) {
                self.follow(edge[0], edge[1], self.place(edge[1])?, 0)?;
            }
            match pole_inside(&self.path).filter(|_| part.is_ring()) {
                Some(pole) => {
                    caps.push((pole, part.group));
                    out.open_ring(role, &self.path);
                }
                None => out.path(role, &self.path),
            }
        }
        for pole in [-90.0, 90.0] {
            if self.areas && any_odd(caps.iter().filter(|cap| cap.0 == pole).map(|cap| cap.1).collect()) {
                out.path(Role::Point, &[Point::new(self.path[0].x, pole)]);
            }
        }
        out.end_feature(shape.kind);
        Ok(())
    }

    fn place(&self, point: Point) -> Result<Point, Point> {
        (self.to_degrees)(point).filter(|place| place.is_finite() && place.y.abs() <= 90.000_001).ok_or(point)
    }

    /// Extends the path along the edge from `from`, where it ends now, to `to`, which lies at `place`.
    fn follow(&mut self, from: Point, to: Point, place: Point, depth: u32) -> Result<(), Point> {
        let start = self.path[self.path.len() - 1];
        let end = next_to(place, start);
        let extent = (end.x - start.x).abs().max((end.y - start.y).abs());
        // An edge bends by about its extent in radians. One all round the globe seems to have none.
        let is_straight = extent * extent * 111_700f64.to_radians() < 2.0 * TOLERANCE && (extent > 1e-9 || from == to);
        if !is_straight && depth < DEEPEST {
            let half_way = from.towards(to, 0.5);
            let (middle, scale) = (self.place(half_way)?, degree(start.y.abs().min(end.y.abs())));
            let strays = segment::to_segment(next_to(middle, start), (start, end), &Frame::scaled(scale.x, scale.y));
            let is_at_pole = start.y.abs().min(middle.y.abs()).min(end.y.abs()) > 90.0 - 1e-9;
            if !is_at_pole && (extent > LONGEST || strays > TOLERANCE * TOLERANCE) {
                self.follow(from, half_way, middle, depth + 1)?;
                return self.follow(half_way, to, place, depth + 1);
            }
        }
        self.path.push(end);
        Ok(())
    }
}

/// The same place, written within half a turn of `other`.
fn next_to(place: Point, other: Point) -> Point {
    let apart = place.x - other.x;
    Point::new(place.x + (wrapped(apart) - apart).round(), place.y)
}
