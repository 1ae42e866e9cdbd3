//! Well-known binary: ISO and PostGIS's extended form in, little-endian 2D out.

use std::ops::Range;

use super::{MAX_NESTING, arcs};
use crate::error::{Error, Result, bail};
use crate::geometry::{BatchBuilder, Kind, Point, Role, Shape};

// The bits that PostGIS sets in a type's code. ISO adds 1000 for Z and 2000 for M instead.
const EXTENDED_Z: u32 = 1 << 31;
const EXTENDED_M: u32 = 1 << 30;
const EXTENDED_SRID: u32 = 1 << 29;

const LINE_STRING: u32 = 2;
const CIRCULAR_STRING: u32 = 8;
const COMPOUND_CURVE: u32 = 9;
const CURVE_POLYGON: u32 = 10;

/// The point, if this is a little-endian one of two dimensions.
#[inline(always)]
pub fn plain_point(bytes: &[u8]) -> Option<Point> {
    bytemuck::try_pod_read_unaligned(bytes.strip_prefix(&[1, 1, 0, 0, 0])?).ok()
}

/// The size of a [`plain_point`].
pub const POINT_BYTES: usize = 21;

/// The bytes of a [`plain_point`].
#[inline(always)]
pub fn of_point(point: Point) -> [u8; POINT_BYTES] {
    let mut bytes = [0; POINT_BYTES];
    bytes[..5].copy_from_slice(&[1, 1, 0, 0, 0]);
    bytes[5..].copy_from_slice(bytemuck::bytes_of(&point));
    bytes
}

/// The SRID in PostGIS's extended form. To it, 0 and -1 mean unknown.
#[inline]
pub fn srid(bytes: &[u8]) -> Option<u32> {
    let (&order, rest) = bytes.split_first()?;
    let read = if order == 0 { u32::from_be_bytes } else { u32::from_le_bytes };
    let [word, srid, ..] = rest.as_chunks().0 else { return None };
    Some(read(*srid)).filter(|srid| read(*word) & EXTENDED_SRID != 0 && srid.cast_signed() > 0)
}

/// Adds one feature. After an error, `out` holds part of a feature: drop it.
#[inline]
pub fn parse(bytes: &[u8], out: &mut BatchBuilder) -> Result<()> {
    match plain_point(bytes) {
        Some(point) if point.is_finite() => out.point(point),
        _ => parse_any(bytes, out)?,
    }
    Ok(())
}

fn parse_any(bytes: &[u8], out: &mut BatchBuilder) -> Result<()> {
    let mut parser = WkbParser { rest: bytes, out, big_endian: false, ordinates: 2, code: 0, has_arcs: false };
    let kind = parser.geometry(0)?;
    // Zeros are padding. Anything else means that a count is wrong.
    if parser.rest.iter().any(|&byte| byte != 0) {
        bail!("the WKB has {} bytes after the end of its geometry", parser.rest.len());
    }
    if parser.has_arcs {
        out.saw_curve();
    }
    out.end_feature(kind);
    Ok(())
}

/// A recursive descent over one geometry.
struct WkbParser<'a> {
    /// The bytes that are still to be read.
    rest: &'a [u8],
    out: &'a mut BatchBuilder,
    /// As the last header said. Each member of a collection has its own.
    big_endian: bool,
    /// Values a vertex, from the same header.
    ordinates: usize,
    /// Its type in two dimensions.
    code: u32,
    has_arcs: bool,
}

#[cold]
fn cut_short() -> Error {
    Error::data("the WKB is cut short")
}

impl<'a> WkbParser<'a> {
    #[inline]
    fn take(&mut self, len: usize) -> Result<&'a [u8]> {
        self.rest.split_off(..len).ok_or_else(cut_short)
    }

    #[inline]
    fn word(&mut self) -> Result<u32> {
        let (&word, rest) = self.rest.split_first_chunk().ok_or_else(cut_short)?;
        self.rest = rest;
        Ok(if self.big_endian { u32::from_be_bytes(word) } else { u32::from_le_bytes(word) })
    }

    /// Reads a geometry's byte order and type, and passes over any SRID.
    #[inline]
    fn header(&mut self) -> Result<Kind> {
        self.big_endian = match self.take(1)?[0] {
            0 => true,
            1 => false,
            other => bail!("the geometry is not WKB: its byte order mark is {other}"),
        };
        let word = self.word()?;
        if word & EXTENDED_SRID != 0 {
            self.word()?;
        }
        let code = word & !(EXTENDED_Z | EXTENDED_M | EXTENDED_SRID);
        let iso_dimensions = code / 1000;
        let has_z = word & EXTENDED_Z != 0 || matches!(iso_dimensions, 1 | 3);
        let has_m = word & EXTENDED_M != 0 || matches!(iso_dimensions, 2 | 3);
        self.ordinates = 2 + usize::from(has_z) + usize::from(has_m);
        self.code = code % 1000;
        // Types 8 to 12 are curved, and 15 to 17 are polyhedral surfaces, TINs and triangles.
        Ok(match (iso_dimensions, code % 1000) {
            (0..4, 1) => Kind::Point,
            (0..4, 2 | 8 | 9) => Kind::Line,
            (0..4, 3 | 10 | 17) => Kind::Polygon,
            (0..4, 4) => Kind::MultiPoint,
            (0..4, 5 | 11) => Kind::MultiLine,
            (0..4, 6 | 12 | 15 | 16) => Kind::MultiPolygon,
            (0..4, 7) => Kind::Collection,
            _ => bail!("unknown WKB geometry type {word}"),
        })
    }

    fn geometry(&mut self, depth: usize) -> Result<Kind> {
        if depth > MAX_NESTING {
            bail!("collections are nested more than {MAX_NESTING} deep");
        }
        let kind = self.header()?;
        match kind {
            Kind::Point => self.point()?,
            Kind::Line if self.code == LINE_STRING => self.path(Role::Line)?,
            Kind::Line => self.curve(Role::Line)?,
            Kind::Polygon if self.code == CURVE_POLYGON => self.curve_polygon()?,
            Kind::Polygon => self.polygon()?,
            _ => self.members(kind, depth)?,
        }
        Ok(kind)
    }

    #[inline]
    fn point(&mut self) -> Result<()> {
        let bytes = self.vertices(1)?;
        let point = self.decode_vertex(bytes);
        let is_empty = point.x.is_nan() && point.y.is_nan();
        if !is_empty {
            self.out.path(Role::Point, &[point]);
        }
        Ok(())
    }

    #[inline]
    fn polygon(&mut self) -> Result<()> {
        let rings = self.word()?;
        for ring in 0..rings {
            self.path(if ring == 0 { Role::Shell } else { Role::Hole })?;
        }
        Ok(())
    }

    fn curve_polygon(&mut self) -> Result<()> {
        for ring in 0..self.word()? {
            self.header()?;
            self.curve(if ring == 0 { Role::Shell } else { Role::Hole })?;
        }
        Ok(())
    }

    /// A line, a circular string, or a compound of those, whose header has been read.
    fn curve(&mut self, role: Role) -> Result<()> {
        let is_compound = self.code == COMPOUND_CURVE;
        let mut path = Vec::new();
        for _ in 0..if is_compound { self.word()? } else { 1 } {
            if is_compound {
                self.header()?;
            }
            let count = self.word()?;
            let bytes = self.vertices(count)?.chunks_exact(8 * self.ordinates);
            let vertices: Vec<Point> = bytes.map(|vertex| self.decode_vertex(vertex)).collect();
            match self.code {
                LINE_STRING => arcs::append_line(&vertices, &mut path),
                CIRCULAR_STRING => arcs::append_arcs(&vertices, self.out.vertex_count(), &mut path)?,
                other => bail!("a curve in the WKB holds a geometry of type {other}"),
            }
            self.has_arcs |= self.code == CIRCULAR_STRING;
        }
        self.out.path(role, &path);
        Ok(())
    }

    /// Those of a multi form or a collection.
    fn members(&mut self, kind: Kind, depth: usize) -> Result<()> {
        let count = self.word()?;
        for _ in 0..count {
            let member = self.geometry(depth + 1)?;
            let belongs = matches!(
                (kind, member),
                (Kind::Collection, _)
                    | (Kind::MultiPoint, Kind::Point)
                    | (Kind::MultiLine, Kind::Line)
                    | (Kind::MultiPolygon, Kind::Polygon)
            );
            if !belongs {
                bail!("a {} in the WKB holds a {}", type_name(kind), type_name(member));
            }
        }
        Ok(())
    }

    /// The bytes of the next `count` vertices.
    #[inline]
    fn vertices(&mut self, count: u32) -> Result<&'a [u8]> {
        if self.ordinates > 2 {
            self.out.saw_extra_ordinates();
        }
        self.take((count as usize).saturating_mul(8 * self.ordinates))
    }

    #[inline]
    fn decode_vertex(&self, vertex: &[u8]) -> Point {
        let read = if self.big_endian { f64::from_be_bytes } else { f64::from_le_bytes };
        let (ordinates, _) = vertex.as_chunks();
        Point::new(read(ordinates[0]), read(ordinates[1]))
    }

    #[inline]
    fn path(&mut self, role: Role) -> Result<()> {
        let count = self.word()?;
        let bytes = self.vertices(count)?;
        if self.ordinates == 2 && !self.big_endian {
            // The bytes are already laid out as points are.
            self.out.path(role, bytemuck::cast_slice(bytes));
        } else {
            for vertex in bytes.chunks_exact(8 * self.ordinates) {
                self.out.vertex(self.decode_vertex(vertex));
            }
            self.out.end_part(role);
        }
        Ok(())
    }
}

fn code_of(kind: Kind) -> u32 {
    match kind {
        Kind::Point => 1,
        Kind::Line => 2,
        Kind::Polygon | Kind::Rings => 3,
        Kind::MultiPoint => 4,
        Kind::MultiLine => 5,
        Kind::MultiPolygon => 6,
        Kind::Collection | Kind::Null => 7,
    }
}

/// The OGC's name for the type that [`write`] gives this kind.
pub fn type_name(kind: Kind) -> &'static str {
    match kind {
        Kind::Point => "Point",
        Kind::Line => "LineString",
        Kind::Polygon | Kind::Rings => "Polygon",
        Kind::MultiPoint => "MultiPoint",
        Kind::MultiLine => "MultiLineString",
        Kind::MultiPolygon => "MultiPolygon",
        Kind::Collection | Kind::Null => "GeometryCollection",
    }
}

/// Appends a shape whose rings are sorted into polygons. WKB has no null, so that is an empty collection.
pub fn write(shape: &Shape, out: &mut Vec<u8>) {
    if matches!(shape.kind, Kind::Point | Kind::Line | Kind::Polygon | Kind::Rings) {
        return write_single(shape, shape.kind, 0..shape.parts.len(), out);
    }
    write_header(shape.kind, out);
    write_count(shape.members().count(), out);
    for parts in shape.members() {
        let kind = match shape.role(parts.start) {
            Role::Point => Kind::Point,
            Role::Line => Kind::Line,
            Role::Shell | Role::Hole => Kind::Polygon,
        };
        write_single(shape, kind, parts, out);
    }
}

/// One point, line or polygon. An empty point is written as two NaNs.
fn write_single(shape: &Shape, kind: Kind, parts: Range<usize>, out: &mut Vec<u8>) {
    write_header(kind, out);
    match kind {
        Kind::Point if parts.is_empty() => out.extend_from_slice(bytemuck::bytes_of(&Point::new(f64::NAN, f64::NAN))),
        Kind::Line if parts.is_empty() => write_count(0, out),
        Kind::Point | Kind::Line => (),
        _ => write_count(parts.len(), out),
    }
    for vertices in parts.map(|part| shape.part_vertices(part)) {
        if kind != Kind::Point {
            write_count(vertices.len(), out);
        }
        out.extend_from_slice(bytemuck::cast_slice(vertices));
    }
}

fn write_header(kind: Kind, out: &mut Vec<u8>) {
    const LITTLE_ENDIAN: u8 = 1;
    out.push(LITTLE_ENDIAN);
    out.extend(code_of(kind).to_le_bytes());
}

fn write_count(count: usize, out: &mut Vec<u8>) {
    out.extend((count as u32).to_le_bytes());
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::testing::{Feature, features_of, path};
    use crate::testing::awkward_batch;

    fn read(bytes: &[u8]) -> Result<Feature> {
        let mut out = BatchBuilder::new(0);
        parse(bytes, &mut out)?;
        Ok(features_of(&out.finish()).remove(0))
    }

    fn big_endian(words: &[u32], ordinates: &[f64]) -> Vec<u8> {
        let mut bytes = vec![0];
        bytes.extend(words.iter().flat_map(|word| word.to_be_bytes()));
        bytes.extend(ordinates.iter().flat_map(|value| value.to_be_bytes()));
        bytes
    }

    #[test]
    fn every_type_reads_back_unless_cut_short() {
        let batch = awkward_batch(60, 1);
        for (shape, feature) in batch.shapes().zip(features_of(&batch)) {
            let mut bytes = Vec::new();
            write(&shape, &mut bytes);
            assert_eq!(read(&bytes).unwrap(), feature);
            assert!((0..bytes.len()).step_by(7).all(|len| read(&bytes[..len]).is_err()));
        }
    }

    #[test]
    fn every_dialect_gives_the_same_line() {
        for bytes in [
            big_endian(&[2, 2], &[1.0, 2.0, 3.0, 4.0]),
            big_endian(&[2002, 2], &[1.0, 2.0, 9.0, 3.0, 4.0, 9.0]),
            big_endian(&[3002, 2], &[1.0, 2.0, 9.0, 9.0, 3.0, 4.0, 9.0, 9.0]),
            big_endian(&[2 | EXTENDED_Z | EXTENDED_SRID, 4326, 2], &[1.0, 2.0, 9.0, 3.0, 4.0, 9.0]),
        ] {
            assert_eq!(read(&bytes).unwrap(), (Kind::Line, vec![path(Role::Line, &[(1, 2), (3, 4)])]));
        }
    }

    #[test]
    fn faults_are_named() {
        for (bytes, cause) in [
            (big_endian(&[8, 1], &[1.0, 2.0]), "odd number"),
            (big_endian(&[99], &[]), "unknown"),
            (big_endian(&[2, u32::MAX], &[]), "cut short"),
            (big_endian(&[1], &[1.0, 2.0, 3.0]), "after the end"),
            ([big_endian(&[4, 1], &[]), big_endian(&[2, 0], &[])].concat(), "holds a LineString"),
            (big_endian(&[7, 1], &[]).repeat(100_000), "nested"),
        ] {
            assert!(read(&bytes).unwrap_err().to_string().contains(cause), "{cause}");
        }
    }
}
