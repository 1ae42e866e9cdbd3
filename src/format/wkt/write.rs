//! Geometry as WKT, and a file of it, one geometry a line.

use std::ops::Range;

use crate::crs::Crs;
use crate::error::Result;
use crate::format::text_writer::{self, Encoder, expect_bare_geometry, note_lost_crs, shape_of, write_list};
use crate::format::{Plan, Rows, Writer};
use crate::geometry::{Kind, Point, Role, Shape};
use crate::table::number::write_coordinate;

/// Writes each row as a line.
struct WktEncoder {
    /// `SRID=n;`, or nothing.
    prefix: String,
}

pub fn create(plan: &Plan) -> Result<Box<dyn Writer>> {
    expect_bare_geometry(plan, "WKT", None)?;
    let code = plan.crs.as_ref().and_then(Crs::epsg);
    if code.is_none() {
        note_lost_crs(plan, "WKT");
    }
    if code.is_some() && plan.crs.as_ref().and_then(Crs::sufficient_epsg).is_none() {
        plan.notes.warn("WKT carries only the CRS's code, so its stated datum shift is lost");
    }
    let prefix = code.map(|code| format!("SRID={code};")).unwrap_or_default();
    text_writer::create(plan, Vec::new(), WktEncoder { prefix }, "")
}

impl Encoder for WktEncoder {
    fn row(&self, rows: &Rows, row: usize, out: &mut Vec<u8>) -> Result<()> {
        out.extend_from_slice(self.prefix.as_bytes());
        write(&shape_of(rows, row), out);
        out.push(b'\n');
        Ok(())
    }
}

/// Appends a shape whose rings are sorted into polygons. WKT has no null, so that is an empty collection.
pub fn write(shape: &Shape, out: &mut Vec<u8>) {
    out.extend_from_slice(match shape.kind {
        Kind::Point => b"POINT ",
        Kind::Line => b"LINESTRING ",
        Kind::Polygon | Kind::Rings => b"POLYGON ",
        Kind::MultiPoint => b"MULTIPOINT ",
        Kind::MultiLine => b"MULTILINESTRING ",
        Kind::MultiPolygon => b"MULTIPOLYGON ",
        Kind::Collection | Kind::Null => b"GEOMETRYCOLLECTION ",
    });
    match shape.kind {
        _ if shape.is_empty() => out.extend_from_slice(b"EMPTY"),
        Kind::Point | Kind::Line | Kind::Polygon | Kind::Rings => write_member(shape, 0..shape.parts.len(), out),
        Kind::Collection => write_list(out, b"()", shape.members(), |parts, out| write_named_member(shape, parts, out)),
        _ => write_list(out, b"()", shape.members(), |parts, out| write_member(shape, parts, out)),
    }
}

/// In a collection, each member has its own keyword.
fn write_named_member(shape: &Shape, parts: Range<usize>, out: &mut Vec<u8>) {
    out.extend_from_slice(match shape.role(parts.start) {
        Role::Point => b"POINT ",
        Role::Line => b"LINESTRING ",
        Role::Shell | Role::Hole => b"POLYGON ",
    });
    write_member(shape, parts, out);
}

/// One point, line or polygon, without its keyword.
fn write_member(shape: &Shape, parts: Range<usize>, out: &mut Vec<u8>) {
    if shape.parts[parts.start].is_ring() {
        write_list(out, b"()", parts, |part, out| write_path(shape.part_vertices(part), out));
    } else {
        write_path(shape.part_vertices(parts.start), out);
    }
}

fn write_path(vertices: &[Point], out: &mut Vec<u8>) {
    write_list(out, b"()", vertices.iter(), |vertex, out| {
        write_coordinate(out, vertex.x);
        out.push(b' ');
        write_coordinate(out, vertex.y);
    });
}
