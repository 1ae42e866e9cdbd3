//! A feature collection, or a bare sequence of features, one a line in both.

use std::ops::Range;
use std::path::Path;

use serde::de::IgnoredAny;
use serde_json::json;

use super::walk::RECORD_SEPARATOR;
use crate::crs::Crs;
use crate::error::Result;
use crate::format::rings::signed_area;
use crate::format::text_writer::{self, Encoder, Tally, note_lost_crs, shape_of, write_list};
use crate::format::{Plan, Rows, Writer};
use crate::geometry::{Kind, Point, Role, Shape};
use crate::message::{Message, Setting};
use crate::notes::Notes;
use crate::storage::Packing;
use crate::table::number::write_decimal;
use crate::table::{FieldType, Value};

/// Spells a row as a feature, either of a collection or on its own.
struct GeoJsonEncoder<const IN_COLLECTION: bool> {
    /// A feature up to its properties.
    opening: String,
    /// Each field's quoted name and a colon.
    keys: Vec<String>,
    /// The NaNs and infinities that became null.
    not_finite: Tally,
}

/// A writer of one FeatureCollection.
pub fn create(plan: &Plan) -> Result<Box<dyn Writer>> {
    let header = format!(r#"{{"type":"FeatureCollection",{}"features":["#, crs_member(plan).unwrap_or_default());
    text_writer::create(plan, header.into(), GeoJsonEncoder::<true>::new(plan, ""), "\n]}\n")
}

/// A writer of bare features, each of which names the CRS.
pub fn create_sequence(plan: &Plan) -> Result<Box<dyn Writer>> {
    let crs = crs_member(plan);
    if crs.is_some() {
        let message = Message::new("each line names the CRS, but other programs take GeoJSON lines for WGS 84 lon/lat");
        plan.notes.note(message.advise("{=EPSG:4326} suits them", &[Setting::OutCrs]));
    }
    text_writer::create(plan, Vec::new(), GeoJsonEncoder::<false>::new(plan, &crs.unwrap_or_default()), "")
}

/// The `crs` member and its comma. WGS 84 lon/lat needs none.
fn crs_member(plan: &Plan) -> Option<String> {
    let crs = plan.crs.as_ref()?;
    if !plan.has_geometry || crs.same_as(&Crs::wgs84()) {
        return None;
    }
    let urn = crs.sufficient_epsg().map(|code| format!("urn:ogc:def:crs:EPSG::{code}"));
    let Some(name) = urn.or_else(|| crs.wkt()) else {
        note_lost_crs(plan, "GeoJSON");
        return None;
    };
    Some(format!(r#""crs":{},"#, json!({"type": "name", "properties": {"name": name}})))
}

impl<const IN_COLLECTION: bool> GeoJsonEncoder<IN_COLLECTION> {
    fn new(plan: &Plan, crs_member: &str) -> Self {
        let path = plan.path.as_deref().map(Packing::inner_path);
        let extension = path.as_deref().and_then(Path::extension).unwrap_or_default();
        // As in GDAL, only this extension asks for RFC 8142's separators, which tools that read by the line reject.
        let lead = if IN_COLLECTION {
            "\n".to_owned()
        } else if extension.eq_ignore_ascii_case("geojsons") {
            char::from(RECORD_SEPARATOR).to_string()
        } else {
            String::new()
        };
        Self {
            opening: format!(r#"{lead}{{"type":"Feature",{crs_member}"properties":"#),
            keys: plan.fields.iter().map(|field| format!("{}:", json!(field.name))).collect(),
            not_finite: Tally::default(),
        }
    }

    #[inline]
    fn write_value(&self, value: Value, out: &mut Vec<u8>) {
        match value {
            Value::Double(number) if !number.is_finite() => self.write_not_finite(out),
            // Of the ways to write a decimal, only `NaN` and `inf` end in a letter.
            Value::Written(FieldType::Decimal, text) if !text.ends_with(|last: char| last.is_ascii_digit()) => {
                self.write_not_finite(out);
            }
            Value::Boolean(_)
            | Value::Integer(_)
            | Value::Double(_)
            | Value::Written(FieldType::Boolean | FieldType::Integer | FieldType::Decimal, _) => value.print(out),
            // A binary format's JSON field may hold anything. What is not JSON is written as a string.
            Value::Written(FieldType::Json, text) if serde_json::from_str::<IgnoredAny>(text).is_ok() => {
                out.extend(text.bytes().filter(|byte| !matches!(byte, b'\n' | b'\r')));
            }
            Value::Text(text) | Value::Written(_, text) => {
                serde_json::to_writer(out, text).expect("a vector takes any string");
            }
            // These print with nothing that needs an escape.
            Value::Date(_) | Value::Timestamp { .. } | Value::Binary(_) => {
                out.push(b'"');
                value.print(out);
                out.push(b'"');
            }
        }
    }

    fn write_not_finite(&self, out: &mut Vec<u8>) {
        self.not_finite.add();
        out.extend_from_slice(b"null");
    }
}

impl<const IN_COLLECTION: bool> Encoder for GeoJsonEncoder<IN_COLLECTION> {
    const SEPARATOR: &[u8] = if IN_COLLECTION { b"," } else { b"" };

    fn row(&self, rows: &Rows, row: usize, out: &mut Vec<u8>) -> Result<()> {
        out.extend_from_slice(self.opening.as_bytes());
        write_list(out, b"{}", self.keys.iter().zip(&rows.columns), |(key, column), out| {
            out.extend_from_slice(key.as_bytes());
            match column.get(row) {
                Some(value) => self.write_value(value, out),
                None => out.extend_from_slice(b"null"),
            }
        });
        out.extend_from_slice(br#","geometry":"#);
        write_geometry(&shape_of(rows, row), out);
        out.extend_from_slice(if IN_COLLECTION { b"}" } else { b"}\n" });
        Ok(())
    }

    fn report(&self, notes: &Notes) {
        let outcome = "became null, as JSON has no such numbers";
        if let Some(message) = self.not_finite.message("NaN or infinite number", outcome) {
            notes.warn(message);
        }
    }
}

fn write_geometry(shape: &Shape, out: &mut Vec<u8>) {
    match shape.kind {
        Kind::Null => out.extend_from_slice(b"null"),
        Kind::Collection => write_collection(shape, out),
        Kind::Point => write_single("Point", shape, out),
        Kind::Line => write_single("LineString", shape, out),
        Kind::Polygon | Kind::Rings => write_single("Polygon", shape, out),
        Kind::MultiPoint => write_multi("MultiPoint", shape, out),
        Kind::MultiLine => write_multi("MultiLineString", shape, out),
        Kind::MultiPolygon => write_multi("MultiPolygon", shape, out),
    }
}

fn write_collection(shape: &Shape, out: &mut Vec<u8>) {
    out.extend_from_slice(br#"{"type":"GeometryCollection","geometries":"#);
    write_list(out, b"[]", shape.members(), |parts, out| {
        let name = match shape.role(parts.start) {
            Role::Point => "Point",
            Role::Line => "LineString",
            Role::Shell | Role::Hole => "Polygon",
        };
        write_object(name, out, |out| write_member(shape, parts, out));
    });
    out.push(b'}');
}

fn write_single(name: &str, shape: &Shape, out: &mut Vec<u8>) {
    write_object(name, out, |out| match shape.parts.len() {
        0 => out.extend_from_slice(b"[]"),
        parts => write_member(shape, 0..parts, out),
    });
}

fn write_multi(name: &str, shape: &Shape, out: &mut Vec<u8>) {
    write_object(name, out, |out| {
        write_list(out, b"[]", shape.members(), |parts, out| write_member(shape, parts, out))
    });
}

/// A geometry of the type `name`.
fn write_object(name: &str, out: &mut Vec<u8>, write_coordinates: impl FnOnce(&mut Vec<u8>)) {
    for piece in [r#"{"type":""#, name, r#"","coordinates":"#] {
        out.extend_from_slice(piece.as_bytes());
    }
    write_coordinates(out);
    out.push(b'}');
}

/// The coordinates of one point, line or polygon.
fn write_member(shape: &Shape, parts: Range<usize>, out: &mut Vec<u8>) {
    let first = shape.part_vertices(parts.start);
    match shape.role(parts.start) {
        Role::Point => write_position(&first[0], out),
        Role::Line => write_list(out, b"[]", first.iter(), write_position),
        Role::Shell | Role::Hole => {
            write_list(out, b"[]", parts, |part, out| write_ring(shape.role(part), shape.part_vertices(part), out));
        }
    }
}

/// RFC 7946 has shells wind counter-clockwise, and holes clockwise.
fn write_ring(role: Role, ring: &[Point], out: &mut Vec<u8>) {
    let area = signed_area(ring);
    let is_backwards = if role == Role::Shell { area < 0.0 } else { area > 0.0 };
    if is_backwards {
        write_list(out, b"[]", ring.iter().rev(), write_position);
    } else {
        write_list(out, b"[]", ring.iter(), write_position);
    }
}

fn write_position(vertex: &Point, out: &mut Vec<u8>) {
    out.push(b'[');
    write_decimal(out, vertex.x);
    out.push(b',');
    write_decimal(out, vertex.y);
    out.push(b']');
}
