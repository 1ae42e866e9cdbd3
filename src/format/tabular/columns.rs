//! Which columns hold the geometry.

use super::{CellForm, Ordinates};
use crate::error::{Error, Result};
use crate::format::ReadOptions;
use crate::geometry::{BatchBuilder, Point, Rect};
use crate::message::{Message, Setting};
use crate::notes::Notes;

// Names are compared in lower case, with only their letters and digits, and no unit in brackets.
const CELLS: &[&str] = &[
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
    "stasgeojson",
    "geojson",
    "geo",
    "geoshape",
    "wkb",
    "ewkb",
];
const X: AxisNames = AxisNames {
    angles: &["lon", "lng", "long", "longitude", "londd", "longdd", "londeg", "decimallongitude", "gpslongitude"],
    lengths: &["x", "easting", "east", "xcoord", "xcoordinate", "coordx", "pointx", "utmx"],
    angle_words: &["lon", "lng", "long", "longitude", "longitud", "longitudine", "längengrad", "lengtegraad", "経度"],
    length_word: "easting",
};
const Y: AxisNames = AxisNames {
    angles: &["lat", "latitude", "latdd", "latdeg", "decimallatitude", "gpslatitude"],
    lengths: &["y", "northing", "north", "ycoord", "ycoordinate", "coordy", "pointy", "utmy"],
    angle_words: &["lat", "latitude", "latitud", "latitudine", "breitengrad", "breedtegraad", "緯度"],
    length_word: "northing",
};

/// The usual names of a column of coordinates.
struct AxisNames {
    /// Those that imply degrees.
    angles: &'static [&'static str],
    lengths: &'static [&'static str],
    /// Words that may be one part of a name, as in `stop_lat`.
    angle_words: &'static [&'static str],
    length_word: &'static str,
}

impl AxisNames {
    fn all(&self) -> Vec<&'static str> {
        [self.angles, self.lengths].concat()
    }

    fn implies_degrees(&self, name: &str) -> bool {
        is_among(name, self.angles) || words_of(name).iter().any(|word| self.angle_words.contains(&word.as_str()))
    }

    /// The name's words, with a mark for the one that names this axis. Two columns with the same make a pair.
    fn pattern(&self, name: &str) -> Option<Vec<String>> {
        let mut words = words_of(name);
        let axis =
            words.iter_mut().find(|word| self.angle_words.contains(&word.as_str()) || **word == self.length_word)?;
        *axis = if *axis == self.length_word { "<length>" } else { "<angle>" }.to_owned();
        Some(words)
    }
}

/// The column or columns that hold a table's geometry, by number.
#[derive(Clone, Copy, PartialEq)]
pub enum GeometryColumns {
    /// Each cell is a whole geometry. `is_lon_lat` is whether columns of lon/lat beside it agree with it.
    Cells { column: usize, is_lon_lat: bool },
    /// `is_lon_lat` is whether they are named so.
    Point { x: usize, y: usize, is_lon_lat: bool },
}

impl GeometryColumns {
    /// Whether a column is nothing but geometry, and so is no field.
    pub fn takes_up(self, other: usize) -> bool {
        matches!(self, Self::Cells { column, .. } if column == other)
    }
}

fn is_among(name: &str, usual: &[&str]) -> bool {
    let before_unit = name.chars().take_while(|letter| !matches!(letter, '(' | '['));
    let key: String = before_unit.filter(|letter| letter.is_alphanumeric()).collect();
    usual.contains(&key.to_lowercase().as_str())
}

/// In lower case. A capital after a small letter starts a word, and so does a change between letters and digits.
fn words_of(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut previous = ' ';
    for letter in name.chars() {
        if (previous.is_lowercase() && letter.is_uppercase()) || previous.is_numeric() != letter.is_numeric() {
            spaced.push(' ');
        }
        spaced.push(if letter.is_alphanumeric() { letter } else { ' ' });
        previous = letter;
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}

/// Where a name is, in its own letter case if any has that.
pub fn position_of(name: &str, names: &[&str]) -> Option<usize> {
    let alike = || names.iter().position(|own| own.to_lowercase() == name.to_lowercase());
    names.iter().position(|&own| own == name).or_else(alike)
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

/// Columns whose names differ only in a word for the axis, as `stop_lon` and `stop_lat` do.
fn pairs_by_word(names: &[String]) -> Vec<[usize; 2]> {
    let patterns = |axis: &AxisNames| -> Vec<(usize, Vec<String>)> {
        let found = names.iter().enumerate().filter_map(|(column, name)| Some((column, axis.pattern(name)?)));
        found.take(MOST_PAIRS).collect()
    };
    let of_y = patterns(&Y);
    let partner = |(x, pattern)| of_y.iter().find(|(_, other)| *other == pattern).map(|&(y, _)| [x, y]);
    patterns(&X).into_iter().filter_map(partner).collect()
}

/// No more are looked for, as all are compared with all.
const MOST_PAIRS: usize = 100;
/// Rounding may put a row's lon/lat this many degrees from its geometry's box.
const AGREEMENT_DEGREES: f64 = 0.01;

/// The columns that could hold the geometry, by their names.
#[derive(Default)]
pub struct CandidateColumns {
    cells: Vec<usize>,
    x: Vec<usize>,
    y: Vec<usize>,
    /// These count only if no column has one of the usual names.
    pairs: Vec<[usize; 2]>,
}

impl CandidateColumns {
    /// Options that name columns of one sort rule out the other sort.
    pub fn among(names: &[String], options: &ReadOptions) -> Self {
        let mut found = Self::default();
        let names_coordinates = options.x_column.is_some() || options.y_column.is_some();
        if !names_coordinates {
            found.cells = matching_columns(names, options.cell_column(), CELLS);
        }
        if options.cell_column().is_none() {
            found.x = matching_columns(names, options.x_column.as_deref(), &X.all());
            found.y = matching_columns(names, options.y_column.as_deref(), &Y.all());
            found.pairs = if names_coordinates { Vec::new() } else { pairs_by_word(names) };
        }
        found
    }

    pub fn has_geometry(&self) -> bool {
        !self.cells.is_empty() || self.has_point()
    }

    fn has_point(&self) -> bool {
        (!self.x.is_empty() && !self.y.is_empty()) || !self.pairs.is_empty()
    }

    /// Prefers a column that is seen to hold geometry, then coordinates, then a column that is only named like
    /// geometry. `first_cells` gives a column's first rows, since one named `shape` may just say `round`.
    pub fn choose(self, names: &[String], first_cells: &FirstCells, notes: &Notes) -> Result<GeometryColumns> {
        let holds_geometry =
            |&column: &usize| match first_cells(column).iter().find(|cell| CellForm::of(cell) != CellForm::Null) {
                Some(cell) => CellForm::is_geometry(cell),
                None => names[column].eq_ignore_ascii_case("wkt"),
            };
        let seen: Vec<usize> = self.cells.iter().copied().filter(holds_geometry).collect();
        if seen.is_empty() && self.has_point() {
            let [x, y] = self.choose_point(names, notes)?;
            return Ok(GeometryColumns::Point { x, y, is_lon_lat: are_lon_lat([x, y], names) });
        }
        let column = only_column(if seen.is_empty() { &self.cells } else { &seen }, names, Setting::WktColumn)?;
        let beside = Self::among(names, &ReadOptions::default()).choose_point(names, &Notes::default());
        let is_lon_lat = beside.is_ok_and(|pair| are_lon_lat(pair, names) && agree(column, pair, first_cells));
        Ok(GeometryColumns::Cells { column, is_lon_lat })
    }

    /// Longitude and latitude come before x and y, as they say what the CRS is.
    fn choose_point(&self, names: &[String], notes: &Notes) -> Result<[usize; 2]> {
        let angles = |columns: &[usize], axis: &AxisNames| -> Vec<usize> {
            columns.iter().copied().filter(|&column| axis.implies_degrees(&names[column])).collect()
        };
        let in_degrees: Vec<[usize; 2]> = self.pairs.iter().copied().filter(|&pair| are_lon_lat(pair, names)).collect();
        let pairs = if in_degrees.is_empty() { &self.pairs } else { &in_degrees };
        let (xs, ys) = match (angles(&self.x, &X), angles(&self.y, &Y)) {
            (lons, lats) if !lons.is_empty() && !lats.is_empty() => (lons, lats),
            _ if !self.x.is_empty() && !self.y.is_empty() => (self.x.clone(), self.y.clone()),
            _ => pairs.iter().map(|&[x, y]| (x, y)).unzip(),
        };
        if xs.len() > 1 && ys.len() > 1 {
            let cause = format!(
                "several columns could be the coordinates ({}) and ({})",
                listed(&xs, names),
                listed(&ys, names)
            );
            return Err(Error::data(cause).advise("choose with {} and {}", &[Setting::XColumn, Setting::YColumn]));
        }
        let chosen = [only_column(&xs, names, Setting::XColumn)?, only_column(&ys, names, Setting::YColumn)?];
        if (self.x.len() > 1 && self.y.len() > 1) || self.pairs.iter().any(|&pair| pair != chosen) {
            let cause = format!("of its pairs of coordinates, {} are taken", listed(&chosen, names));
            notes.note(Message::new(cause).advise("{} and {} name another", &[Setting::XColumn, Setting::YColumn]));
        }
        Ok(chosen)
    }
}

/// Gives the first rows of a column, as text.
pub type FirstCells<'a> = dyn Fn(usize) -> Vec<Vec<u8>> + 'a;

fn are_lon_lat([x, y]: [usize; 2], names: &[String]) -> bool {
    X.implies_degrees(&names[x]) && Y.implies_degrees(&names[y])
}

/// Whether most of the first rows have their lon/lat at their geometry.
fn agree(column: usize, [x, y]: [usize; 2], first_cells: &FirstCells) -> bool {
    let row_agrees = |((cell, x), y): ((Vec<u8>, Vec<u8>), Vec<u8>)| {
        let place = Point::new(Ordinates::default().read(&x).ok()??, Ordinates::default().read(&y).ok()??);
        let mut builder = BatchBuilder::new(0);
        CellForm::parse(&cell, &mut Vec::new(), &mut builder).ok()?;
        let bounds = Some(builder.finish().bounds).filter(|bounds| !bounds.is_empty())?;
        let is_in_degrees = place.x.abs() <= 360.0 && place.y.abs() <= 90.0;
        Some(is_in_degrees && bounds.grown(AGREEMENT_DEGREES, AGREEMENT_DEGREES).contains(&Rect::at(place)))
    };
    let rows = first_cells(column).into_iter().zip(first_cells(x)).zip(first_cells(y));
    let verdicts: Vec<bool> = rows.filter_map(row_agrees).collect();
    2 * verdicts.iter().filter(|&&agrees| agrees).count() > verdicts.len()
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
    let mut asked =
        [options.cell_column(), options.x_column.as_deref(), options.y_column.as_deref()].into_iter().flatten();
    let missing = asked.find(|asked| matching_columns(names, Some(asked), &[]).is_empty());
    let cause = match missing {
        Some(name) => format!("no column is named {name:?}"),
        None => "found no geometry columns".to_owned(),
    };
    // The file may be no table at all, so the names are escaped and cut short.
    let shown: Vec<String> =
        names.iter().take(100).map(|name| format!("{:.60}", name.escape_debug().to_string())).collect();
    Error::data(format_args!("{cause} among: {}", shown.join(", "))).advise(
        "give {} (the longitude) and {} (the latitude), or {} or {}",
        &[Setting::XColumn, Setting::YColumn, Setting::GeometryColumn, Setting::WktColumn],
    )
}
