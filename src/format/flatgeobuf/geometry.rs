//! A FlatGeobuf geometry, to and from a feature.

use std::ops::Range;

use flatbuffers::{FlatBufferBuilder, WIPOffset};
use flatgeobuf::{Geometry, GeometryArgs, GeometryType as Type};

use crate::error::{Result, bail};
use crate::geometry::{BatchBuilder, Kind, Point, Role, Shape};

/// `declared` is the header's type, which a geometry need not repeat.
pub fn read(geometry: Geometry, declared: Type, out: &mut BatchBuilder) -> Result<()> {
    let kind = add(geometry, declared, out)?;
    out.end_feature(kind);
    Ok(())
}

/// The verifier has already bounded the depth.
fn add(geometry: Geometry, implied: Type, out: &mut BatchBuilder) -> Result<Kind> {
    let code = if geometry.type_() == Type::Unknown { implied } else { geometry.type_() };
    let vertices = vertices(geometry, out)?;
    let mut members = |kind, implied| {
        if !vertices.is_empty() {
            bail!("the feature is corrupt: a {code:?} has coordinates outside its parts");
        }
        parts(geometry).try_for_each(|part| add(part, implied, out).map(drop)).map(|()| kind)
    };
    let (kind, first, rest) = match code {
        Type::MultiPolygon | Type::PolyhedralSurface | Type::MultiSurface if vertices.is_empty() => {
            return members(Kind::MultiPolygon, Type::Polygon);
        }
        Type::MultiCurve => return members(Kind::MultiLine, Type::LineString),
        Type::GeometryCollection => return members(Kind::Collection, Type::Unknown),
        Type::CircularString | Type::CompoundCurve => {
            trace(geometry, code, out)?;
            out.end_part(Role::Line);
            return Ok(Kind::Line);
        }
        Type::CurvePolygon => {
            for (n, ring) in parts(geometry).enumerate() {
                trace(ring, ring.type_(), out)?;
                out.end_part(if n == 0 { Role::Shell } else { Role::Hole });
            }
            return Ok(Kind::Polygon);
        }
        Type::Point => (Kind::Point, Role::Point, Role::Point),
        Type::MultiPoint => (Kind::MultiPoint, Role::Point, Role::Point),
        Type::LineString => (Kind::Line, Role::Line, Role::Line),
        Type::MultiLineString => (Kind::MultiLine, Role::Line, Role::Line),
        Type::Polygon | Type::Triangle => (Kind::Polygon, Role::Shell, Role::Hole),
        Type::MultiPolygon => (Kind::MultiPolygon, Role::Shell, Role::Hole),
        Type::TIN => (Kind::MultiPolygon, Role::Shell, Role::Shell),
        _ => bail!("the feature is corrupt: its geometry type, {}, is unknown", code.0),
    };
    if parts(geometry).next().is_some() {
        bail!("the feature is corrupt: this {code:?} should have no parts");
    }
    if first == Role::Point {
        vertices.chunks(1).for_each(|point| out.path(Role::Point, point));
        return Ok(if vertices.len() > 1 { Kind::MultiPoint } else { kind });
    }
    let ends = geometry.ends().filter(|ends| !ends.is_empty());
    let whole = ends.is_none().then_some(vertices.len());
    let mut start = 0;
    for (n, end) in ends.into_iter().flatten().map(|end| end as usize).chain(whole).enumerate() {
        let Some(path) = vertices.get(start..end) else { bail!("the feature is corrupt: its parts are out of order") };
        out.path(if n == 0 { first } else { rest }, path);
        start = end;
    }
    if start != vertices.len() {
        bail!("the feature is corrupt: its parts end before its coordinates do");
    }
    Ok(kind)
}

fn parts(geometry: Geometry) -> impl Iterator<Item = Geometry> {
    geometry.parts().into_iter().flatten()
}

fn vertices<'a>(geometry: Geometry<'a>, out: &mut BatchBuilder) -> Result<&'a [Point]> {
    if geometry.z().is_some() || geometry.m().is_some() {
        out.saw_extra_ordinates();
    }
    let Ok(vertices) = bytemuck::try_cast_slice(geometry.xy().map_or(&[][..], |xy| xy.bytes())) else {
        bail!("the feature is corrupt: it has an x with no y");
    };
    Ok(vertices)
}

/// Adds the vertices of a curve whose pieces are all straight.
fn trace(curve: Geometry, code: Type, out: &mut BatchBuilder) -> Result<()> {
    if code == Type::CircularString {
        bail!("circular arcs are not supported; make them into lines first, as ogr2ogr -nlt CONVERT_TO_LINEAR does");
    }
    vertices(curve, out)?.iter().for_each(|&vertex| out.vertex(vertex));
    parts(curve).try_for_each(|piece| trace(piece, piece.type_(), out))
}

pub fn type_of(kind: Kind) -> Type {
    match kind {
        Kind::Null => Type::Unknown,
        Kind::Point => Type::Point,
        Kind::MultiPoint => Type::MultiPoint,
        Kind::Line => Type::LineString,
        Kind::MultiLine => Type::MultiLineString,
        Kind::Polygon | Kind::Rings => Type::Polygon,
        Kind::MultiPolygon => Type::MultiPolygon,
        Kind::Collection => Type::GeometryCollection,
    }
}

/// The shape must not be empty.
pub fn write<'a>(shape: &Shape, out: &mut FlatBufferBuilder<'a>) -> WIPOffset<Geometry<'a>> {
    let type_ = type_of(shape.kind);
    if !matches!(shape.kind, Kind::MultiPolygon | Kind::Collection) {
        return write_flat(shape, 0..shape.parts.len(), type_, out);
    }
    let member = |parts: Range<usize>| {
        let type_ = match shape.role(parts.start) {
            Role::Point => Type::Point,
            Role::Line => Type::LineString,
            Role::Shell | Role::Hole => Type::Polygon,
        };
        write_flat(shape, parts, type_, out)
    };
    let members: Vec<_> = shape.members().map(member).collect();
    let parts = Some(out.create_vector(&members));
    Geometry::create(out, &GeometryArgs { type_, parts, ..Default::default() })
}

fn write_flat<'a>(
    shape: &Shape,
    parts: Range<usize>,
    type_: Type,
    out: &mut FlatBufferBuilder<'a>,
) -> WIPOffset<Geometry<'a>> {
    let span = shape.part_range(parts.start).start..shape.part_range(parts.end - 1).end;
    let ends = shape.parts[parts].iter().map(|part| part.end - span.start as u32);
    let ends = (ends.len() > 1 && type_ != Type::MultiPoint).then(|| out.create_vector_from_iter(ends));
    let vertices = &shape.vertices[span];
    let ordinates = (0..2 * vertices.len()).map(|n| if n % 2 == 0 { vertices[n / 2].x } else { vertices[n / 2].y });
    let xy = Some(out.create_vector_from_iter(ordinates));
    Geometry::create(out, &GeometryArgs { type_, ends, xy, ..Default::default() })
}
