//! Features from any CRS as longitude and latitude, with edges that stay where they were.
//!
//! An edge that is straight on a grid is a curve in degrees, so it gains vertices until it strays by
//! under 0.1 mm. Longitudes run on past 180 instead of jumping. A ring around a pole therefore ends
//! a whole turn from its start, and is left open.

use super::ellipsoid::{degree_at, wrapped};
use super::polygon::{any_odd, pole_inside};
use crate::distance::{Frame, segment};
use crate::geometry::{BatchBuilder, Point, Role, Shape};

/// How far an edge may stray, in metres.
const TOLERANCE: f64 = 1e-4;
/// Over more degrees than this, an edge could bend both ways and still pass a test at its middle.
const LONGEST_PIECE: f64 = 0.05;
/// The most times that an edge is halved.
const MAX_DEPTH: u32 = 32;
/// No degree is longer, in metres.
const LONGEST_DEGREE: f64 = 111_700.0;

/// Brings features to degrees, one after another.
pub struct Unprojector<F> {
    /// To WGS 84 degrees; `None` outside the projection's domain.
    to_degrees: F,
    /// Whether polygons count as areas, so that a pole inside one must stretch its box.
    areas: bool,
    /// The part in hand, in degrees.
    path: Vec<Point>,
}

/// A ring that winds around a pole.
struct PolarRing {
    /// The pole's latitude.
    pole: f64,
    polygon: u32,
}

impl<F: Fn(Point) -> Option<Point>> Unprojector<F> {
    pub fn new(to_degrees: F, areas: bool) -> Self {
        Self { to_degrees, areas, path: Vec::new() }
    }

    /// Adds one feature, or returns a point of it that has no place on the globe.
    pub fn add(&mut self, shape: &Shape, out: &mut BatchBuilder) -> Result<(), Point> {
        // Every part starts within half a turn of the first, which keeps the feature's box small.
        let mut first_start = None;
        let mut polar_rings = Vec::new();
        for (part, (role, vertices)) in shape.parts.iter().zip(shape.paths()) {
            let Some(&first) = vertices.first() else { continue };
            let start = self.place(first)?;
            self.path.clear();
            self.path.push(next_to(start, *first_start.get_or_insert(start)));
            for edge in vertices.windows(2) {
                let end = self.place(edge[1])?;
                self.follow(edge[0], edge[1], end, 0)?;
            }
            if part.is_ring()
                && let Some(pole) = pole_inside(&self.path)
            {
                polar_rings.push(PolarRing { pole, polygon: part.group });
                out.open_ring(role, &self.path);
            } else {
                out.path(role, &self.path);
            }
        }
        if self.areas {
            self.add_enclosed_poles(&polar_rings, out);
        }
        out.end_feature(shape.kind);
        Ok(())
    }

    /// Adds each pole that the feature covers as a point of it. Every prune relies on a feature lying
    /// inside its box, and a polar ring's own box leaves out the cap.
    fn add_enclosed_poles(&self, polar_rings: &[PolarRing], out: &mut BatchBuilder) {
        for pole in [-90.0, 90.0] {
            let polygons = polar_rings.iter().filter(|ring| ring.pole == pole).map(|ring| ring.polygon);
            if any_odd(polygons.collect()) {
                out.path(Role::Point, &[Point::new(self.path[0].x, pole)]);
            }
        }
    }

    /// A point in degrees. The error is the point itself.
    fn place(&self, point: Point) -> Result<Point, Point> {
        (self.to_degrees)(point).filter(|place| place.is_finite() && place.y.abs() <= 90.000_001).ok_or(point)
    }

    /// Extends the path along the edge from `from`, where it ends now, to `to`, which lies at `place`.
    fn follow(&mut self, from: Point, to: Point, place: Point, depth: u32) -> Result<(), Point> {
        let start = self.path[self.path.len() - 1];
        let end = next_to(place, start);
        let extent = (end.x - start.x).abs().max((end.y - start.y).abs());
        // An edge bends by about its extent in radians, so a short one needs no test. One that goes all
        // round the globe only seems to have no extent.
        let is_short = extent * extent * LONGEST_DEGREE.to_radians() < 2.0 * TOLERANCE;
        let is_straight = is_short && (extent > 1e-9 || from == to);
        if !is_straight && depth < MAX_DEPTH {
            let half_way = from.towards(to, 0.5);
            let middle = self.place(half_way)?;
            let scale = degree_at(start.y.abs().min(end.y.abs()));
            let frame = Frame::scaled(scale.x, scale.y);
            let strays = segment::to_segment(next_to(middle, start), (start, end), &frame) > TOLERANCE * TOLERANCE;
            // At a pole, longitude can jump however short the edge is, so halving would never end.
            let is_at_pole = start.y.abs().min(middle.y.abs()).min(end.y.abs()) > 90.0 - 1e-9;
            if !is_at_pole && (extent > LONGEST_PIECE || strays) {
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
