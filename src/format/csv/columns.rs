//! Which columns hold the geometry.

use crate::error::{Error, Result, bail};
use crate::format::ReadOptions;
use crate::format::kind::starts_like_wkt;

// Names are compared in lower case, with only their letters and digits, and no unit in brackets.
const WKT: &[&str] = &[
    "wkt",
    "ewkt",
    "geometry",
    "geom",
    "thegeom",
    "shape",
    "wktgeom",
    "geomwkt",
    "wktgeometry",
    "geometrywkt",
    "wkbgeometry",
    "geography",
    "geog",
    "stastext",
    "stasewkt",
];
const X: Axis = Axis {
    flag: "--x-column",
    angles: &["lon", "lng", "long", "longitude", "londd", "longdd", "londeg", "decimallongitude", "gpslongitude"],
    lengths: &["x", "easting", "east", "xcoord", "xcoordinate", "coordx", "pointx", "utmx"],
};
const Y: Axis = Axis {
    flag: "--y-column",
    angles: &["lat", "latitude", "latdd", "latdeg", "decimallatitude", "gpslatitude"],
    lengths: &["y", "northing", "north", "ycoord", "ycoordinate", "coordy", "pointy", "utmy"],
};

#[derive(Clone, Copy, PartialEq)]
pub enum Geometry {
    Wkt(usize),
    Point { x: usize, y: usize, is_lon_lat: bool },
}

struct Axis {
    flag: &'static str,
    angles: &'static [&'static str],
    lengths: &'static [&'static str],
}

impl Axis {
    fn candidates(&self, names: &[String], asked: Option<&str>) -> Vec<usize> {
        candidates(names, asked, &[self.angles, self.lengths].concat())
    }
}

fn is_among(name: &str, usual: &[&str]) -> bool {
    let letters = name.chars().take_while(|c| !matches!(c, '(' | '[')).filter(|c| c.is_alphanumeric());
    usual.contains(&&*letters.collect::<String>().to_lowercase())
}

/// The columns with the name asked for, in its own letter case if any has that; or with a usual name.
fn candidates(names: &[String], asked: Option<&str>, usual: &[&str]) -> Vec<usize> {
    let fits = |name: &str| match asked {
        Some(asked) if names.iter().any(|name| name == asked) => name == asked,
        Some(asked) => name.to_lowercase() == asked.to_lowercase(),
        None => is_among(name, usual),
    };
    (0..names.len()).filter(|&column| fits(&names[column])).collect()
}

/// The columns that could hold the geometry, by their names.
pub struct Candidates {
    wkt: Vec<usize>,
    x: Vec<usize>,
    y: Vec<usize>,
}

impl Candidates {
    pub fn among(names: &[String], options: &ReadOptions) -> Self {
        let [wkt, x, y] = [&options.wkt_column, &options.x_column, &options.y_column].map(Option::as_deref);
        let (wants_wkt, wants_point) = (x.or(y).is_none(), wkt.is_none());
        Self {
            wkt: if wants_wkt { candidates(names, wkt, WKT) } else { Vec::new() },
            x: if wants_point { X.candidates(names, x) } else { Vec::new() },
            y: Y.candidates(names, y),
        }
    }

    pub fn suffice(&self) -> bool {
        !self.wkt.is_empty() || self.has_point()
    }

    fn has_point(&self) -> bool {
        !self.x.is_empty() && !self.y.is_empty()
    }

    /// `first_value` gives the first thing in a column, since one named `shape` may just say `round`.
    pub fn choose(self, names: &[String], first_value: impl Fn(usize) -> Option<Vec<u8>>) -> Result<Geometry> {
        let holds_wkt = |&column: &usize| match first_value(column) {
            Some(value) => starts_like_wkt(&value),
            None => names[column].eq_ignore_ascii_case("wkt"),
        };
        let proven: Vec<usize> = self.wkt.iter().copied().filter(holds_wkt).collect();
        if !proven.is_empty() || !self.has_point() {
            let columns = if proven.is_empty() { &self.wkt } else { &proven };
            return only(columns, names, "--wkt-column").map(Geometry::Wkt);
        }
        if self.x.len() > 1 && self.y.len() > 1 {
            let (x, y) = (listed(&self.x, names), listed(&self.y, names));
            bail!("several columns could be the coordinates; choose with {} ({x}) and {} ({y})", X.flag, Y.flag);
        }
        let (x, y) = (only(&self.x, names, X.flag)?, only(&self.y, names, Y.flag)?);
        Ok(Geometry::Point { x, y, is_lon_lat: is_among(&names[x], X.angles) && is_among(&names[y], Y.angles) })
    }
}

fn only(columns: &[usize], names: &[String], flag: &str) -> Result<usize> {
    match columns {
        [column] => Ok(*column),
        _ => bail!("several columns could be the geometry; choose with {flag} ({})", listed(columns, names)),
    }
}

fn listed(columns: &[usize], names: &[String]) -> String {
    columns.iter().map(|&column| &*names[column]).collect::<Vec<_>>().join(", ")
}

/// The error for a table with these columns, none of which will do.
pub fn not_found(names: &[String], options: &ReadOptions) -> Error {
    let shown: Vec<String> =
        names.iter().take(100).map(|name| format!("{:.60}", name.escape_debug().to_string())).collect();
    let mut asked = [&options.wkt_column, &options.x_column, &options.y_column].into_iter().flatten();
    let cause = match asked.find(|asked| candidates(names, Some(asked), &[]).is_empty()) {
        Some(asked) => format!("no column is named {asked:?}"),
        None => "found no geometry columns".to_owned(),
    };
    Error::data(format_args!(
        "{cause}; give --x-column and --y-column, or --wkt-column, from among: {}",
        shown.join(", ")
    ))
}
