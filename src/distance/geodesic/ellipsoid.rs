//! Lengths on the WGS 84 ellipsoid. Points are longitude and latitude, in degrees.

use std::sync::LazyLock;

use geographiclib_rs::{Geodesic, InverseGeodesic};

use crate::geometry::{Point, Rect};

const RADIUS: f64 = 6_378_137.0;
const FLATTENING: f64 = 1.0 / 298.257_223_563;
const ECCENTRICITY_SQUARED: f64 = FLATTENING * (2.0 - FLATTENING);
/// The least radius of curvature anywhere, so a sphere this large understates every distance.
const LEAST_RADIUS: f64 = RADIUS * (1.0 - ECCENTRICITY_SQUARED);

/// A degree of latitude at the equator.
pub const SHORTEST_DEGREE: f64 = LEAST_RADIUS.to_radians();
/// No two points are farther apart.
pub const HALF_WAY_ROUND: f64 = 20_004_000.0;

static WGS84: LazyLock<Geodesic> = LazyLock::new(Geodesic::wgs84);

/// The metres in a degree of longitude and of latitude.
#[inline]
pub fn degree(latitude: f64) -> Point {
    let cos = if latitude.abs() < 90.0 { latitude.to_radians().cos() } else { 0.0 };
    let flatness = 1.0 - ECCENTRICITY_SQUARED * (1.0 - cos * cos);
    let across = RADIUS.to_radians() / flatness.sqrt();
    Point::new(across * cos, across * (1.0 - ECCENTRICITY_SQUARED) / flatness)
}

/// The least and the greatest [`degree`], axis by axis, over a band of latitude.
#[inline]
pub fn degree_range(south: f64, north: f64) -> (Point, Point) {
    let (low, high) = (degree(south.max(-north).max(0.0)), degree(north.max(-south)));
    (Point::new(high.x, low.y), Point::new(low.x, high.y))
}

/// A difference of longitudes, taken the short way round.
#[inline]
pub fn wrapped(degrees: f64) -> f64 {
    if degrees.abs() <= 180.0 { degrees } else { degrees - 360.0 * (degrees / 360.0).round() }
}

/// The geodesic between two points: its length, and that length split along the way it sets out.
#[derive(Clone, Copy)]
pub struct Course {
    pub distance: f64,
    pub east: f64,
    pub north: f64,
}

pub fn course(from: Point, to: Point) -> Course {
    let (x, y) = (wrapped(to.x - from.x), to.y - from.y);
    if x.abs().max(y.abs()) < 0.02 {
        // So short a line is flat to 1e-8 of its length. The meridians turn along it, though.
        let middle = from.y + y / 2.0;
        let (scale, turn) = (degree(middle), x.to_radians() / 2.0 * middle.to_radians().sin());
        let (east, north) = (x * scale.x, y * scale.y);
        return Course {
            distance: (east * east + north * north).sqrt(),
            east: east - turn * north,
            north: north + turn * east,
        };
    }
    let latitude = |point: Point| point.y.clamp(-90.0, 90.0);
    let (distance, azimuth, _, _): (f64, f64, f64, f64) = WGS84.inverse(latitude(from), 0.0, latitude(to), x);
    let (sin, cos) = azimuth.to_radians().sin_cos();
    Course { distance, east: distance * sin, north: distance * cos }
}

/// No path that is straight in degrees, from one corner of the box to another, is longer.
pub fn diagonal(bounds: &Rect) -> f64 {
    let scale = degree_range(bounds.south, bounds.north).1;
    (bounds.width() * scale.x).hypot(bounds.height() * scale.y)
}

/// A lower bound on the distance between anything in two boxes, anywhere on the globe.
pub fn gap(a: &Rect, b: &Rect) -> f64 {
    let across = (wrapped(a.centre().x - b.centre().x).abs() - (a.width() + b.width()) / 2.0).max(0.0);
    let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
    let narrowest = |rect: &Rect| rect.north.max(-rect.south).to_radians().cos().max(0.0);
    let angle = haversine(a.gaps(b).1) + narrowest(a) * narrowest(b) * haversine(across);
    let on_sphere = 2.0 * LEAST_RADIUS * angle.sqrt().min(1.0).asin();
    // The sphere is up to 1% short, which for small boxes far apart is more than their size.
    if on_sphere < 100.0 * SHORTEST_DEGREE * (a.girth() + b.girth()) {
        return on_sphere;
    }
    on_sphere.max(course(a.centre(), b.centre()).distance - (diagonal(a) + diagonal(b)) / 2.0)
}
