//! Lengths on the WGS 84 ellipsoid, in metres. Points are longitude and latitude, in degrees.

use std::sync::LazyLock;

use geographiclib_rs::{DirectGeodesic, Geodesic, InverseGeodesic};

use super::sine::{cos, sin, sines};
use crate::geometry::{Point, Rect};

pub const RADIUS: f64 = 6_378_137.0;
const FLATTENING: f64 = 1.0 / 298.257_223_563;
pub const ECCENTRICITY_SQUARED: f64 = FLATTENING * (2.0 - FLATTENING);
const SECOND_ECCENTRICITY_SQUARED: f64 = ECCENTRICITY_SQUARED / (1.0 - ECCENTRICITY_SQUARED);
/// The greatest radius of curvature anywhere, which is at the poles.
pub const GREATEST_RADIUS: f64 = RADIUS / (1.0 - FLATTENING);
/// The least radius of curvature anywhere, which is along a meridian at the equator.
pub const LEAST_RADIUS: f64 = RADIUS * (1.0 - ECCENTRICITY_SQUARED);

/// A degree of latitude at the equator.
pub const SHORTEST_DEGREE: f64 = LEAST_RADIUS.to_radians();
/// No two points are farther apart.
pub const HALF_WAY_ROUND: f64 = 20_004_000.0;
/// A line that spans fewer degrees than this is flat to 1e-8 of its length.
pub const FLAT_DEGREES: f64 = 0.02;
/// Up to this chord, the closed form's distance is within 3e-8 of itself, and its direction within 6e-7 radians.
const CLOSED_FORM_CHORD: f64 = 1e6;
/// Up to this chord, its direction is within 1e-9 radians, and so is fit to be printed.
const PRECISE_CHORD: f64 = 1e5;

static WGS84: LazyLock<Geodesic> = LazyLock::new(Geodesic::wgs84);

/// The square metres between the equator and a parallel, in one degree of longitude. It is negative in the south.
pub fn area_from_equator(latitude: f64) -> f64 {
    let eccentricity = ECCENTRICITY_SQUARED.sqrt();
    let sin = libm::sin(latitude.to_radians());
    let authalic = sin / (1.0 - ECCENTRICITY_SQUARED * sin * sin) + libm::atanh(eccentricity * sin) / eccentricity;
    (RADIUS * LEAST_RADIUS / 2.0).to_radians() * authalic
}

/// The length of a degree of longitude, as x, and of a degree of latitude, as y.
#[inline]
pub fn degree_at(latitude: f64) -> Point {
    let cos = cos(latitude);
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

/// The shortest way from one point to another, with a direction that is fit to be printed.
pub fn course(from: Point, to: Point) -> GeodesicCourse {
    course_with(from, to, PRECISE_CHORD)
}

/// Where a geodesic is after so many metres. It sets out at `azimuth`, in degrees clockwise from north.
pub fn travel(from: Point, azimuth: f64, metres: f64) -> Point {
    let (latitude, longitude) = WGS84.direct(from.y.clamp(-90.0, 90.0), from.x, azimuth, metres);
    Point::new(longitude, latitude)
}

/// As [`course`], but with a rougher direction.
#[inline]
pub fn quick_course(from: Point, to: Point) -> GeodesicCourse {
    course_with(from, to, CLOSED_FORM_CHORD)
}

/// The distance of [`quick_course`]. It has the same bits from either end.
pub fn distance_between(from: Point, to: Point) -> f64 {
    course_with(from, to, CLOSED_FORM_CHORD).distance
}

/// The cheapest of three methods that is good enough. A caller that drops the direction does not pay for it.
#[inline(always)]
fn course_with(from: Point, to: Point, longest_chord: f64) -> GeodesicCourse {
    let longitudes = wrapped(to.x - from.x);
    if longitudes.abs().max((to.y - from.y).abs()) < FLAT_DEGREES {
        return flat_course(from.y, to.y, longitudes);
    }
    let start = from.y.clamp(-90.0, 90.0);
    let end = to.y.clamp(-90.0, 90.0);
    course_by_chord(start, end, longitudes, longest_chord).unwrap_or_else(|| solved_course(start, end, longitudes))
}

/// In the plane at the middle latitude.
#[inline(always)]
fn flat_course(start: f64, end: f64, longitudes: f64) -> GeodesicCourse {
    let middle = (start + end) / 2.0;
    let scale = degree_at(middle);
    let east = longitudes * scale.x;
    let north = (end - start) * scale.y;
    // That is the direction at the middle. The meridians converge, so at the start it is turned by this angle.
    let convergence = longitudes.to_radians() / 2.0 * sin(middle);
    GeodesicCourse {
        distance: (east * east + north * north).sqrt(),
        east: east - convergence * north,
        north: north + convergence * east,
    }
}

/// The arc over the chord, on a circle that curves as the ellipsoid does at its middle and in its direction.
#[inline(always)]
fn course_by_chord(start: f64, end: f64, longitudes: f64, longest_chord: f64) -> Option<GeodesicCourse> {
    let [start_sin, end_sin, start_cos, end_cos, half_sin, half_cos] =
        sines([start, end, 90.0 - start.abs(), 90.0 - end.abs(), longitudes / 2.0, 90.0 - longitudes.abs() / 2.0]);
    let (start_radius, start_height) = on_meridian(start_sin, start_cos);
    let (end_radius, end_height) = on_meridian(end_sin, end_cos);
    let across = start_radius * end_radius * half_sin * half_sin;
    let rise = end_height - start_height;
    let squared_chord = (end_radius - start_radius).powi(2) + rise * rise + 4.0 * across;
    if squared_chord > longest_chord * longest_chord {
        return None;
    }

    // The normal curvature of a quadric is its form on the direction, over the length of its gradient.
    let stretch = 1.0 + SECOND_ECCENTRICITY_SQUARED;
    let middle_radius = ((start_radius + end_radius) / 2.0).powi(2) - across;
    let middle_height = ((start_height + end_height) / 2.0).powi(2);
    let form = squared_chord + SECOND_ECCENTRICITY_SQUARED * rise * rise;
    let gradient = (middle_radius + middle_height * stretch * stretch) * 4.0 * RADIUS * RADIUS;
    // The squared sine of half the arc's angle. The series is that of asin(x) / x.
    let x = form * form * (middle_radius + middle_height * stretch) / (gradient * squared_chord + f64::MIN_POSITIVE);
    let distance = squared_chord.sqrt() * (1.0 + x * (1.0 / 6.0 + x * (3.0 / 40.0 + x * (15.0 / 336.0))));

    // The chord gives the normal section's direction, from which the geodesic turns by a known small angle.
    let east = 2.0 * end_radius * half_sin * half_cos;
    let outward = end_radius * (1.0 - 2.0 * half_sin * half_sin) - start_radius;
    let north = start_cos * rise - start_sin * outward;
    let turn = SECOND_ECCENTRICITY_SQUARED / 6.0 * start_cos * start_cos * east * north / (RADIUS * RADIUS);
    let scale = distance / ((east * east + north * north).sqrt() + 1e-100);
    Some(GeodesicCourse { distance, east: (east - turn * north) * scale, north: (north + turn * east) * scale })
}

/// The distance from the axis and from the equator's plane, at the latitude that has this sine and cosine.
#[inline(always)]
pub fn on_meridian(sin: f64, cos: f64) -> (f64, f64) {
    // The series of 1 / sqrt(1 - u), which is quicker than the root and the division.
    let u = ECCENTRICITY_SQUARED * sin * sin;
    let tail = 5.0 / 16.0 + u * (35.0 / 128.0) + u * u * (63.0 / 256.0 + u * (231.0 / 1024.0));
    let normal = RADIUS * (1.0 + u * 0.5 + u * u * (3.0 / 8.0 + u * tail));
    (normal * cos, normal * (1.0 - ECCENTRICITY_SQUARED) * sin)
}

/// A lower bound on a long distance that is close, and costs a tenth of the solver's time.
///
/// It is Lambert's formula, less its error. That is of the second order in the flattening, and grows towards the antipode.
/// Next to the antipode, the solver is used after all.
pub fn least_long_distance(from: Point, to: Point) -> f64 {
    let half_longitudes = wrapped(to.x - from.x) / 2.0;
    let [start_sin, end_sin, start_cos, end_cos, half_sin] =
        sines([from.y, to.y, 90.0 - from.y.abs(), 90.0 - to.y.abs(), half_longitudes]);
    // The sine and cosine of a reduced latitude.
    let reduced = |sin: f64, cos: f64| {
        let scale = 1.0 / (1.0 - ECCENTRICITY_SQUARED * sin * sin).sqrt();
        ((1.0 - FLATTENING) * sin * scale, cos * scale)
    };
    let (start_sin, start_cos) = reduced(start_sin, start_cos);
    let (end_sin, end_cos) = reduced(end_sin, end_cos);
    let rise = (end_sin - start_sin).powi(2) / 4.0;
    let haversine = rise + (end_cos - start_cos).powi(2) / 4.0 + start_cos * end_cos * half_sin * half_sin;
    if haversine < 1e-6 {
        return 0.0;
    }
    if haversine > 0.9999 {
        return distance_between(from, to) * (1.0 - 1e-9);
    }
    let half_cos = (1.0 - haversine).sqrt();
    let angle = 2.0 * haversine.sqrt().asin();
    let sin = 2.0 * haversine.sqrt() * half_cos;
    let correction =
        (angle - sin) * (start_sin + end_sin).powi(2) / 4.0 / (1.0 - haversine) + (angle + sin) * rise / haversine;
    RADIUS * (angle - FLATTENING / 2.0 * correction) * (1.0 - 5e-6 / half_cos)
}

/// By Karney's iteration.
#[inline(never)]
fn solved_course(start: f64, end: f64, longitudes: f64) -> GeodesicCourse {
    let (distance, azimuth, _, _): (f64, f64, f64, f64) = WGS84.inverse(start, 0.0, end, longitudes);
    let (sin, cos) = azimuth.to_radians().sin_cos();
    GeodesicCourse { distance, east: distance * sin, north: distance * cos }
}

/// No path within the box that is straight in degrees is longer.
pub fn longest_diagonal(bounds: &Rect) -> f64 {
    if bounds.is_point() {
        return 0.0;
    }
    let scale = DegreeRange::of_band(bounds.south, bounds.north).longest;
    ((bounds.width() * scale.x).powi(2) + (bounds.height() * scale.y).powi(2)).sqrt()
}
