//! Datums, and the table that knows them by code and by name.

use memchr::memmem;
use proj_core::Ellipsoid;

use super::wkt_node::{WktNode, key};
use crate::error::{Error, Result};

/// Searched as text, so that nothing is loaded at start-up.
const TABLE: &str = include_str!("datums.tsv");

/// As in `TOWGS84`: three translations in metres, three rotations in arc seconds, and scale in parts per million.
pub type Helmert = [f64; 7];

/// A row of the table.
#[derive(Clone, Copy, Debug)]
pub struct KnownDatum {
    /// Its EPSG code.
    pub code: &'static str,
    pub name: &'static str,
    /// The semi-major axis of its ellipsoid, to the metre.
    radius: f64,
    /// The seven numbers of a [`Helmert`] shift, or nothing.
    shift: &'static str,
    /// How far off that shift may be, in metres.
    accuracy: &'static str,
    /// CRS codes and ranges of them, as in `3821 3827-3828`.
    systems: &'static str,
}

impl KnownDatum {
    /// The datum that goes by this code, or by a name with this key.
    fn find(key: &str) -> Option<Self> {
        let at = memmem::find(TABLE.as_bytes(), format!("|{key}|").as_bytes())?;
        let row_start = TABLE[..at].rfind('\n')? + 1;
        Self::from_row(TABLE[row_start..].lines().next()?)
    }

    pub fn all() -> impl Iterator<Item = Self> {
        TABLE.lines().filter_map(Self::from_row)
    }

    fn from_row(row: &'static str) -> Option<Self> {
        let [code, name, _, radius, shift, accuracy, systems] = row.split('\t').collect::<Vec<_>>().try_into().ok()?;
        Some(Self { code, name, radius: radius.parse().ok()?, shift, accuracy, systems })
    }

    fn shift(self) -> Option<Helmert> {
        self.shift.split(' ').flat_map(str::parse).collect::<Vec<f64>>().try_into().ok()
    }

    /// The EPSG codes in use for systems on this datum.
    pub fn systems(self) -> impl Iterator<Item = u32> {
        let range = |run: &str| {
            let (first, last) = run.split_once('-').unwrap_or((run, run));
            Some(first.parse::<u32>().ok()?..=last.parse().ok()?)
        };
        self.systems.split(' ').filter_map(range).flatten()
    }
}

/// A datum as a CRS gives it.
#[derive(Clone, Debug)]
pub struct Datum {
    pub name: String,
    pub ellipsoid: Ellipsoid,
    pub ellipsoid_name: String,
    /// Its row of the table, if it has one.
    pub known: Option<KnownDatum>,
    /// The shift that the text itself gives, which outranks the table's.
    pub stated_shift: Option<Helmert>,
}

impl Datum {
    pub fn wgs84() -> Self {
        Self {
            name: "WGS_1984".to_owned(),
            ellipsoid: proj_core::ellipsoid::WGS84,
            ellipsoid_name: "WGS 84".to_owned(),
            known: KnownDatum::find("wgs1984"),
            stated_shift: None,
        }
    }

    pub fn read(node: &WktNode) -> Result<Self> {
        let shape = node.required(&["SPHEROID", "ELLIPSOID"])?;
        let radius = shape.number(1)? * shape.unit()?.unwrap_or(1.0);
        let ellipsoid = match shape.number(2)? {
            0.0 => Ellipsoid::sphere(radius),
            inverse_flattening => Ellipsoid::from_a_rf(radius, inverse_flattening),
        };
        let ellipsoid = ellipsoid.map_err(Error::data)?;
        let name = node.name().strip_prefix("D_").unwrap_or(node.name());
        // A familiar name on another ellipsoid is another datum.
        let find = |key: String| KnownDatum::find(&key).filter(|known| (known.radius - radius).abs() < 1.0);
        let known = node.epsg().and_then(|code| find(code.to_string())).or_else(|| find(key(name)));
        let stated_shift = node.child(&["TOWGS84"]).map(read_towgs84).transpose()?;
        Ok(Self { name: name.to_owned(), ellipsoid, ellipsoid_name: shape.name().to_owned(), known, stated_shift })
    }

    /// Its name in EPSG, or else the one that it was given.
    pub fn title(&self) -> &str {
        self.known.map_or(&self.name, |known| known.name)
    }

    /// Its shift to WGS 84, if one is stated or known.
    pub fn shift(&self) -> Option<Helmert> {
        // A PROJ string may name only an ellipsoid. Nearly every datum on this one is as good as WGS 84.
        let is_modern =
            || self.name.to_lowercase().starts_with("unknown") && self.has_shape(proj_core::ellipsoid::WGS84);
        self.stated_shift.or_else(|| self.known?.shift()).or_else(|| is_modern().then(Helmert::default))
    }

    /// Whether it states a shift that its name alone would not give.
    pub fn has_own_shift(&self) -> bool {
        self.stated_shift.is_some() && self.stated_shift != self.known.and_then(KnownDatum::shift)
    }

    /// Whether its ellipsoid is over 1% from the Earth's.
    pub fn is_off_earth(&self) -> bool {
        (self.ellipsoid.semi_major_axis() / proj_core::ellipsoid::WGS84.semi_major_axis() - 1.0).abs() > 0.01
    }

    /// How far off the table's shift may be, in metres, if that is the one used.
    pub fn accuracy(&self) -> Option<f64> {
        if self.stated_shift.is_some() {
            return None;
        }
        self.known?.accuracy.parse().ok()
    }

    /// Whether its longitudes and latitudes pass for those of WGS 84.
    pub fn is_wgs84(&self) -> bool {
        self.shift() == Some(Helmert::default()) && self.has_shape(proj_core::ellipsoid::WGS84)
    }

    /// Whether both axes of its ellipsoid are within 5 cm of the other's.
    pub fn has_shape(&self, other: Ellipsoid) -> bool {
        let mine = self.ellipsoid;
        (mine.semi_major_axis() - other.semi_major_axis()).abs() < 0.05 && (mine.b() - other.b()).abs() < 0.05
    }

    pub fn same_as(&self, other: &Self) -> bool {
        if !self.has_shape(other.ellipsoid) {
            return false;
        }
        match (self.known, other.known) {
            (Some(mine), Some(theirs)) => mine.code == theirs.code,
            _ => key(&self.name) == key(&other.name) && self.stated_shift == other.stated_shift,
        }
    }
}

/// The three translations are required. What is left out after them is zero.
fn read_towgs84(node: &WktNode) -> Result<Helmert> {
    let mut shift = Helmert::default();
    for (index, value) in shift.iter_mut().enumerate().take(node.values.len().max(3)) {
        *value = node.number(index)?;
    }
    Ok(shift)
}

/// The shift in a WKT2 `BOUNDCRS`, if it is a Helmert or Molodensky-Badekas one that leads to WGS 84.
pub fn bound_shift(bound: &WktNode, target: &Datum) -> Result<Option<Helmert>> {
    let operation = bound.required(&["ABRIDGEDTRANSFORMATION"])?;
    let method = key(operation.required(&["METHOD"])?.name());
    let helmert_methods = ["geocentrictranslations", "positionvector", "coordinateframe", "molodenskybadekas"];
    let is_helmert = helmert_methods.into_iter().any(|name| method.starts_with(name));
    if !target.is_wgs84() || !is_helmert {
        return Ok(None);
    }
    // `TOWGS84` turns the position vector, which is the opposite of turning the frame.
    let turns_frame =
        method.starts_with("coordinateframe") || (method.starts_with("molodensky") && !method.contains("pv"));
    let sign = if turns_frame { -1.0 } else { 1.0 };
    let mut shift = Helmert::default();
    let mut pivot = [0.0; 3];
    for parameter in operation.all("PARAMETER") {
        let name = key(parameter.name());
        let value = parameter.number(1)?;
        let unit = parameter.unit()?;
        let axis = name.find(['x', 'y', 'z']).map(|at| usize::from(name.as_bytes()[at] - b'x'));
        match (axis, name.get(1..)) {
            (Some(axis), Some("axistranslation")) => shift[axis] = value * unit.unwrap_or(1.0),
            (Some(axis), Some("axisrotation")) => {
                shift[3 + axis] = sign * value * unit.map_or(1.0, |radians| radians.to_degrees() * 3600.0);
            }
            // With no unit, it is the whole factor and not its difference from 1.
            _ if name == "scaledifference" => shift[6] = unit.map_or(value - 1.0, |unit| value * unit) * 1e6,
            _ => match ["ordinate1", "ordinate2", "ordinate3"].iter().position(|start| name.starts_with(start)) {
                Some(axis) => pivot[axis] = value * unit.unwrap_or(1.0),
                None => return Ok(None),
            },
        }
    }
    Ok(Some(about_centre(shift, pivot)))
}

/// A Molodensky-Badekas shift turns and scales about a pivot. This is the same shift about the Earth's centre.
fn about_centre(mut shift: Helmert, pivot: [f64; 3]) -> Helmert {
    let turn = [shift[3], shift[4], shift[5]].map(|seconds| (seconds / 3600.0).to_radians());
    let scale = 1.0 + shift[6] * 1e-6;
    for axis in 0..3 {
        let (next, last) = ((axis + 1) % 3, (axis + 2) % 3);
        shift[axis] += pivot[axis] - scale * (pivot[axis] + turn[next] * pivot[last] - turn[last] * pivot[next]);
    }
    shift
}
