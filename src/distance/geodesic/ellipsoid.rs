//! Lengths on the WGS 84 ellipsoid, in metres. Points are longitude and latitude, in degrees.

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
/// A line that spans fewer degrees than this is flat to 1e-8 of its length.
pub const FLAT_DEGREES: f64 = 0.02;

static WGS84: LazyLock<Geodesic> = LazyLock::new(Geodesic::wgs84);

/// The length of a degree of longitude, as x, and of a degree of latitude, as y.
#[inline]
pub fn degree_at(latitude: f64) -> Point {
    let cos = if latitude.abs() < 90.0 { latitude.to_radians().cos() } else { 0.0 };
    let w_squared = 1.0 - ECCENTRICITY_SQUARED * (1.0 - cos * cos);
    let on_prime_vertical = RADIUS.to_radians() / w_squared.sqrt();
    let on_parallel = on_prime_vertical * cos;
    let on_meridian = on_prime_vertical * (1.0 - ECCENTRICITY_SQUARED) / w_squared;
    Point::new(on_parallel, on_meridian)
}

/// The extremes of [`degree_at`], axis by axis, over a band of latitude.
pub struct DegreeRange {
    pub shortest: Point,
    pub longest: Point,
}

impl DegreeRange {
    /// Towards a pole, a degree of longitude only shrinks and a degree of latitude only grows.
    #[inline]
    pub fn of_band(south: f64, north: f64) -> Self {
        let nearest_equator = degree_at(south.max(-north).max(0.0));
        let nearest_pole = degree_at(north.max(-south));
        Self {
            shortest: Point::new(nearest_pole.x, nearest_equator.y),
            longest: Point::new(nearest_equator.x, nearest_pole.y),
        }
    }
}

/// A difference of longitudes, taken the short way round.
#[inline]
pub fn wrapped(degrees: f64) -> f64 {
    if degrees.abs() <= 180.0 { degrees } else { degrees - 360.0 * (degrees / 360.0).round() }
}

/// The geodesic between two points: its length, and that length split along the way it sets out.
#[derive(Clone, Copy)]
pub struct GeodesicCourse {
    pub distance: f64,
    pub east: f64,
    pub north: f64,
}

/// The shortest way from one point to another.
pub fn course(from: Point, to: Point) -> GeodesicCourse {
    let longitudes = wrapped(to.x - from.x);
    let latitudes = to.y - from.y;
    if longitudes.abs().max(latitudes.abs()) < FLAT_DEGREES {
        let middle = from.y + latitudes / 2.0;
        let scale = degree_at(middle);
        let east = longitudes * scale.x;
        let north = latitudes * scale.y;
        // That is the direction at the middle. The meridians converge, so at the start it is turned by this angle.
        let convergence = longitudes.to_radians() / 2.0 * middle.to_radians().sin();
        return GeodesicCourse {
            distance: (east * east + north * north).sqrt(),
            east: east - convergence * north,
            north: north + convergence * east,
        };
    }
    let latitude = |point: Point| point.y.clamp(-90.0, 90.0);
    let (distance, azimuth, _, _): (f64, f64, f64, f64) = WGS84.inverse(latitude(from), 0.0, latitude(to), longitudes);
    let (sin, cos) = azimuth.to_radians().sin_cos();
    GeodesicCourse { distance, east: distance * sin, north: distance * cos }
}

/// No path within the box that is straight in degrees is longer.
pub fn longest_diagonal(bounds: &Rect) -> f64 {
    let scale = DegreeRange::of_band(bounds.south, bounds.north).longest;
    (bounds.width() * scale.x).hypot(bounds.height() * scale.y)
}

/// A lower bound on the distance between anything in two boxes, wherever on the globe they are.
pub fn min_dist_on_globe(a: &Rect, b: &Rect) -> f64 {
    let on_sphere = min_dist_on_sphere(a, b);
    // The sphere is up to 1% short, which matters only where that is more than the boxes' size.
    if on_sphere < 100.0 * SHORTEST_DEGREE * (a.half_perimeter() + b.half_perimeter()) {
        return on_sphere;
    }
    // No point of a box is over half a diagonal from its centre, so the triangle inequality gives a bound too.
    let between_centres = course(a.centre(), b.centre()).distance;
    on_sphere.max(between_centres - (longest_diagonal(a) + longest_diagonal(b)) / 2.0)
}

/// The haversine formula on a sphere that is too small, with each term at its least over the two boxes.
#[inline]
fn min_dist_on_sphere(a: &Rect, b: &Rect) -> f64 {
    let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
    let least_cos = |rect: &Rect| rect.north.max(-rect.south).to_radians().cos().max(0.0);
    let longitudes = (wrapped(a.centre().x - b.centre().x).abs() - (a.width() + b.width()) / 2.0).max(0.0);
    let (_, latitudes) = a.gaps(b);
    let of_angle = haversine(latitudes) + least_cos(a) * least_cos(b) * haversine(longitudes);
    2.0 * LEAST_RADIUS * of_angle.sqrt().min(1.0).asin()
}
