//! Which way a grid's x and y point.

use super::Crs;
use super::definition::CrsKind;
use super::method::Method;
use crate::geometry::Point;

/// A step along x and one along y, each as so much grid east and so much grid north.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axes([Point; 2]);

const EAST: Point = Point::new(1.0, 0.0);
const NORTH: Point = Point::new(0.0, 1.0);
const WEST: Point = Point::new(-1.0, 0.0);
const SOUTH: Point = Point::new(0.0, -1.0);

impl Axes {
    pub const EAST_NORTH: Self = Self([EAST, NORTH]);

    /// From the first two axes' directions, such as `west south`.
    ///
    /// Files put east first where a CRS says north and east, and otherwise keep its order. The axes of a polar grid
    /// both point north or both south, and its y counts as north.
    pub(super) fn named(directions: &str) -> Self {
        match directions {
            "west south" => Self([WEST, SOUTH]),
            "south west" => Self([SOUTH, WEST]),
            "west north" => Self([WEST, NORTH]),
            "north west" => Self([NORTH, WEST]),
            "east south" => Self([EAST, SOUTH]),
            "south east" => Self([SOUTH, EAST]),
            _ => Self::EAST_NORTH,
        }
    }

    pub fn of(crs: &Crs) -> Self {
        let CrsKind::Projected(projection) = &crs.definition().kind else { return Self::EAST_NORTH };
        // Some dialects name no axes, and tell of them only by the method.
        match projection.method {
            Ok(Method::SouthOrientated) => Self([WEST, SOUTH]),
            Ok(Method::KrovakSouthWest) => Self([SOUTH, WEST]),
            _ => projection.axes,
        }
    }

    /// The same point with x to grid east and y to grid north. Nothing is rounded.
    #[inline]
    pub fn upright(self, point: Point) -> Point {
        let Self([x, y]) = self;
        Point::new(point.x * x.x + point.y * y.x, point.x * x.y + point.y * y.y)
    }
}
