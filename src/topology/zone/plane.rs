//! The zone of a stretch that is small enough to be flat, by `geo`'s buffer.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use geo::algorithm::buffer::{BufferStyle, LineCap, LineJoin};
use geo::{Buffer, Simplify};
use geo_types::{Coord, LineString};

use super::grid::Grid;
use super::map::Map;
use super::{Ring, Zone};
use crate::distance::course;
use crate::geometry::{Point, Rect};

/// The sides of a circle. Each comes within 0.12% of the radius.
const CIRCLE_SIDES: u32 = 64;
/// The angle that a side of a round corner or end spans, in radians.
const ARC_STEP: f64 = 0.09;
/// A vertex that is within this share of the distance from a straight line is left out.
const SIMPLIFY_TOLERANCE: f64 = 5e-4;
/// Lengths in a plane may be off by this share.
const SCALE_TOLERANCE: f64 = 1.2e-3;
/// A stretch may span so many distances. `geo`'s grid is then finer than 0.02% of one.
const MOST_SPAN: f64 = 5e4;

static UNIT_CIRCLE: LazyLock<Vec<Coord>> = LazyLock::new(|| {
    let angles = (0..CIRCLE_SIDES).map(|side| TAU * f64::from(side) / f64::from(CIRCLE_SIDES));
    angles.map(|angle| Coord { x: libm::cos(angle), y: libm::sin(angle) }).collect()
});

/// A linear map of a layer's coordinates, after which the origin is near and the zone's distance is 1 in every direction.
pub struct Plane {
    /// In the layer's coordinates.
    origin: Point,
    /// The length of a unit of x.
    x_scale: f64,
    /// How far a unit of y goes along x.
    shear: f64,
    /// How far a unit of y goes at right angles to x.
    y_scale: f64,
}

impl Plane {
    /// For a planar metric, in which a coordinate unit has this length.
    pub fn scaled(unit: f64, bounds: &Rect, distance: f64) -> Self {
        Self { origin: bounds.centre(), x_scale: unit / distance, shear: 0.0, y_scale: unit / distance }
    }

    /// The plane that is true to the ground as far as `distance` from `bounds`, if there is one.
    pub fn on_map(map: &Map, bounds: &Rect, distance: f64) -> Option<Self> {
        let plane = Self::tangent(map, bounds.centre(), distance)?;
        let x_reach = (plane.shear / plane.y_scale).hypot(1.0) / plane.x_scale;
        let corners = bounds.grown(x_reach, 1.0 / plane.y_scale).corners();
        // A map's scale changes smoothly, so it differs most from the centre's at a corner.
        let fits =
            |&corner: &Point| Self::tangent(map, corner, distance).is_some_and(|other| plane.agrees_with(&other));
        corners.iter().all(fits).then_some(plane)
    }

    /// The plane that is true at one point, from a step of about a metre along each axis.
    fn tangent(map: &Map, origin: Point, distance: f64) -> Option<Self> {
        let step = 1.0 / map.unit;
        let place = map.degrees(origin).ok()?;
        let along_x = course(place, map.degrees(Point::new(origin.x + step, origin.y)).ok()?);
        let along_y = course(place, map.degrees(Point::new(origin.x, origin.y + step)).ok()?);
        let dot = along_x.east * along_y.east + along_x.north * along_y.north;
        let cross = along_x.east * along_y.north - along_x.north * along_y.east;
        let scale = 1.0 / (step * distance);
        let x_scale = scale * along_x.distance;
        let shear = scale * dot / along_x.distance;
        let y_scale = scale * cross.abs() / along_x.distance;
        (x_scale > 0.0 && y_scale > 0.0).then_some(Self { origin, x_scale, shear, y_scale })
    }

    /// Whether every direction has nearly the same length in both.
    fn agrees_with(&self, other: &Self) -> bool {
        let x_ratio = other.x_scale / self.x_scale;
        let y_ratio = other.y_scale / self.y_scale;
        let shear = (other.shear - x_ratio * self.shear) / self.y_scale;
        (x_ratio - 1.0).abs().max((y_ratio - 1.0).abs()) + shear.abs() / 2.0 <= SCALE_TOLERANCE
    }

    /// Whether `geo`'s grid is fine enough for a stretch within these bounds.
    pub fn has_room_for(&self, bounds: &Rect) -> bool {
        self.span(bounds) <= MOST_SPAN
    }

    /// Nothing within the bounds is longer.
    fn span(&self, bounds: &Rect) -> f64 {
        bounds.width() * self.x_scale + bounds.height() * (self.y_scale + self.shear.abs())
    }

    /// The zone of a path whose bounds the plane was made for.
    pub fn buffer(&self, path: &[Point], grid: Grid) -> Zone {
        if self.span(&Rect::around(path)) <= 2.0 * SIMPLIFY_TOLERANCE {
            return Zone::of_ring(UNIT_CIRCLE.iter().map(|&coord| grid.snapped(self.in_layer(coord))).collect());
        }
        let line: LineString = path.iter().map(|&vertex| self.in_plane(vertex)).collect();
        let style = BufferStyle::new(1.0).line_join(LineJoin::Round(ARC_STEP)).line_cap(LineCap::Round(ARC_STEP));
        let polygons = line.simplify(SIMPLIFY_TOLERANCE).buffer_with_style(style);
        let outlines = polygons.iter().flat_map(|polygon| [polygon.exterior()].into_iter().chain(polygon.interiors()));
        let rings: Vec<Ring> =
            outlines.map(|ring| ring.coords().map(|&coord| self.in_layer(coord)).collect()).collect();
        grid.fill(rings.iter().map(Vec::as_slice))
    }

    fn in_plane(&self, point: Point) -> Coord {
        let x = point.x - self.origin.x;
        let y = point.y - self.origin.y;
        Coord { x: x * self.x_scale + y * self.shear, y: y * self.y_scale }
    }

    fn in_layer(&self, coord: Coord) -> Point {
        let y = coord.y / self.y_scale;
        let x = (coord.x - y * self.shear) / self.x_scale;
        Point::new(self.origin.x + x, self.origin.y + y)
    }
}
