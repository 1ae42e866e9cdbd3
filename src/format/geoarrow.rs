//! GeoArrow's own encodings: coordinates in lists that are nested as deeply as their type needs.

use std::ops::Range;

use arrow_buffer::NullBuffer;

use crate::error::{Result, bail};
use crate::geometry::{BatchBuilder, Kind, Point, Role};

/// The kind of geometry that an encoding holds, and how many levels of lists that takes.
pub fn kind_of(encoding: &str) -> Result<(Kind, usize)> {
    Ok(match encoding {
        "point" => (Kind::Point, 0),
        "multipoint" => (Kind::MultiPoint, 1),
        "linestring" => (Kind::Line, 1),
        "multilinestring" => (Kind::MultiLine, 2),
        "polygon" => (Kind::Polygon, 2),
        "multipolygon" => (Kind::MultiPolygon, 3),
        _ => bail!("the GeoArrow encoding `{encoding}` is not read; save the geometry as WKB"),
    })
}

/// Some consecutive features.
pub struct NestedCoordinates<'a> {
    pub kind: Kind,
    /// For each level of lists, the outermost first: where each list starts in the next level, and where the last ends.
    pub offsets: Vec<Vec<usize>>,
    pub nulls: Option<NullBuffer>,
    pub xs: &'a [f64],
    pub ys: &'a [f64],
    /// How far apart two vertices are in those.
    pub stride: usize,
    pub has_extra_ordinates: bool,
}

impl NestedCoordinates<'_> {
    pub fn add_features(&self, len: usize, out: &mut BatchBuilder) {
        if self.has_extra_ordinates {
            out.saw_extra_ordinates();
        }
        if self.kind == Kind::Point && self.nulls.is_none() && out.try_points(self.vertices(0..len)) {
            return;
        }
        if let Some([first, .., last]) = self.offsets.last().map(Vec::as_slice) {
            out.reserve_vertices(last - first);
        }
        for feature in 0..len {
            if self.nulls.as_ref().is_some_and(|nulls| nulls.is_null(feature)) {
                out.end_feature(Kind::Null);
                continue;
            }
            match self.kind {
                Kind::Point => self.add_point(feature, out),
                Kind::MultiPoint => self.members(0, feature).for_each(|vertex| self.add_point(vertex, out)),
                Kind::Line => self.add_path(0, feature, Role::Line, out),
                Kind::MultiLine => self.members(0, feature).for_each(|line| self.add_path(1, line, Role::Line, out)),
                Kind::Polygon => self.add_polygon(0, feature, out),
                _ => self.members(0, feature).for_each(|polygon| self.add_polygon(1, polygon, out)),
            }
            out.end_feature(self.kind);
        }
    }

    #[inline]
    fn members(&self, level: usize, list: usize) -> Range<usize> {
        self.offsets[level][list]..self.offsets[level][list + 1]
    }

    #[inline]
    fn vertices(&self, range: Range<usize>) -> impl Iterator<Item = Point> {
        range.map(|vertex| Point::new(self.xs[vertex * self.stride], self.ys[vertex * self.stride]))
    }

    /// Two NaNs are an empty point.
    fn add_point(&self, vertex: usize, out: &mut BatchBuilder) {
        out.vertices(self.vertices(vertex..vertex + 1).filter(|point| !(point.x.is_nan() && point.y.is_nan())));
        out.end_part(Role::Point);
    }

    #[inline]
    fn add_path(&self, level: usize, list: usize, role: Role, out: &mut BatchBuilder) {
        out.vertices(self.vertices(self.members(level, list)));
        out.end_part(role);
    }

    #[inline]
    fn add_polygon(&self, level: usize, list: usize, out: &mut BatchBuilder) {
        for (number, ring) in self.members(level, list).enumerate() {
            self.add_path(level + 1, ring, if number == 0 { Role::Shell } else { Role::Hole }, out);
        }
    }
}
