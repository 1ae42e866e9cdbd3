//! A small file that is one bare geometry, such as a study area. The `geojson` crate reads it.
//!
//! The crate holds to the standard and builds a tree of vectors. So the streaming reader takes what is too large for
//! that, and what the crate refuses: it accepts more, such as `NaN`, and its errors name the line and the feature.

use std::ops::Range;

use geojson::{Geometry, GeometryValue, Position};

use crate::error::Result;
use crate::format::{DeclaredCrs, Reader};
use crate::geometry::{BatchBuilder, Kind, Point, Role};

/// Up to this size, parsing is a small part of even the shortest run.
pub const MAX_BYTES: usize = 64 << 10;

/// A layer of one feature, with no fields.
pub struct SingleGeometry {
    geometry: Geometry,
}

impl SingleGeometry {
    /// `None` leaves the text to the streaming reader.
    pub fn parse(text: &[u8]) -> Option<Self> {
        if text.len() > MAX_BYTES {
            return None;
        }
        let geometry = serde_json::from_slice(text).ok()?;
        is_plain(&geometry).then_some(Self { geometry })
    }
}

impl Reader for SingleGeometry {
    fn chunks(&self) -> &[Range<usize>] {
        std::slice::from_ref(&(0..1))
    }

    fn read_geometry(&self, _chunk: usize, out: &mut BatchBuilder) -> Result<()> {
        let kind = add_parts(&self.geometry, out);
        out.end_feature(kind);
        Ok(())
    }

    fn crs(&self) -> DeclaredCrs {
        DeclaredCrs::LonLatIfItFits
    }
}

/// Whether it has no foreign member, such as a `crs` or an `id`, and each position has an x and a y.
/// The crate checks the length of a position only in a `Point`.
fn is_plain(geometry: &Geometry) -> bool {
    let has_x_and_y = |position: &Position| position.len() >= 2;
    if geometry.foreign_members.is_some() {
        return false;
    }
    match &geometry.value {
        GeometryValue::Point { coordinates } => has_x_and_y(coordinates),
        GeometryValue::MultiPoint { coordinates } | GeometryValue::LineString { coordinates } => {
            coordinates.iter().all(has_x_and_y)
        }
        GeometryValue::MultiLineString { coordinates } | GeometryValue::Polygon { coordinates } => {
            coordinates.iter().flatten().all(has_x_and_y)
        }
        GeometryValue::MultiPolygon { coordinates } => coordinates.iter().flatten().flatten().all(has_x_and_y),
        GeometryValue::GeometryCollection { geometries } => geometries.iter().all(is_plain),
    }
}

/// The crate's own conversion, to `geo-types`, would drop a Z without the note that a user is owed.
fn add_parts(geometry: &Geometry, out: &mut BatchBuilder) -> Kind {
    match &geometry.value {
        GeometryValue::Point { coordinates } => {
            add_path(Role::Point, std::slice::from_ref(coordinates), out);
            Kind::Point
        }
        GeometryValue::MultiPoint { coordinates } => {
            for point in coordinates {
                add_path(Role::Point, std::slice::from_ref(point), out);
            }
            Kind::MultiPoint
        }
        GeometryValue::LineString { coordinates } => {
            add_path(Role::Line, coordinates, out);
            Kind::Line
        }
        GeometryValue::MultiLineString { coordinates } => {
            for line in coordinates {
                add_path(Role::Line, line, out);
            }
            Kind::MultiLine
        }
        GeometryValue::Polygon { coordinates } => {
            add_polygon(coordinates, out);
            Kind::Polygon
        }
        GeometryValue::MultiPolygon { coordinates } => {
            for polygon in coordinates {
                add_polygon(polygon, out);
            }
            Kind::MultiPolygon
        }
        GeometryValue::GeometryCollection { geometries } => {
            for member in geometries {
                add_parts(member, out);
            }
            Kind::Collection
        }
    }
}

fn add_polygon(rings: &[Vec<Position>], out: &mut BatchBuilder) {
    for (index, ring) in rings.iter().enumerate() {
        add_path(if index == 0 { Role::Shell } else { Role::Hole }, ring, out);
    }
}

fn add_path(role: Role, positions: &[Position], out: &mut BatchBuilder) {
    for position in positions {
        out.vertex(Point::new(position[0], position[1]));
        if position.len() > 2 {
            out.saw_extra_ordinates();
        }
    }
    out.end_part(role);
}
