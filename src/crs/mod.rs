//! Coordinate reference systems: reading, comparing, naming, and transforming between them.

mod axes;
mod datum;
mod definition;
mod esri;
mod formula;
mod method;
#[cfg(feature = "cli")]
mod names;
mod proj_string;
mod projection;
mod projjson;
mod registry;
mod repeat;
mod robinson;
mod shift;
#[cfg(test)]
mod tests;
mod tile;
mod tiling;
mod transform;
mod wkt;
mod wkt_node;
mod world_map;

use std::fmt;
use std::path::Path;
use std::sync::{Arc, OnceLock};

pub use axes::Axes;
use definition::{CrsKind, Definition};
use method::Method;
pub use repeat::Repeat;
pub use tiling::TiledTransform;
pub use transform::{LONGEST_DEGREE, Transform};
use wkt_node::WktNode;

use crate::error::{Context, Result};
use crate::storage::remote::{Address, is_url, read_whole};

/// The most characters of an unreadable CRS that an error repeats.
const EXCERPT: usize = 48;

/// A horizontal coordinate reference system. It shows as `EPSG:n` where a code is known, else as its name.
#[derive(Clone, Debug)]
pub struct Crs(Arc<ParsedCrs>);

/// What the clones of a [`Crs`] share.
#[derive(Debug)]
struct ParsedCrs {
    definition: Definition,
    notation: Notation,
    /// The EPSG code, once it has been searched for.
    epsg: OnceLock<Option<u32>>,
}

/// How a CRS was given, with its text, which may be written out again as it came.
#[derive(Debug)]
enum Notation {
    Code,
    /// One of ESRI's own codes, and the WKT that it stands for.
    Esri(u32, String),
    Wkt1(String),
    Wkt2(String),
    Json(String),
}

impl Crs {
    fn new(definition: Definition, notation: Notation) -> Self {
        Self(Arc::new(ParsedCrs { definition, notation, epsg: OnceLock::new() }))
    }

    /// Longitude and latitude in degrees on WGS 84.
    pub fn wgs84() -> Self {
        Self::new(Definition::wgs84(), Notation::Code)
    }

    /// Reads an EPSG or ESRI code, a URN or URL of one, WKT in any dialect, PROJJSON or a PROJ string.
    /// An unsupported projection is no error until something is transformed.
    pub fn parse(text: &str) -> Result<Self> {
        let text = text.trim_matches(|letter: char| letter.is_whitespace() || matches!(letter, '\u{feff}' | '\0'));
        Self::read(text).map_err(|error| error.at(format_args!("cannot read the CRS `{}`", excerpt(text))))
    }

    fn read(text: &str) -> Result<Self> {
        if text.starts_with('+') || text.starts_with("proj=") {
            let translated = proj_string::translate(text)?;
            let Ok(node) = WktNode::parse(&translated) else { return Self::read(&translated) };
            return Ok(Self::new(Definition::read(&node)?, Notation::Wkt2(translated)));
        }
        if let Some(code) = registry::code_in(text)? {
            if let Some(wkt) = esri::wkt_of(code, text.to_ascii_lowercase().contains("esri")) {
                return Ok(Self::new(Definition::read(&WktNode::parse(&wkt)?)?, Notation::Esri(code, wkt)));
            }
            let mut definition = registry::definition(code)?;
            definition.code = definition.code.or(Some(code));
            return Ok(Self::new(definition, Notation::Code));
        }
        if text.starts_with('{') {
            let node = projjson::parse(text)?;
            return Ok(Self::new(Definition::read(&node)?, Notation::Json(text.to_owned())));
        }
        let mut node = WktNode::parse(text)?;
        registry::restore_axes(&mut node);
        // The keywords of version 1 end in CS, as PROJCS does, and those of version 2 in CRS.
        let notation = if node.keyword.ends_with("CS") { Notation::Wkt1 } else { Notation::Wkt2 };
        Ok(Self::new(Definition::read(&node)?, notation(text.to_owned())))
    }

    /// As [`Self::parse`], or the path or URL of a file that holds such text.
    pub fn from_argument(text: &str) -> Result<Self> {
        let path = Path::new(text);
        let name = Address::of(path).map_or_else(|| path.to_owned(), |address| address.file_name());
        let is_prj = name.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("prj"));
        // The OGC's URLs only name a CRS.
        let is_url_of_file = is_url(path) && !text.contains("opengis.net/");
        match Self::parse(text) {
            Err(_) if is_prj || path.is_file() || is_url_of_file => {
                let content = read_whole(path).in_file(text)?;
                Self::parse(&String::from_utf8_lossy(&content)).in_file(text)
            }
            parsed => parsed,
        }
    }

    fn definition(&self) -> &Definition {
        &self.0.definition
    }

    /// The method of its projection, if it has one that is supported.
    fn method(&self) -> Option<Method> {
        let CrsKind::Projected(projection) = &self.definition().kind else { return None };
        projection.method.as_ref().ok().copied()
    }

    /// Whether the two are spellings of one CRS, whatever their axis order.
    pub fn same_as(&self, other: &Self) -> bool {
        let mine = self.definition();
        let theirs = other.definition();
        // One code can go by two datum names, from before and after a revision.
        let share_code = || self.epsg().is_some() && self.epsg() == other.epsg();
        mine.same_but_for_datum(theirs) && (mine.datum.same_as(&theirs.datum) || share_code())
    }

    /// The EPSG code, searched for on first use if the text named none.
    pub fn epsg(&self) -> Option<u32> {
        *self.0.epsg.get_or_init(|| match self.0.notation {
            Notation::Code => self.definition().code,
            _ => registry::identify(self.definition()),
        })
    }

    /// The EPSG code, unless a file that has only that would lose a stated datum shift.
    pub fn sufficient_epsg(&self) -> Option<u32> {
        self.epsg().filter(|_| !self.definition().datum.has_own_shift())
    }

    /// Whether its authority puts the latitude or northing first.
    pub fn is_north_first(&self) -> bool {
        self.epsg().and_then(proj_core::lookup_authority_axis_order) == Some(proj_core::AxisOrder::NorthEast)
    }

    /// Whether it is for another body than the Earth.
    pub fn is_off_earth(&self) -> bool {
        self.definition().datum.is_off_earth()
    }

    /// Whether its coordinates are angles.
    pub fn is_geographic(&self) -> bool {
        matches!(self.definition().kind, CrsKind::Geographic)
    }

    /// Whether it is Web or world Mercator, rather than transverse or oblique.
    pub fn is_mercator(&self) -> bool {
        matches!(self.method(), Some(Method::MercatorA | Method::MercatorB | Method::WebMercator))
    }

    /// Whether its coordinates are WGS 84 degrees as they stand.
    pub fn is_wgs84_degrees(&self) -> bool {
        let crs = self.definition();
        self.is_geographic() && crs.angle == 1.0 && crs.meridian == 0.0 && crs.datum.is_wgs84()
    }

    /// Metres in a coordinate unit, or degrees when geographic.
    pub fn unit(&self) -> f64 {
        if self.is_geographic() { self.definition().angle } else { self.definition().length }
    }

    /// The text for a .prj: the input's own if that was WKT1.
    pub fn prj(&self) -> Option<String> {
        match &self.0.notation {
            Notation::Wkt1(text) | Notation::Esri(_, text) => Some(text.clone()),
            _ => self.wkt(),
        }
    }

    /// OGC WKT: version 1, unless an unsupported projection came as version 2.
    pub fn wkt(&self) -> Option<String> {
        if let Some(bundled) = self.bundled_wkt() {
            return Some(wkt::without_shift(bundled));
        }
        if let Some(written) = wkt::write(self.definition(), self.epsg()) {
            return Some(written);
        }
        match &self.0.notation {
            Notation::Wkt1(text) | Notation::Wkt2(text) | Notation::Esri(_, text) => Some(text.clone()),
            _ => None,
        }
    }

    /// The registry's text for its code, unless that would lose a stated shift or is of a compound system.
    fn bundled_wkt(&self) -> Option<&'static str> {
        if self.definition().datum.stated_shift.is_some() {
            return None;
        }
        registry::bundled_wkt(self.epsg()?).filter(|text| text.starts_with("PROJCS") || text.starts_with("GEOGCS"))
    }

    /// PROJJSON. A local system or an unsupported projection has it only if it came that way.
    pub fn projjson(&self) -> Option<serde_json::Value> {
        if let Notation::Json(text) = &self.0.notation {
            return serde_json::from_str(text).ok();
        }
        let registered = self.epsg().and_then(|code| registry::definition(code).ok());
        let plain = projjson::write(registered.as_ref().unwrap_or(self.definition()), self.epsg())?;
        let datum = &self.definition().datum;
        Some(match datum.stated_shift.filter(|_| datum.has_own_shift()) {
            Some(shift) => projjson::bound(plain, shift),
            None => plain,
        })
    }
}

/// The start of a text, on one line.
fn excerpt(text: &str) -> String {
    let mut start: String = text.chars().take(EXCERPT).map(|c| if c.is_control() { ' ' } else { c }).collect();
    if text.chars().nth(EXCERPT).is_some() {
        start.push_str("...");
    }
    start
}

impl fmt::Display for Crs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.epsg(), &self.0.notation) {
            (Some(code), _) => write!(f, "EPSG:{code}"),
            (None, Notation::Esri(code, _)) => write!(f, "ESRI:{code}"),
            (None, _) => f.write_str(&self.definition().name),
        }
    }
}
