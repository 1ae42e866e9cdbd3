//! The Helmert shift between a datum and WGS 84, on longitudes and latitudes in degrees.

use std::array::from_fn;

use proj_core::Ellipsoid;
use proj_core::ellipsoid::WGS84;

use super::datum::Helmert;
use crate::geometry::Point;

type Vector = [f64; 3];

/// Brings an angle within ±180 degrees, and leaves one that is there untouched.
pub fn wrap(degrees: f64) -> f64 {
    if degrees.abs() <= 180.0 { degrees } else { degrees - 360.0 * (degrees / 360.0).round() }
}

/// Points lie on the datum's own ellipsoid in both directions, which makes each the exact inverse of the other.
pub struct Shift {
    ellipsoid: Ellipsoid,
    translation: Vector,
    rotation: Vector,
    scale: f64,
}

impl Shift {
    pub fn new(ellipsoid: Ellipsoid, [x, y, z, rx, ry, rz, ppm]: Helmert) -> Self {
        let rotation = [rx, ry, rz].map(|seconds| (seconds / 3600.0).to_radians());
        Self { ellipsoid, translation: [x, y, z], rotation, scale: 1.0 + ppm * 1e-6 }
    }

    pub fn forward(&self, point: Point) -> Point {
        let (position, _) = position_and_normal(self.ellipsoid, point);
        let turn = cross(self.rotation, position);
        let moved = from_fn(|axis| self.translation[axis] + self.scale * (position[axis] + turn[axis]));
        lonlat(WGS84, moved, point.x)
    }

    pub fn reverse(&self, point: Point) -> Point {
        let (position, normal) = position_and_normal(WGS84, point);
        let (start, up) = (self.unturn(from_fn(|axis| position[axis] - self.translation[axis])), self.unturn(normal));
        // Follow the vertical to the datum's ellipsoid, which is a sphere once z is stretched.
        let stretch = |[x, y, z]: Vector| [x, y, z / (1.0 - self.ellipsoid.flattening())];
        let (from, along) = (stretch(start), stretch(up));
        let (slope, excess) = (dot(from, along), dot(from, from) - self.ellipsoid.semi_major_axis().powi(2));
        let height = -excess / (slope + (slope * slope - dot(along, along) * excess).sqrt());
        lonlat(self.ellipsoid, from_fn(|axis| start[axis] + height * up[axis]), point.x)
    }

    /// Undoes the rotation and the scale.
    fn unturn(&self, vector: Vector) -> Vector {
        let rotation = self.rotation;
        let (turn, along) = (cross(rotation, vector), dot(rotation, vector));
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

fn position_and_normal(ellipsoid: Ellipsoid, point: Point) -> (Vector, Vector) {
    let ((sin_lon, cos_lon), (sin_lat, cos_lat)) = (point.x.to_radians().sin_cos(), point.y.to_radians().sin_cos());
    let normal = [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat];
    let radius = ellipsoid.semi_major_axis() / (1.0 - ellipsoid.e2() * sin_lat * sin_lat).sqrt();
    ([radius * normal[0], radius * normal[1], radius * (1.0 - ellipsoid.e2()) * sin_lat], normal)
}

/// Bowring's formula ("Transformation from spatial to geographical coordinates"), with the longitude nearest `near`.
fn lonlat(ellipsoid: Ellipsoid, [x, y, z]: Vector, near: f64) -> Point {
    let (a, b, from_axis) = (ellipsoid.semi_major_axis(), ellipsoid.b(), (x * x + y * y).sqrt());
    let length = ((z * a).powi(2) + (from_axis * b).powi(2)).sqrt();
    let (sin, cos) = (z * a / length, from_axis * b / length);
    let latitude = (z + ellipsoid.ep2() * b * sin.powi(3)).atan2(from_axis - ellipsoid.e2() * a * cos.powi(3));
    Point::new(near + wrap(y.atan2(x).to_degrees() - near), latitude.to_degrees())
}
