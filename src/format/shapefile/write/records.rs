//! Features as the content of .shp records. The `shapefile` crate lays each out, with its box and its rings' winding.

use std::mem;

use ::shapefile::record::{HasShapeType, WritableShape};
use ::shapefile::{Multipoint, Point as EsriPoint, Polygon, PolygonRing, Polyline, ShapeType};

use super::limits::{RowError, cannot_hold};
use crate::error::{Error, Result};
use crate::format::Rows;
use crate::format::shapefile::index::RECORD_HEADER;
use crate::geometry::{Kind, Point, Rect, Role, Shape};

/// Consecutive records.
pub struct ShpRecords {
    /// Each record's content, after its length in the place of its header.
    pub bytes: Vec<u8>,
    pub types: Vec<ShapeType>,
    pub bounds: Rect,
}

impl ShpRecords {
    pub fn new(rows: &Rows) -> Result<Self, RowError> {
        let mut records = Self { bytes: Vec::new(), types: Vec::with_capacity(rows.len), bounds: Rect::EMPTY };
        let mut encoder = RecordEncoder::default();
        for row in 0..rows.len {
            let shape = rows.geometry.as_ref().map_or(Shape::NULL, |batch| batch.shape(row));
            records.push(&shape, &mut encoder).map_err(|error| RowError { row, error })?;
        }
        Ok(records)
    }

    fn push(&mut self, shape: &Shape, encoder: &mut RecordEncoder) -> Result<()> {
        let shape_type = type_of(shape)?;
        self.bytes.extend([0; RECORD_HEADER]);
        let start = self.bytes.len();
        encoder.encode(shape, shape_type, &mut self.bytes)?;
        let length = (self.bytes.len() - start) as u64;
        self.bytes[start - RECORD_HEADER..start].copy_from_slice(&length.to_le_bytes());
        self.types.push(shape_type);
        self.bounds = self.bounds.union(&shape.bounds);
        Ok(())
    }

    /// The content of each record in `bytes`, which may be those of many runs, end to end.
    pub fn contents(mut bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
        std::iter::from_fn(move || {
            let (length, rest) = bytes.split_first_chunk::<RECORD_HEADER>()?;
            let (content, rest) = rest.split_at(u64::from_le_bytes(*length) as usize);
            bytes = rest;
            Some(content)
        })
    }
}

/// The one shape type that holds both.
pub fn common_type(a: ShapeType, b: ShapeType) -> Result<ShapeType> {
    let plural = |shape_type| match shape_type {
        ShapeType::Polyline => "lines",
        ShapeType::Polygon => "polygons",
        _ => "points",
    };
    match (a, b) {
        _ if a == b => Ok(a),
        (ShapeType::NullShape, other) | (other, ShapeType::NullShape) => Ok(other),
        (ShapeType::Point, ShapeType::Multipoint) | (ShapeType::Multipoint, ShapeType::Point) => {
            Ok(ShapeType::Multipoint)
        }
        _ => Err(cannot_hold(format_args!("both {} and {}", plural(a), plural(b)))),
    }
}

/// An empty feature is a null shape.
fn type_of(shape: &Shape) -> Result<ShapeType> {
    let mut so_far = ShapeType::NullShape;
    for part in 0..shape.parts.len() {
        let part_type = match shape.role(part) {
            Role::Point if shape.parts.len() == 1 && shape.kind != Kind::MultiPoint => ShapeType::Point,
            Role::Point => ShapeType::Multipoint,
            Role::Line => ShapeType::Polyline,
            Role::Shell | Role::Hole => ShapeType::Polygon,
        };
        so_far = common_type(so_far, part_type)?;
    }
    Ok(so_far)
}

/// The crate's shapes own their vectors. Taking those back for the next shape saves allocating for each.
#[derive(Default)]
pub struct RecordEncoder {
    spare_paths: Vec<Vec<EsriPoint>>,
    /// These two are empty between shapes.
    lines: Vec<Vec<EsriPoint>>,
    rings: Vec<PolygonRing<EsriPoint>>,
}

impl RecordEncoder {
    /// Appends a record's content.
    fn encode(&mut self, shape: &Shape, shape_type: ShapeType, out: &mut Vec<u8>) -> Result<()> {
        match shape_type {
            ShapeType::Point => write_content(&esri_point(shape.vertices[0]), out),
            ShapeType::Multipoint => self.multipoint(shape.vertices, out),
            ShapeType::Polyline => self.polyline(shape, out),
            ShapeType::Polygon => self.polygon(shape, out),
            // The crate cannot write a null shape, which is its type and nothing more.
            _ => {
                out.extend(type_code(ShapeType::NullShape));
                Ok(())
            }
        }
    }

    pub fn multipoint(&mut self, points: &[Point], out: &mut Vec<u8>) -> Result<()> {
        let multipoint = Multipoint::new(self.path(points));
        write_content(&multipoint, out)?;
        self.spare_paths.push(multipoint.into_inner());
        Ok(())
    }

    fn polyline(&mut self, shape: &Shape, out: &mut Vec<u8>) -> Result<()> {
        for (_, vertices) in shape.paths() {
            let mut line = self.path(vertices);
            // The crate panics on a line of one vertex.
            if let [only] = line[..] {
                line.push(only);
            }
            self.lines.push(line);
        }
        let polyline = Polyline::with_parts(mem::take(&mut self.lines));
        write_content(&polyline, out)?;
        self.lines = polyline.into_inner();
        self.spare_paths.append(&mut self.lines);
        Ok(())
    }

    fn polygon(&mut self, shape: &Shape, out: &mut Vec<u8>) -> Result<()> {
        for (role, vertices) in shape.paths() {
            let ring = self.path(vertices);
            self.rings.push(if role == Role::Shell { PolygonRing::Outer(ring) } else { PolygonRing::Inner(ring) });
        }
        let polygon = Polygon::with_rings(mem::take(&mut self.rings));
        write_content(&polygon, out)?;
        self.rings = polygon.into_inner();
        self.spare_paths.extend(self.rings.drain(..).map(PolygonRing::into_inner));
        Ok(())
    }

    fn path(&mut self, vertices: &[Point]) -> Vec<EsriPoint> {
        let mut path = self.spare_paths.pop().unwrap_or_default();
        path.clear();
        path.extend(vertices.iter().copied().map(esri_point));
        path
    }
}

fn esri_point(point: Point) -> EsriPoint {
    EsriPoint::new(point.x, point.y)
}

pub fn type_code(shape_type: ShapeType) -> [u8; 4] {
    (shape_type as u32).to_le_bytes()
}

fn write_content<S: HasShapeType + WritableShape>(shape: &S, out: &mut Vec<u8>) -> Result<()> {
    out.extend(type_code(S::shapetype()));
    shape.write_to(out).map_err(Error::data)
}
