//! Points and axis-aligned boxes.

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

/// A vertex. It is packed, so that a slice of points can lie at any offset of a mapped Shapefile.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C, packed)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

impl Point {
    /// Stands for a null feature among bare points.
    pub(super) const NULL: Self = Self::new(f64::NAN, f64::NAN);

    #[inline(always)]
    pub const fn new(x: f64, y: f64) -> Self {
        Self { x, y }
    }

    pub fn is_finite(self) -> bool {
        self.x.is_finite() && self.y.is_finite()
    }

    /// The point a fraction `t` of the way to `end`: exactly `end` at 1.
    #[inline]
    pub fn towards(self, end: Self, t: f64) -> Self {
        if t == 1.0 {
            return end;
        }
        Self::new(self.x + t * (end.x - self.x), self.y + t * (end.y - self.y))
    }
}

/// The smaller number. `f64::min` costs several instructions for the sake of NaN, which never reaches this.
#[inline(always)]
pub fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// The larger number; see [`lesser`].
#[inline(always)]
pub fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// A closed box.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable, Serialize, Deserialize)]
#[repr(C)]
pub struct Rect {
    pub west: f64,
    pub south: f64,
    pub east: f64,
    pub north: f64,
}

impl Rect {
    /// Meets nothing, is infinitely far from everything, and changes no union.
    pub const EMPTY: Self = Self::new(f64::INFINITY, f64::INFINITY, f64::NEG_INFINITY, f64::NEG_INFINITY);

    /// The box that meets every other.
    pub(crate) const EVERYWHERE: Self = Self::new(f64::MIN, f64::MIN, f64::MAX, f64::MAX);

    #[inline(always)]
    pub const fn new(west: f64, south: f64, east: f64, north: f64) -> Self {
        Self { west, south, east, north }
    }

    /// The box of one point.
    #[inline(always)]
    pub fn at(point: Point) -> Self {
        Self::new(point.x, point.y, point.x, point.y)
    }

    /// The box of a feature in a batch of bare points.
    #[inline(always)]
    pub(super) fn of_bare_point(point: Point) -> Self {
        if point.x.is_nan() { Self::EMPTY } else { Self::at(point) }
    }

    /// The box of a segment.
    #[inline(always)]
    pub fn spanning(a: Point, b: Point) -> Self {
        Self::at(a).union(&Self::at(b))
    }

    #[inline]
    pub fn around(points: &[Point]) -> Self {
        points.iter().fold(Self::EMPTY, |all, &point| all.union(&Self::at(point)))
    }

    pub fn enclosing<'a>(rects: impl IntoIterator<Item = &'a Self>) -> Self {
        rects.into_iter().fold(Self::EMPTY, |all, rect| all.union(rect))
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.west > self.east
    }

    #[inline(always)]
    pub fn union(&self, other: &Self) -> Self {
        Self::new(
            lesser(self.west, other.west),
            lesser(self.south, other.south),
            greater(self.east, other.east),
            greater(self.north, other.north),
        )
    }

    #[inline(always)]
    pub fn south_west(&self) -> &Point {
        &bytemuck::cast_ref::<_, [Point; 2]>(self)[0]
    }

    #[inline(always)]
    pub fn is_point(&self) -> bool {
        (self.west == self.east) & (self.south == self.north)
    }

    /// Whether the boxes overlap or touch. `&` in place of `&&` keeps it free of branches.
    #[inline(always)]
    pub fn meets(&self, other: &Self) -> bool {
        (self.west <= other.east)
            & (other.west <= self.east)
            & (self.south <= other.north)
            & (other.south <= self.north)
    }

    #[inline(always)]
    pub fn contains(&self, other: &Self) -> bool {
        (self.west <= other.west)
            & (other.east <= self.east)
            & (self.south <= other.south)
            & (other.north <= self.north)
    }

    #[inline(always)]
    pub fn width(&self) -> f64 {
        self.east - self.west
    }

    #[inline(always)]
    pub fn height(&self) -> f64 {
        self.north - self.south
    }

    /// Width plus height: a size that is not zero for a level or upright line.
    #[inline(always)]
    pub fn half_perimeter(&self) -> f64 {
        self.width() + self.height()
    }

    /// Halving comes before adding, so that the sum cannot overflow.
    #[inline(always)]
    pub fn centre(&self) -> Point {
        Point::new(self.west * 0.5 + self.east * 0.5, self.south * 0.5 + self.north * 0.5)
    }

    /// The largest absolute coordinate, which sets the scale of rounding errors.
    #[inline(always)]
    pub fn magnitude(&self) -> f64 {
        greater(greater(-self.west, self.east), greater(-self.south, self.north))
    }

    /// With a margin of `x` to the west and east, and of `y` to the south and north.
    #[inline]
    pub fn grown(&self, x: f64, y: f64) -> Self {
        Self::new(self.west - x, self.south - y, self.east + x, self.north + y)
    }

    /// The same longitudes, written this many whole turns to the east.
    #[inline]
    pub fn turned(&self, turns: i32) -> Self {
        let shift = 360.0 * f64::from(turns);
        Self { west: self.west + shift, east: self.east + shift, ..*self }
    }

    /// Anticlockwise from the south-west.
    pub fn corners(&self) -> [Point; 4] {
        let Self { west, south, east, north } = *self;
        [Point::new(west, south), Point::new(east, south), Point::new(east, north), Point::new(west, north)]
    }

    /// The horizontal and vertical distance between two boxes, each 0 where they overlap.
    #[inline(always)]
    pub fn gaps(&self, other: &Self) -> (f64, f64) {
        let horizontal = greater(self.west - other.east, other.west - self.east);
        let vertical = greater(self.south - other.north, other.south - self.north);
        (greater(horizontal, 0.0), greater(vertical, 0.0))
    }

    /// `[W, S, E, N]`, unless the box is empty.
    pub fn to_array(self) -> Option<[f64; 4]> {
        (!self.is_empty()).then_some([self.west, self.south, self.east, self.north])
    }
}
