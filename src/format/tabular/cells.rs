//! A whole geometry in one cell of text.

use super::coordinates::{is_missing, warn_of_missing};
use crate::error::{Error, Result, bail};
use crate::format::kind::starts_like_wkt;
use crate::format::lines::excerpt;
use crate::format::wkt::{self, Srids};
use crate::format::{DeclaredCrs, geojson, wkb};
use crate::geometry::{BatchBuilder, Kind, Point};
use crate::message::Setting;
use crate::notes::Notes;

/// How a cell spells its geometry.
#[derive(Clone, Copy, PartialEq)]
pub enum CellForm {
    Null,
    Wkt,
    HexWkb,
    GeoJson,
    /// `(lat, lon)`, with or without the brackets.
    LatLon,
}

impl CellForm {
    /// By its first bytes. What is in no form counts as WKT, whose parser says what is wrong with it.
    #[inline]
    pub fn of(cell: &[u8]) -> Self {
        match cell.trim_ascii_start() {
            [] => Self::Null,
            [b'{', ..] => Self::GeoJson,
            text if is_missing(text) => Self::Null,
            [b'A'..=b'Z' | b'a'..=b'z', ..] => Self::Wkt,
            text if starts_like_hex_wkb(text) => Self::HexWkb,
            [b'(' | b'-' | b'+' | b'0'..=b'9', ..] => Self::LatLon,
            _ => Self::Wkt,
        }
    }

    /// Whether a cell is plainly a geometry. Two numbers could be anything, so they do not count.
    pub fn is_geometry(cell: &[u8]) -> bool {
        match Self::of(cell) {
            Self::Wkt => starts_like_wkt(cell),
            Self::HexWkb => true,
            Self::GeoJson => geojson::parse_geometry(cell, &mut BatchBuilder::new(0)).is_ok(),
            Self::Null | Self::LatLon => false,
        }
    }

    /// Adds the cell's feature. `buffer` is working memory.
    #[inline]
    pub fn parse(cell: &[u8], buffer: &mut Vec<u8>, out: &mut BatchBuilder) -> Result<()> {
        match Self::of(cell) {
            Self::Null => out.end_feature(Kind::Null),
            Self::Wkt => _ = wkt::parse(cell, out)?,
            Self::HexWkb => wkb::parse(from_hex(hex_digits(cell), buffer)?, out)?,
            Self::GeoJson => geojson::parse_geometry(cell, out)?,
            Self::LatLon => {
                let fault = || Error::data(format_args!("expected a geometry or (lat, lon), found {}", excerpt(cell)));
                out.point(lat_lon(cell).ok_or_else(fault)?);
            }
        }
        Ok(())
    }
}

/// PostgreSQL puts `\x` before bytes, and other databases `0x`.
fn hex_digits(cell: &[u8]) -> &[u8] {
    match cell.trim_ascii() {
        [b'\\' | b'0', b'x', digits @ ..] | digits => digits,
    }
}

/// A byte order, a type and a count.
fn starts_like_hex_wkb(cell: &[u8]) -> bool {
    let start = hex_digits(cell).first_chunk::<18>();
    start.is_some_and(|start| matches!(start, [b'0', b'0' | b'1', ..]) && start.iter().all(u8::is_ascii_hexdigit))
}

fn from_hex<'a>(digits: &[u8], bytes: &'a mut Vec<u8>) -> Result<&'a [u8]> {
    let (pairs, odd) = digits.as_chunks::<2>();
    if !odd.is_empty() || !digits.iter().all(u8::is_ascii_hexdigit) {
        bail!("the WKB is not whole pairs of hexadecimal digits");
    }
    // A letter's low bits count from 1, and only a letter has the bit of 64.
    let value = |digit: u8| (digit & 15) + 9 * (digit >> 6);
    bytes.clear();
    bytes.extend(pairs.iter().map(|&[high, low]| value(high) << 4 | value(low)));
    Ok(bytes)
}

fn lat_lon(cell: &[u8]) -> Option<Point> {
    let text = str::from_utf8(cell).ok()?.trim();
    let inner = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or(text);
    let (lat, lon) = inner.split_once(',')?;
    // `45,25` is more likely to be one number.
    let is_pair = inner.len() < text.len() || inner.contains(['.', ' ']);
    is_pair.then_some(Point::new(lon.trim().parse().ok()?, lat.trim().parse().ok()?))
}

/// Gathers what a column of such cells says about its CRS.
#[derive(Default)]
pub struct CellCrs {
    srids: Srids,
    /// What the first GeoJSON cell with a `crs` member names.
    named: Option<String>,
    has_geojson: bool,
    has_lat_lon: bool,
    missing: usize,
}

impl CellCrs {
    /// `is_chosen` is whether the user has named the column, without which two numbers are not read as a place.
    pub fn add(&mut self, cell: &[u8], is_chosen: bool) -> Result<()> {
        match CellForm::of(cell) {
            CellForm::Null => self.missing += usize::from(is_missing(cell)),
            CellForm::Wkt => self.srids.add(cell)?,
            CellForm::HexWkb => {
                let header = hex_digits(cell).get(..18).unwrap_or_default();
                self.srids.add_number(wkb::srid(from_hex(header, &mut Vec::new())?))?;
            }
            CellForm::GeoJson => {
                self.has_geojson = true;
                let name = geojson::crs_of_geometry(cell)?;
                if name.is_some() && self.named.is_some() && name != self.named {
                    bail!("the cell's crs differs from an earlier one's; a layer has one CRS");
                }
                self.named = self.named.take().or(name);
            }
            CellForm::LatLon if is_chosen => self.has_lat_lon = true,
            CellForm::LatLon => {
                let error = Error::data(format_args!("expected a geometry, found {}", excerpt(cell)));
                let advice = "if the column holds (lat, lon), name it with {}";
                return Err(error.advise(advice, &[Setting::GeometryColumn]));
            }
        }
        Ok(())
    }

    pub fn finish(self, notes: &Notes) -> DeclaredCrs {
        warn_of_missing(self.missing, notes);
        if self.has_lat_lon {
            notes.note("the two numbers in each cell are read as latitude and then longitude");
        }
        match (self.srids.finish(notes), self.named) {
            (DeclaredCrs::Unknown, Some(name)) => DeclaredCrs::Text(name),
            (DeclaredCrs::Unknown, None) if self.has_geojson || self.has_lat_lon => DeclaredCrs::LonLatIfItFits,
            (crs, _) => crs,
        }
    }
}
