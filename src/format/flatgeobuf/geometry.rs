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

/// Adds a geometry's paths to the open feature. It recurses, but the verifier has already bounded the depth.
fn add(geometry: Geometry, implied: Type, out: &mut BatchBuilder) -> Result<Kind> {
    let code = if geometry.type_() == Type::Unknown { implied } else { geometry.type_() };
    let vertices = vertices(geometry, out)?;
    let mut add_members = |kind, member_type| {
        if !vertices.is_empty() {
            bail!("the feature is corrupt: a {code:?} has coordinates outside its parts");
        }
        for member in parts(geometry) {
            add(member, member_type, out)?;
        }
        Ok(kind)
    };
    match code {
        Type::MultiPolygon | Type::PolyhedralSurface | Type::MultiSurface if vertices.is_empty() => {
            add_members(Kind::MultiPolygon, Type::Polygon)
        }
        Type::MultiCurve => add_members(Kind::MultiLine, Type::LineString),
        Type::GeometryCollection => add_members(Kind::Collection, Type::Unknown),
        Type::CircularString | Type::CompoundCurve => {
            add_straight_curve(geometry, code, out)?;
            out.end_part(Role::Line);
            Ok(Kind::Line)
        }
        Type::CurvePolygon => {
            for (index, ring) in parts(geometry).enumerate() {
                add_straight_curve(ring, ring.type_(), out)?;
                out.end_part(if index == 0 { Role::Shell } else { Role::Hole });
            }
            Ok(Kind::Polygon)
        }
        _ => add_flat(geometry, code, vertices, out),
    }
}

/// Adds a geometry that has all its vertices in one array, which its `ends` cut into paths.
fn add_flat(geometry: Geometry, code: Type, vertices: &[Point], out: &mut BatchBuilder) -> Result<Kind> {
    let (kind, first_role, later_role) = match code {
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
    if first_role == Role::Point {
        for point in vertices.chunks(1) {
            out.path(Role::Point, point);
        }
        return Ok(if vertices.len() > 1 { Kind::MultiPoint } else { kind });
    }
    let Some(ends) = geometry.ends().filter(|ends| !ends.is_empty()) else {
        out.path(first_role, vertices);
        return Ok(kind);
    };
    let mut start = 0;
    for (index, end) in ends.iter().enumerate() {
        let end = end as usize;
        let Some(path) = vertices.get(start..end) else { bail!("the feature is corrupt: its parts are out of order") };
        out.path(if index == 0 { first_role } else { later_role }, path);
        start = end;
    }
    if start != vertices.len() {
        bail!("the feature is corrupt: its parts end before its coordinates do");
    }
    Ok(kind)
}

/// Adds the vertices of a curve whose pieces are all straight.
fn add_straight_curve(curve: Geometry, code: Type, out: &mut BatchBuilder) -> Result<()> {
    if code == Type::CircularString {
        bail!("circular arcs are not supported; make them into lines first, as ogr2ogr -nlt CONVERT_TO_LINEAR does");
    }
    for &vertex in vertices(curve, out)? {
        out.vertex(vertex);
    }
    for piece in parts(curve) {
        add_straight_curve(piece, piece.type_(), out)?;
    }
    Ok(())
}

fn parts(geometry: Geometry) -> impl Iterator<Item = Geometry> {
    geometry.parts().into_iter().flatten()
}

/// A geometry's own vertices, in place. `out` is told if they have a Z or an M.
fn vertices<'a>(geometry: Geometry<'a>, out: &mut BatchBuilder) -> Result<&'a [Point]> {
    if geometry.z().is_some() || geometry.m().is_some() {
        out.saw_extra_ordinates();
    }
    let bytes = geometry.xy().map_or(&[][..], |xy| xy.bytes());
    let Ok(vertices) = bytemuck::try_cast_slice(bytes) else { bail!("the feature is corrupt: it has an x with no y") };
    Ok(vertices)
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

/// Writes some of a shape's parts as one geometry with no members.
fn write_flat<'a>(
    shape: &Shape,
    parts: Range<usize>,
    type_: Type,
    out: &mut FlatBufferBuilder<'a>,
) -> WIPOffset<Geometry<'a>> {
    let start = shape.part_range(parts.start).start;
    let end = shape.part_range(parts.end - 1).end;
    let mut ends = None;
    if parts.len() > 1 && type_ != Type::MultiPoint {
        ends = Some(out.create_vector_from_iter(shape.parts[parts].iter().map(|part| part.end - start as u32)));
    }
    let vertices = &shape.vertices[start..end];
    // The builder needs an iterator that knows its length, which a flattened one does not.
    let ordinates = (0..2 * vertices.len()).map(|n| if n % 2 == 0 { vertices[n / 2].x } else { vertices[n / 2].y });
    let xy = Some(out.create_vector_from_iter(ordinates));
    Geometry::create(out, &GeometryArgs { type_, ends, xy, ..Default::default() })
}
