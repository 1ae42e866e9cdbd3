//! One feature's geometry, straight from the bytes into a batch.

use super::cursor::{Cursor, Parsed};
use crate::format::MAX_NESTING;
use crate::geometry::{BatchBuilder, Kind, Point, Role};

/// The value of a `type` member.
#[derive(Clone, Copy, PartialEq)]
pub enum ObjectType {
    FeatureCollection,
    Feature,
    Geometry(Kind),
}

impl ObjectType {
    const NAMES: [(&str, Self); 9] = [
        ("Feature", Self::Feature),
        ("Point", Self::Geometry(Kind::Point)),
        ("LineString", Self::Geometry(Kind::Line)),
        ("Polygon", Self::Geometry(Kind::Polygon)),
        ("MultiPoint", Self::Geometry(Kind::MultiPoint)),
        ("MultiLineString", Self::Geometry(Kind::MultiLine)),
        ("MultiPolygon", Self::Geometry(Kind::MultiPolygon)),
        ("GeometryCollection", Self::Geometry(Kind::Collection)),
        ("FeatureCollection", Self::FeatureCollection),
    ];

    /// Passes the value of a `type` member, in any letter case.
    fn read(json: &mut Cursor) -> Parsed<Self> {
        let word = json.string("the name of a GeoJSON type")?.word();
        match Self::NAMES.iter().find(|(name, _)| word.eq_ignore_ascii_case(name.as_bytes())) {
            Some(&(_, found)) => Ok(found),
            None if *word == *b"Topology" => {
                json.fail("this is TopoJSON, not GeoJSON; convert it first, as with ogr2ogr")
            }
            None => json.fail(format_args!("`{}` is not a GeoJSON type", word[..word.len().min(40)].escape_ascii())),
        }
    }

    /// Looks ahead for the type of the object that comes next.
    pub fn of(mut json: Cursor) -> Parsed<Option<Self>> {
        json.expect(b'{', "a GeoJSON object")?;
        let mut more = !json.eat(b'}');
        while more {
            if *json.name()?.word() == *b"type" {
                return Self::read(&mut json).map(Some);
            }
            json.skip_unchecked()?;
            more = json.more(b'}')?;
        }
        Ok(None)
    }

    /// The name of the member that holds the content.
    pub fn content(self) -> &'static str {
        match self {
            Self::FeatureCollection => "features",
            Self::Feature => "geometry",
            Self::Geometry(Kind::Collection) => "geometries",
            Self::Geometry(_) => "coordinates",
        }
    }
}

/// Adds a feature or a bare geometry, and checks the syntax of all else in it.
pub fn read_feature(json: &mut Cursor, out: &mut BatchBuilder) -> Parsed {
    let kind = match ObjectType::of(*json)? {
        Some(ObjectType::Geometry(_)) => geometry(json, out, 0)?,
        Some(ObjectType::FeatureCollection) => return json.fail("a FeatureCollection cannot stand for a feature"),
        declared @ (Some(ObjectType::Feature) | None) => {
            let mut kind = Kind::Null;
            let has_geometry = with_content(json, ObjectType::Feature, |json| {
                kind = geometry(json, out, 0)?;
                Ok(())
            })?;
            if !has_geometry && declared.is_none() {
                return json.fail("not a GeoJSON feature: it has no `type` and no `geometry`");
            }
            kind
        }
    };
    out.end_feature(kind);
    Ok(())
}

/// Passes an object, giving `read` its content unless that is null. Says whether the member was there.
#[inline(always)]
fn with_content(
    json: &mut Cursor,
    object_type: ObjectType,
    mut read: impl FnMut(&mut Cursor) -> Parsed,
) -> Parsed<bool> {
    let content = object_type.content();
    let mut found = false;
    json.members("a GeoJSON object", |json, name| {
        if *name.word() != *content.as_bytes() {
            return json.value().map(drop);
        }
        if found {
            return json.fail(format_args!("`{content}` is given twice"));
        }
        found = true;
        if json.eat_word("null") { Ok(()) } else { read(json) }
    })?;
    Ok(found)
}

/// Adds a geometry's parts. `depth` counts the collections around this geometry.
pub fn geometry(json: &mut Cursor, out: &mut BatchBuilder, depth: usize) -> Parsed<Kind> {
    let Some(object_type @ ObjectType::Geometry(kind)) = ObjectType::of(*json)? else {
        let mut ahead = *json;
        if ahead.eat(b'{') && ahead.eat(b'}') {
            *json = ahead;
            return Ok(Kind::Null);
        }
        return json.fail("not a GeoJSON geometry: it needs a `type` such as Point, LineString or Polygon");
    };
    if kind == Kind::Collection && depth == MAX_NESTING {
        return json.fail(format_args!("geometry collections are nested more than {MAX_NESTING} deep"));
    }
    let found = with_content(json, object_type, |json| match kind {
        Kind::Point => point(json, out),
        Kind::MultiPoint => json.items(DEEPER, |json| point(json, out)),
        Kind::Line => path(json, out, Role::Line),
        Kind::MultiLine => json.items(DEEPER, |json| path(json, out, Role::Line)),
        Kind::Polygon => polygon(json, out),
        Kind::MultiPolygon => json.items(DEEPER, |json| polygon(json, out)),
        _ => json.items("an array of geometries", |json| {
            if json.eat_word("null") { Ok(()) } else { geometry(json, out, depth + 1).map(drop) }
        }),
    })?;
    if found { Ok(kind) } else { json.fail(format_args!("the geometry has no `{}`", object_type.content())) }
}

/// What is expected where coordinates have too few brackets.
const DEEPER: &str = "`[` (coordinates nested as deeply as the geometry's type needs)";

fn polygon(json: &mut Cursor, out: &mut BatchBuilder) -> Parsed {
    let mut role = Role::Shell;
    json.items(DEEPER, |json| {
        path(json, out, role)?;
        role = Role::Hole;
        Ok(())
    })
}

fn path(json: &mut Cursor, out: &mut BatchBuilder, role: Role) -> Parsed {
    json.items(DEEPER, |json| {
        json.expect(b'[', DEEPER)?;
        if json.eat(b']') { Ok(()) } else { ordinates(json, out) }
    })?;
    out.end_part(role);
    Ok(())
}

/// An empty position is an empty point.
fn point(json: &mut Cursor, out: &mut BatchBuilder) -> Parsed {
    json.expect(b'[', DEEPER)?;
    if !json.eat(b']') {
        ordinates(json, out)?;
        out.end_part(Role::Point);
    }
    Ok(())
}

/// A position, from after its opening bracket.
#[inline(always)]
fn ordinates(json: &mut Cursor, out: &mut BatchBuilder) -> Parsed {
    let x = json.ordinate()?;
    json.expect(b',', "`,` and a second coordinate")?;
    let y = json.ordinate()?;
    out.vertex(Point::new(x, y));
    while json.more(b']')? {
        json.ordinate()?;
        out.saw_extra_ordinates();
    }
    Ok(())
}
