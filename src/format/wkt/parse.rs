//! One geometry's text, straight into a batch.
//!
//! Files and CSV cells are read here, since the `wkt` crate allocates for every number and every ring.
//! This parser also knows the dialects that the crate does not, such as `MULTIPOINT((1 0),EMPTY)`.

use crate::error::{Error, Result, bail};
use crate::format::lines::excerpt;
use crate::format::{MAX_NESTING, arcs};
use crate::geometry::{BatchBuilder, Kind, Point, Role};

/// No name starts with another, so the first that matches is the right one.
const TYPES: [(&str, Kind); 12] = [
    ("POINT", Kind::Point),
    ("LINESTRING", Kind::Line),
    ("POLYGON", Kind::Polygon),
    ("MULTIPOINT", Kind::MultiPoint),
    ("MULTILINESTRING", Kind::MultiLine),
    ("MULTIPOLYGON", Kind::MultiPolygon),
    ("GEOMETRYCOLLECTION", Kind::Collection),
    ("GEOMCOLLECTION", Kind::Collection),
    ("LINEARRING", Kind::Line),
    ("TRIANGLE", Kind::Polygon),
    ("TIN", Kind::MultiPolygon),
    ("POLYHEDRALSURFACE", Kind::MultiPolygon),
];
/// The types that may have arcs.
const CURVES: [(&str, Kind); 5] = [
    (ARCS, Kind::Line),
    (COMPOUND, Kind::Line),
    ("CURVEPOLYGON", Kind::Polygon),
    ("MULTICURVE", Kind::MultiLine),
    ("MULTISURFACE", Kind::MultiPolygon),
];
const ARCS: &str = "CIRCULARSTRING";
const COMPOUND: &str = "COMPOUNDCURVE";

/// Adds one feature and returns its SRID. After an error, `out` holds part of a feature: drop it.
pub fn parse(text: &[u8], out: &mut BatchBuilder) -> Result<Option<u32>> {
    let (srid, rest) = split_srid(text)?;
    let mut parser = WktParser { rest, out, ordinates: None, has_arcs: false };
    let kind = parser.geometry(0)?;
    if !parser.rest.trim_ascii_start().is_empty() {
        return Err(parser.expected("the end of the geometry"));
    }
    if parser.has_arcs {
        out.saw_curve();
    }
    out.end_feature(kind);
    Ok(srid)
}

/// Takes `SRID=n;` off the front. To PostGIS, 0 and -1 mean unknown.
pub fn split_srid(text: &[u8]) -> Result<(Option<u32>, &[u8])> {
    let Some(rest) = strip_word(text.trim_ascii_start(), "SRID") else { return Ok((None, text)) };
    let Some((srid, rest)) = split_srid_value(rest) else {
        bail!("expected SRID=n; in the WKT, found {}", excerpt(text))
    };
    Ok(((srid > 0).then_some(srid as u32), rest))
}

/// Takes `=n;` off the front.
fn split_srid_value(text: &[u8]) -> Option<(i32, &[u8])> {
    let text = text.trim_ascii_start().strip_prefix(b"=")?;
    let end = memchr::memchr(b';', text)?;
    let srid = str::from_utf8(text[..end].trim_ascii()).ok()?.parse().ok()?;
    Some((srid, &text[end + 1..]))
}

/// In any letter case.
fn strip_word<'a>(text: &'a [u8], word: &str) -> Option<&'a [u8]> {
    let (head, rest) = text.split_at_checked(word.len())?;
    head.eq_ignore_ascii_case(word.as_bytes()).then_some(rest)
}

/// A recursive descent over one geometry.
struct WktParser<'a> {
    /// The text that is still to be read.
    rest: &'a [u8],
    out: &'a mut BatchBuilder,
    /// Values a vertex in the current geometry. A change means that a comma or a number is missing.
    ordinates: Option<usize>,
    has_arcs: bool,
}

impl WktParser<'_> {
    #[cold]
    fn expected(&self, what: &str) -> Error {
        let rest = self.rest.trim_ascii();
        let found = if rest.is_empty() { "nothing more".to_owned() } else { excerpt(rest) };
        Error::data(format_args!("expected {what} in the WKT, found {found}"))
    }

    /// Passes over `word` if it comes next.
    #[inline]
    fn take(&mut self, word: &str) -> bool {
        self.rest = self.rest.trim_ascii_start();
        let Some(rest) = strip_word(self.rest, word) else { return false };
        self.rest = rest;
        true
    }

    /// Passes over `word`, which must come next. `expected` is for the error.
    #[inline]
    fn require(&mut self, word: &str, expected: &str) -> Result<()> {
        if self.take(word) { Ok(()) } else { Err(self.expected(expected)) }
    }

    /// Passes over a type's name if it comes next.
    #[inline]
    fn take_type(&mut self, name: &str) -> bool {
        let is_next = self.take(name);
        if is_next {
            // The vertices themselves show how many values they have.
            self.take("Z");
            self.take("M");
        }
        is_next
    }

    fn curved_geometry(&mut self) -> Result<Kind> {
        let start = self.rest;
        let Some(&(_, kind)) = CURVES.iter().find(|(name, _)| self.take_type(name)) else {
            return Err(self.expected("a geometry type such as POINT"));
        };
        match kind {
            Kind::Line => {
                self.rest = start;
                self.curve(Role::Line)
            }
            Kind::Polygon => self.curve_polygon(),
            Kind::MultiLine => self.list(|parser| parser.curve(Role::Line)),
            _ => self.list(|parser| {
                _ = parser.take_type("CURVEPOLYGON") || parser.take_type("POLYGON");
                parser.curve_polygon()
            }),
        }?;
        Ok(kind)
    }

    fn curve_polygon(&mut self) -> Result<()> {
        let mut role = Role::Shell;
        self.list(|parser| parser.curve(std::mem::replace(&mut role, Role::Hole)))
    }

    /// A line, a circular string, or a compound of those.
    fn curve(&mut self, role: Role) -> Result<()> {
        let mut path = Vec::new();
        if self.take_type(COMPOUND) {
            self.list(|parser| parser.curve_section(&mut path))?;
        } else {
            self.curve_section(&mut path)?;
        }
        self.out.path(role, &path);
        Ok(())
    }

    fn curve_section(&mut self, path: &mut Vec<Point>) -> Result<()> {
        let is_arcs = !self.take_type("LINESTRING") && self.take_type(ARCS);
        let mut vertices = Vec::new();
        self.list(|parser| parser.position().map(|vertex| vertices.push(vertex)))?;
        self.has_arcs |= is_arcs;
        if is_arcs {
            return arcs::append_arcs(&vertices, self.out.vertex_count(), path);
        }
        arcs::append_line(&vertices, path);
        Ok(())
    }

    fn geometry(&mut self, depth: usize) -> Result<Kind> {
        if depth > MAX_NESTING {
            bail!("collections are nested more than {MAX_NESTING} deep");
        }
        self.ordinates = None;
        let Some(&(_, kind)) = TYPES.iter().find(|(name, _)| self.take_type(name)) else {
            return self.curved_geometry();
        };
        match kind {
            Kind::Point => self.point(),
            Kind::Line => self.path(Role::Line),
            Kind::Polygon => self.polygon(),
            Kind::MultiPoint => self.list(Self::multipoint_member),
            Kind::MultiLine => self.list(|parser| parser.path(Role::Line)),
            Kind::MultiPolygon => self.list(Self::polygon),
            _ => self.list(|parser| parser.geometry(depth + 1).map(drop)),
        }?;
        Ok(kind)
    }

    /// Passes over `(`, or over `EMPTY` and returns false.
    #[inline]
    fn open(&mut self) -> Result<bool> {
        if self.take("(") {
            return Ok(true);
        }
        self.require("EMPTY", "'(' or EMPTY")?;
        Ok(false)
    }

    /// Items between parentheses, with commas between them; or `EMPTY`.
    #[inline]
    fn list(&mut self, mut item: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        if !self.open()? {
            return Ok(());
        }
        loop {
            item(self)?;
            if !self.take(",") {
                return self.require(")", "',' or ')'");
            }
        }
    }

    fn point(&mut self) -> Result<()> {
        if self.open()? {
            self.vertex()?;
            self.require(")", "')'")?;
        }
        self.out.end_part(Role::Point);
        Ok(())
    }

    /// Its parentheses are optional.
    fn multipoint_member(&mut self) -> Result<()> {
        if let [b'(' | b'E' | b'e', ..] = self.rest.trim_ascii_start() {
            return self.point();
        }
        self.vertex()?;
        self.out.end_part(Role::Point);
        Ok(())
    }

    fn path(&mut self, role: Role) -> Result<()> {
        self.list(Self::vertex)?;
        self.out.end_part(role);
        Ok(())
    }

    fn polygon(&mut self) -> Result<()> {
        let mut role = Role::Shell;
        self.list(|parser| {
            parser.path(role)?;
            role = Role::Hole;
            Ok(())
        })
    }

    #[inline]
    fn vertex(&mut self) -> Result<()> {
        let vertex = self.position()?;
        self.out.vertex(vertex);
        Ok(())
    }

    #[inline(always)]
    fn position(&mut self) -> Result<Point> {
        let vertex = Point::new(self.number()?, self.number()?);
        let mut ordinates = 2;
        while ordinates < 4 && !matches!(self.rest.trim_ascii_start(), [] | [b',' | b')', ..]) {
            self.number()?;
            self.out.saw_extra_ordinates();
            ordinates += 1;
        }
        let before = *self.ordinates.get_or_insert(ordinates);
        if before != ordinates {
            bail!("a vertex in the WKT has {ordinates} values, and those before it have {before}");
        }
        Ok(vertex)
    }

    #[inline]
    fn number(&mut self) -> Result<f64> {
        let rest = self.rest.trim_ascii_start();
        if let Ok((number, length)) = fast_float2::parse_partial(rest)
            // Without a separator, `1-2` would be two numbers.
            && matches!(rest[length..], [] | [..=b' ' | b',' | b')', ..])
        {
            self.rest = &rest[length..];
            return Ok(number);
        }
        Err(self.expected("a number"))
    }
}
