//! A geometry that a user typed, read by the `wkt` crate.
//!
//! The crate reads the standard forms. What it does not know, such as `TIN` or a Z value with no `Z`, goes to the
//! parser for files. So does bad text, as only that parser's errors say where the fault lies.

use ::wkt::Wkt;
use ::wkt::types::Dimension;
use geo_types::Geometry;

use super::parse::{parse, split_srid};
use crate::error::Result;
use crate::format::MAX_NESTING;
use crate::geometry::BatchBuilder;

/// As [`parse`].
pub fn parse_literal(text: &[u8], out: &mut BatchBuilder) -> Result<Option<u32>> {
    let (srid, geometry_text) = split_srid(text)?;
    let Some(geometry) = standard_geometry(geometry_text) else { return parse(text, out) };
    out.geometry(&geometry);
    Ok(srid)
}

/// `None` unless the text is standard WKT in two dimensions, with nothing empty in it.
pub(super) fn standard_geometry(text: &[u8]) -> Option<Geometry> {
    let text = str::from_utf8(text).ok()?.trim_ascii();
    // The crate stops reading after an `EMPTY`, and takes `+-1` for a number.
    let has_quirk = text.to_ascii_uppercase().contains("EMPTY") || text.contains("+-") || text.contains("++");
    if has_quirk || !is_one_shallow_list(text) {
        return None;
    }
    let wkt: Wkt = text.parse().ok()?;
    if has_z_or_m(&wkt) {
        return None;
    }
    Geometry::try_from(wkt).ok()
}

/// Whether the first parenthesis closes at the very end, with none nested past the limit.
/// The crate ignores trailing text, and would recurse until the stack overflowed.
fn is_one_shallow_list(text: &str) -> bool {
    let mut depth = 0;
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            b'(' if depth == MAX_NESTING => return false,
            b'(' => depth += 1,
            b')' if depth <= 1 => return at + 1 == text.len(),
            b')' => depth -= 1,
            _ => {}
        }
    }
    false
}

/// A `Geometry` would drop these values, and the user would not be told.
fn has_z_or_m(wkt: &Wkt) -> bool {
    match wkt {
        Wkt::GeometryCollection(collection) => collection.geometries().iter().any(has_z_or_m),
        _ => wkt.dimension() != Dimension::XY,
    }
}
