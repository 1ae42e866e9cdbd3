//! Points and straight lines in space, one at a time.

use super::ellipsoid::{ECCENTRICITY_SQUARED, on_meridian, wrapped};
use super::sine::sines;
use crate::geometry::Point;

/// In metres from the Earth's centre.
pub type Vector = [f64; 3];

/// The x axis points to longitude `meridian`.
#[inline]
pub fn place(point: Point, meridian: f64) -> Vector {
    let half = wrapped(point.x - meridian) / 2.0;
    let latitude = point.y.clamp(-90.0, 90.0);
    let [sin, cos, half_sin, half_cos] = sines([latitude, 90.0 - latitude.abs(), half, 90.0 - half.abs()]);
    let (radius, height) = on_meridian(sin, cos);
    [radius * (1.0 - 2.0 * half_sin * half_sin), 2.0 * radius * half_sin * half_cos, height]
}

/// The inverse of [`place`] at meridian 0, for a point within a few metres of the surface.
pub fn beneath([x, y, z]: Vector) -> Point {
    Point::new(y.atan2(x).to_degrees(), z.atan2((1.0 - ECCENTRICITY_SQUARED) * x.hypot(y)).to_degrees())
}

fn minus(a: Vector, b: Vector) -> Vector {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// Squared.
pub fn to_segment(point: Vector, [from, to]: [Vector; 2]) -> f64 {
    let step = minus(to, from);
    let offset = minus(point, from);
    let along = (dot(offset, step) / (dot(step, step) + 1e-200)).clamp(0.0, 1.0);
    let rest = minus(offset, step.map(|part| part * along));
    dot(rest, rest)
}

/// Squared. Two segments are closest at an end of one, or where their lines are closest.
pub fn between_segments(one: [Vector; 2], other: [Vector; 2]) -> f64 {
    let from_ends = |ends: [Vector; 2], to| to_segment(ends[0], to).min(to_segment(ends[1], to));
    let step = minus(one[1], one[0]);
    let other_step = minus(other[1], other[0]);
    let normal = cross(step, other_step);
    let along = dot(cross(minus(other[0], one[0]), other_step), normal) / (dot(normal, normal) + 1e-200);
    let inside = minus(one[0], step.map(|part| -part * along.clamp(0.0, 1.0)));
    from_ends(one, other).min(from_ends(other, one)).min(to_segment(inside, other))
}
