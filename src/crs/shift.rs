//! The Helmert shift between a datum and WGS 84, on longitudes and latitudes in degrees.

use std::array::from_fn;

use proj_core::Ellipsoid;
use proj_core::ellipsoid::WGS84;

use super::datum::Helmert;
use crate::geometry::Point;

/// Geocentric x, y and z.
type Vector = [f64; 3];

/// Brings an angle within ±180 degrees, and leaves one that is there untouched.
pub fn wrap(degrees: f64) -> f64 {
    if degrees.abs() <= 180.0 { degrees } else { degrees - 360.0 * (degrees / 360.0).round() }
}

/// A datum's shift to WGS 84.
///
/// Points lie on the datum's own ellipsoid in both directions, which makes each the exact inverse of the other.
pub struct Shift {
    ellipsoid: Ellipsoid,
    /// In metres.
    translation: Vector,
    /// In radians, small enough for a cross product to stand for the turn.
    rotation: Vector,
    scale: f64,
}

impl Shift {
    pub fn new(ellipsoid: Ellipsoid, [x, y, z, rx, ry, rz, ppm]: Helmert) -> Self {
        let rotation = [rx, ry, rz].map(|seconds| (seconds / 3600.0).to_radians());
        Self { ellipsoid, translation: [x, y, z], rotation, scale: 1.0 + ppm * 1e-6 }
    }

    /// From the datum to WGS 84.
    pub fn forward(&self, point: Point) -> Point {
        let (position, _) = position_and_normal(self.ellipsoid, point);
        let turn = cross(self.rotation, position);
        let moved = from_fn(|axis| self.translation[axis] + self.scale * (position[axis] + turn[axis]));
        lonlat(WGS84, moved, point.x)
    }

    /// From WGS 84 to the datum.
    pub fn reverse(&self, point: Point) -> Point {
        let (position, normal) = position_and_normal(WGS84, point);
        let start = self.undo_rotation_and_scale(from_fn(|axis| position[axis] - self.translation[axis]));
        let up = self.undo_rotation_and_scale(normal);
        let height = self.distance_to_ellipsoid(start, up);
        lonlat(self.ellipsoid, from_fn(|axis| start[axis] + height * up[axis]), point.x)
    }

    /// How many times `up` leads from `start` to the datum's ellipsoid.
    fn distance_to_ellipsoid(&self, start: Vector, up: Vector) -> f64 {
        // The ellipsoid is a sphere once z is stretched, so this is the nearer root of a quadratic.
        let stretch = |[x, y, z]: Vector| [x, y, z / (1.0 - self.ellipsoid.flattening())];
        let from = stretch(start);
        let along = stretch(up);
        let slope = dot(from, along);
        let excess = dot(from, from) - self.ellipsoid.semi_major_axis().powi(2);
        -excess / (slope + (slope * slope - dot(along, along) * excess).sqrt())
    }

    fn undo_rotation_and_scale(&self, vector: Vector) -> Vector {
        let rotation = self.rotation;
        let turn = cross(rotation, vector);
        let along = dot(rotation, vector);
        let size = self.scale * (1.0 + dot(rotation, rotation));
        from_fn(|axis| (vector[axis] - turn[axis] + along * rotation[axis]) / size)
    }
}

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// Where a longitude and latitude lie on an ellipsoid, and the unit vector that points up there.
fn position_and_normal(ellipsoid: Ellipsoid, point: Point) -> (Vector, Vector) {
    let (sin_lon, cos_lon) = point.x.to_radians().sin_cos();
    let (sin_lat, cos_lat) = point.y.to_radians().sin_cos();
    let normal = [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat];
    let radius = ellipsoid.semi_major_axis() / (1.0 - ellipsoid.e2() * sin_lat * sin_lat).sqrt();
    let position = [radius * normal[0], radius * normal[1], radius * (1.0 - ellipsoid.e2()) * sin_lat];
    (position, normal)
}

/// Bowring's formula ("Transformation from spatial to geographical coordinates"), with the longitude nearest `near`.
fn lonlat(ellipsoid: Ellipsoid, [x, y, z]: Vector, near: f64) -> Point {
    let a = ellipsoid.semi_major_axis();
    let b = ellipsoid.b();
    let from_axis = (x * x + y * y).sqrt();
    let length = ((z * a).powi(2) + (from_axis * b).powi(2)).sqrt();
    // The sine and cosine of the parametric latitude.
    let sin = z * a / length;
    let cos = from_axis * b / length;
    let latitude = (z + ellipsoid.ep2() * b * sin.powi(3)).atan2(from_axis - ellipsoid.e2() * a * cos.powi(3));
    Point::new(near + wrap(y.atan2(x).to_degrees() - near), latitude.to_degrees())
}
