//! Lengths and areas of things whose edges are straight in the working coordinates.

use crate::crs::Transform;
use crate::distance::{area_from_equator, degree_at};
use crate::geometry::Point;

/// On the globe, an edge is followed in steps of at most this many degrees,
const STEP_DEGREES: f64 = 0.02;
/// or of this many metres of a grid,
const STEP_METRES: f64 = 2000.0;
/// but in no more steps than this.
const MAX_STEPS: f64 = 40_000.0;

/// How lengths and areas are measured. A result is NaN if a point has no place on the globe.
pub enum Ruler {
    /// In a plane whose coordinate unit is this long.
    Planar { unit: f64 },
    /// In metres on WGS 84, where the working coordinates are degrees.
    Degrees,
    /// In metres on WGS 84, where they are not.
    Unprojected {
        to_degrees: Transform,
        /// The longest step along an edge, in the working coordinates.
        step: f64,
    },
}

impl Ruler {
    /// For coordinates whose unit is `unit` degrees if they are angles, and otherwise `unit` metres.
    pub fn unprojected(to_degrees: Transform, are_angles: bool, unit: f64) -> Self {
        Self::Unprojected { to_degrees, step: if are_angles { STEP_DEGREES } else { STEP_METRES } / unit }
    }

    pub(super) fn length(&self, from: Point, to: Point) -> f64 {
        if let Self::Planar { unit } = self {
            return (to.x - from.x).hypot(to.y - from.y) * unit;
        }
        let mut length = 0.0;
        let mut last = self.in_degrees(from);
        for next in self.steps(from, to) {
            let degree = degree_at((last.y + next.y) / 2.0);
            length += (eastward(last, next) * degree.x).hypot((next.y - last.y) * degree.y);
            last = next;
        }
        length
    }

    /// The area within a closed ring that does not cross itself.
    pub(super) fn area(&self, ring: &[Point]) -> f64 {
        let Some(&first) = ring.first() else { return 0.0 };
        if let Self::Planar { unit } = self {
            let cross = |a: Point, b: Point| (a.x - first.x) * (b.y - first.y) - (a.y - first.y) * (b.x - first.x);
            let doubled: f64 = ring.windows(2).map(|edge| cross(edge[0], edge[1])).sum();
            return doubled.abs() / 2.0 * unit * unit;
        }
        // The sum is of the strips between each step and the first vertex's parallel.
        let start = self.in_degrees(first);
        let base = area_from_equator(start.y);
        let mut last = start;
        let mut last_height = 0.0;
        let mut area = 0.0;
        let mut winding = 0.0;
        for next in ring.windows(2).flat_map(|edge| self.steps(edge[0], edge[1])) {
            let height = area_from_equator(next.y) - base;
            area += eastward(last, next) * (last_height + height) / 2.0;
            winding += eastward(last, next);
            last = next;
            last_height = height;
        }
        if winding.abs() > 180.0 {
            // On a polar grid, a ring can go round the pole.
            area -= winding * (area_from_equator(90_f64.copysign(start.y)) - base);
        }
        area.abs()
    }

    /// The end of each step along an edge, in degrees.
    fn steps(&self, from: Point, to: Point) -> impl Iterator<Item = Point> {
        let step = if let Self::Unprojected { step, .. } = self { *step } else { STEP_DEGREES };
        let span = (to.x - from.x).abs().max((to.y - from.y).abs());
        let count = (span / step).ceil().clamp(1.0, MAX_STEPS) as u32;
        let between = (1..count).map(move |n| from.towards(to, f64::from(n) / f64::from(count)));
        between.chain([to]).map(|point| self.in_degrees(point))
    }

    fn in_degrees(&self, point: Point) -> Point {
        match self {
            Self::Unprojected { to_degrees, .. } => to_degrees.apply(point).unwrap_or(Point::new(f64::NAN, f64::NAN)),
            _ => point,
        }
    }
}

/// The degrees of longitude from one point to the next, the short way round.
fn eastward(from: Point, to: Point) -> f64 {
    let degrees = to.x - from.x;
    if degrees.abs() > 180.0 { degrees - 360.0 * (degrees / 360.0).round() } else { degrees }
}
