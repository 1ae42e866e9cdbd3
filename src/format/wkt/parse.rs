//! One geometry's text, straight into a batch.
//!
//! The `wkt` crate ignores trailing text, has no SRID, and rejects `MULTIPOINT((1 0),EMPTY)`.

use crate::error::{Error, Result, bail};
use crate::format::MAX_NESTING;
use crate::format::lines::excerpt;
use crate::geometry::{BatchBuilder, Kind, Point, Role};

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
const CURVES: [&str; 5] = ["CIRCULARSTRING", "COMPOUNDCURVE", "CURVEPOLYGON", "MULTICURVE", "MULTISURFACE"];

/// Adds one feature and returns its SRID. After an error, `out` holds part of a feature: drop it.
pub fn parse(text: &[u8], out: &mut BatchBuilder) -> Result<Option<u32>> {
    let (srid, rest) = split_srid(text)?;
    let mut parser = Parser { rest, out, ordinates: None };
    let kind = parser.geometry(0)?;
    if !parser.rest.trim_ascii_start().is_empty() {
        return Err(parser.expected("the end of the geometry"));
    }
    out.end_feature(kind);
    Ok(srid)
}

/// Takes `SRID=n;` off the front. To PostGIS, 0 and -1 mean unknown.
pub fn split_srid(text: &[u8]) -> Result<(Option<u32>, &[u8])> {
    let Some(rest) = strip_word(text.trim_ascii_start(), "SRID") else { return Ok((None, text)) };
    let split = || {
        let rest = rest.trim_ascii_start().strip_prefix(b"=")?;
        let end = memchr::memchr(b';', rest)?;
        let srid: i32 = str::from_utf8(rest[..end].trim_ascii()).ok()?.parse().ok()?;
        Some(((srid > 0).then_some(srid as u32), &rest[end + 1..]))
    };
    split().ok_or_else(|| Error::data(format_args!("expected SRID=n; in the WKT, found {}", excerpt(text))))
}

fn strip_word<'a>(text: &'a [u8], word: &str) -> Option<&'a [u8]> {
    let (head, rest) = text.split_at_checked(word.len())?;
    head.eq_ignore_ascii_case(word.as_bytes()).then_some(rest)
}

struct Parser<'a> {
    rest: &'a [u8],
    out: &'a mut BatchBuilder,
    /// Values a vertex in the current geometry. A change means that a comma or a number is missing.
    ordinates: Option<usize>,
}

impl Parser<'_> {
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
        strip_word(self.rest, word).map(|rest| self.rest = rest).is_some()
    }

    fn geometry(&mut self, depth: usize) -> Result<Kind> {
        if depth > MAX_NESTING {
            bail!("collections are nested more than {MAX_NESTING} deep");
        }
        let Some(&(_, kind)) = TYPES.iter().find(|(name, _)| self.take(name)) else {
            if let Some(curve) = CURVES.iter().find(|name| self.take(name)) {
                bail!("{curve} is a curved type; turn it into straight edges first (ogr2ogr -nlt CONVERT_TO_LINEAR)");
            }
            return Err(self.expected("a geometry type such as POINT"));
        };
        self.take("Z");
        self.take("M");
        self.ordinates = None;
        match kind {
            Kind::Point => self.point(),
            Kind::Line => self.path(Role::Line),
            Kind::Polygon => self.polygon(),
            Kind::MultiPoint => self.list(Self::point_in_either_form),
            Kind::MultiLine => self.list(|parser| parser.path(Role::Line)),
            Kind::MultiPolygon => self.list(Self::polygon),
            _ => self.list(|parser| parser.geometry(depth + 1).map(drop)),
        }?;
        Ok(kind)
    }

    /// Passes over `(`, or over `EMPTY` and returns false.
    #[inline]
    fn open(&mut self) -> Result<bool> {
        let opened = self.take("(");
        if opened || self.take("EMPTY") { Ok(opened) } else { Err(self.expected("'(' or EMPTY")) }
    }

    #[inline]
    fn list(&mut self, mut item: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        if !self.open()? {
            return Ok(());
        }
        loop {
            item(self)?;
            if !self.take(",") {
                return if self.take(")") { Ok(()) } else { Err(self.expected("',' or ')'")) };
            }
        }
    }

    fn point(&mut self) -> Result<()> {
        if self.open()? {
            self.vertex()?;
            if !self.take(")") {
                return Err(self.expected("')'"));
            }
        }
        self.out.end_part(Role::Point);
        Ok(())
    }

    fn point_in_either_form(&mut self) -> Result<()> {
        if let [b'(' | b'E' | b'e', ..] = self.rest.trim_ascii_start() {
            return self.point();
        }
        self.vertex().map(|()| self.out.end_part(Role::Point))
    }

    fn path(&mut self, role: Role) -> Result<()> {
        self.list(Self::vertex).map(|()| self.out.end_part(role))
    }

    fn polygon(&mut self) -> Result<()> {
        let mut role = Role::Shell;
        self.list(|parser| parser.path(std::mem::replace(&mut role, Role::Hole)))
    }

    #[inline]
    fn vertex(&mut self) -> Result<()> {
        let vertex = Point::new(self.number()?, self.number()?);
        self.out.vertex(vertex);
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
        Ok(())
    }

    #[inline]
    fn number(&mut self) -> Result<f64> {
        let rest = self.rest.trim_ascii_start();
        let ends_word = |&(_, end): &(f64, usize)| matches!(rest[end..], [] | [..=b' ' | b',' | b')', ..]);
        let (number, end) =
            fast_float2::parse_partial(rest).ok().filter(ends_word).ok_or_else(|| self.expected("a number"))?;
        self.rest = &rest[end..];
        Ok(number)
    }
}
