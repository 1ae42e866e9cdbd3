//! Which columns hold the geometry.

use crate::error::{Error, Result};
use crate::format::ReadOptions;
use crate::format::kind::starts_like_wkt;
use crate::message::Setting;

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
const X: AxisNames = AxisNames {
    angles: &["lon", "lng", "long", "longitude", "londd", "longdd", "londeg", "decimallongitude", "gpslongitude"],
    lengths: &["x", "easting", "east", "xcoord", "xcoordinate", "coordx", "pointx", "utmx"],
};
const Y: AxisNames = AxisNames {
    angles: &["lat", "latitude", "latdd", "latdeg", "decimallatitude", "gpslatitude"],
    lengths: &["y", "northing", "north", "ycoord", "ycoordinate", "coordy", "pointy", "utmy"],
};

/// The usual names of a column of coordinates.
struct AxisNames {
    /// Those that imply degrees.
    angles: &'static [&'static str],
    lengths: &'static [&'static str],
}

impl AxisNames {
    fn all(&self) -> Vec<&'static str> {
        [self.angles, self.lengths].concat()
    }
}

/// The column or columns that hold a table's geometry, by number.
#[derive(Clone, Copy, PartialEq)]
pub enum GeometryColumns {
    Wkt(usize),
    Point { x: usize, y: usize, is_lon_lat: bool },
}

fn is_among(name: &str, usual: &[&str]) -> bool {
    let before_unit = name.chars().take_while(|letter| !matches!(letter, '(' | '['));
    let key: String = before_unit.filter(|letter| letter.is_alphanumeric()).collect();
    usual.contains(&key.to_lowercase().as_str())
}

/// The columns with the name asked for, in its own letter case if any has that; or with a usual name.
fn matching_columns(names: &[String], asked: Option<&str>, usual: &[&str]) -> Vec<usize> {
    let has_exact_match = names.iter().any(|name| Some(name.as_str()) == asked);
    let is_match = |name: &str| match asked {
        Some(asked) if has_exact_match => name == asked,
        Some(asked) => name.to_lowercase() == asked.to_lowercase(),
        None => is_among(name, usual),
    };
    (0..names.len()).filter(|&column| is_match(&names[column])).collect()
}

/// The columns that could hold the geometry, by their names.
#[derive(Default)]
pub struct CandidateColumns {
    wkt: Vec<usize>,
    x: Vec<usize>,
    y: Vec<usize>,
}

impl CandidateColumns {
    /// Options that name columns of one sort rule out the other sort.
    pub fn among(names: &[String], options: &ReadOptions) -> Self {
        let mut found = Self::default();
        if options.x_column.is_none() && options.y_column.is_none() {
            found.wkt = matching_columns(names, options.wkt_column.as_deref(), WKT);
        }
        if options.wkt_column.is_none() {
            found.x = matching_columns(names, options.x_column.as_deref(), &X.all());
            found.y = matching_columns(names, options.y_column.as_deref(), &Y.all());
        }
        found
    }

    pub fn has_geometry(&self) -> bool {
        !self.wkt.is_empty() || self.has_point()
    }

    fn has_point(&self) -> bool {
        !self.x.is_empty() && !self.y.is_empty()
    }

    /// Prefers a column that is seen to hold WKT, then coordinates, then a column that is only named like WKT.
    /// `first_value` gives the first thing in a column, since one named `shape` may just say `round`.
    pub fn choose(self, names: &[String], first_value: impl Fn(usize) -> Option<Vec<u8>>) -> Result<GeometryColumns> {
        let holds_wkt = |&column: &usize| match first_value(column) {
            Some(value) => starts_like_wkt(&value),
            None => names[column].eq_ignore_ascii_case("wkt"),
        };
        let with_wkt: Vec<usize> = self.wkt.iter().copied().filter(holds_wkt).collect();
        if !with_wkt.is_empty() {
            return only_column(&with_wkt, names, Setting::WktColumn).map(GeometryColumns::Wkt);
        }
        if self.has_point() {
            return self.choose_point(names);
        }
        only_column(&self.wkt, names, Setting::WktColumn).map(GeometryColumns::Wkt)
    }

    fn choose_point(&self, names: &[String]) -> Result<GeometryColumns> {
        if self.x.len() > 1 && self.y.len() > 1 {
            let x_names = listed(&self.x, names);
            let y_names = listed(&self.y, names);
            let cause = format!("several columns could be the coordinates ({x_names}) and ({y_names})");
            return Err(Error::data(cause).advise("choose with {} and {}", &[Setting::XColumn, Setting::YColumn]));
        }
        let x = only_column(&self.x, names, Setting::XColumn)?;
        let y = only_column(&self.y, names, Setting::YColumn)?;
        let is_lon_lat = is_among(&names[x], X.angles) && is_among(&names[y], Y.angles);
        Ok(GeometryColumns::Point { x, y, is_lon_lat })
    }
}

/// The one column, or an error that points to the `setting` that chooses among several.
fn only_column(columns: &[usize], names: &[String], setting: Setting) -> Result<usize> {
    if let [column] = *columns {
        return Ok(column);
    }
    let cause = format!("several columns could be the geometry ({})", listed(columns, names));
    if setting == Setting::WktColumn {
        return Err(Error::data(cause).advise("choose with {} or {}", &[Setting::GeometryColumn, setting]));
    }
    Err(Error::data(cause).advise("choose with {}", &[setting]))
}

fn listed(columns: &[usize], names: &[String]) -> String {
    columns.iter().map(|&column| names[column].as_str()).collect::<Vec<_>>().join(", ")
}

/// The error for a table with these columns, none of which will do.
pub fn not_found(names: &[String], options: &ReadOptions) -> Error {
    let mut asked = [&options.wkt_column, &options.x_column, &options.y_column].into_iter().flatten();
    let missing = asked.find(|asked| matching_columns(names, Some(asked), &[]).is_empty());
    let cause = match missing {
        Some(name) => format!("no column is named {name:?}"),
        None => "found no geometry columns".to_owned(),
    };
    // The file may be no table at all, so the names are escaped and cut short.
    let shown: Vec<String> =
        names.iter().take(100).map(|name| format!("{:.60}", name.escape_debug().to_string())).collect();
    Error::data(format_args!("{cause} among: {}", shown.join(", ")))
        .advise("give {} and {}, or {}", &[Setting::XColumn, Setting::YColumn, Setting::WktColumn])
}
