//! GeoParquet's `geo` metadata, which Arrow files may have too.

use serde_json::Value;

use super::DeclaredCrs;
use super::tabular::position_of;
use crate::error::{Error, Result, bail};
use crate::geometry::Rect;
use crate::message::Setting;
use crate::notes::Notes;

/// The names that mark a plain binary column as the geometry.
pub const USUAL_NAMES: [&str; 4] = ["geometry", "geom", "wkb_geometry", "wkb"];

/// What is known of the column that a file's geometry is read from.
#[derive(Default)]
pub struct GeometryDescription {
    pub name: String,
    /// `wkb`, or the name of a GeoArrow type, in lower case.
    pub encoding: String,
    pub crs: DeclaredCrs,
    pub bounds: Option<Rect>,
    /// The names of the other geometry columns.
    pub others: Vec<String>,
    /// The names of columns that only repeat a geometry's box.
    pub coverings: Vec<String>,
    /// The paths of the columns that hold each row's west, south, east and north.
    #[cfg_attr(not(feature = "parquet"), expect(dead_code))]
    pub sides: Option<[Vec<String>; 4]>,
    /// Whether its edges are meant as great circles.
    pub is_spherical: bool,
}

impl GeometryDescription {
    /// The column that was `asked` for, or else the primary one. `None` if the metadata does not mention it.
    pub fn read(json: &str, asked: Option<&str>) -> Result<Option<Self>> {
        let geo: Value = serde_json::from_str(json).map_err(|error| Error::data(error).at("the `geo` metadata"))?;
        let described: Vec<&str> = geo["columns"].as_object().into_iter().flatten().map(|(name, _)| &**name).collect();
        let name = match (asked, geo["primary_column"].as_str()) {
            (None, Some(primary)) => primary,
            (None, None) => bail!("the `geo` metadata names no primary column"),
            (Some(asked), _) => match position_of(asked, &described) {
                Some(position) => described[position],
                None => return Ok(None),
            },
        };
        let own = &geo["columns"][name];
        let covering = |other: &&str| geo["columns"][other]["covering"]["bbox"]["xmin"][0].as_str().map(str::to_owned);
        Ok(Some(Self {
            name: name.to_owned(),
            encoding: own["encoding"].as_str().unwrap_or("wkb").to_ascii_lowercase(),
            // With no CRS it is lon/lat. Coordinates are longitude first whatever the CRS says.
            crs: own.get("crs").map_or_else(DeclaredCrs::wgs84, crs_in),
            bounds: bounds_of(&own["bbox"]),
            others: described.iter().filter(|&&other| other != name).map(|&other| other.to_owned()).collect(),
            coverings: described.iter().filter_map(covering).collect(),
            sides: sides_of(&own["covering"]["bbox"]),
            is_spherical: has_spherical_edges(own),
        }))
    }

    /// The warnings that every use of the file needs.
    pub fn warn_of_edges(&self, notes: &Notes) {
        if self.is_spherical {
            notes.warn("the file's edges are great circles, but are read as straight lines between their coordinates");
        }
    }

    /// The warning for a use of the file's fields.
    pub fn warn_of_others(&self, notes: &Notes) {
        if !self.others.is_empty() {
            notes.warn(format_args!("further geometry columns are left out: {}", self.others.join(", ")));
        }
    }

    /// Whether the column of this name is no field.
    pub fn takes_up(&self, name: &str) -> bool {
        name == self.name || self.others.iter().chain(&self.coverings).any(|other| other == name)
    }
}

pub fn crs_in(value: &Value) -> DeclaredCrs {
    match value {
        Value::Null => DeclaredCrs::Unknown,
        Value::String(text) => DeclaredCrs::Text(text.clone()),
        projjson => DeclaredCrs::Text(projjson.to_string()),
    }
}

pub fn has_spherical_edges(description: &Value) -> bool {
    description["edges"].as_str().is_some_and(|edges| edges != "planar")
}

/// The names of a `bbox` covering's columns.
pub const SIDES: [&str; 4] = ["xmin", "ymin", "xmax", "ymax"];

fn sides_of(covering: &Value) -> Option<[Vec<String>; 4]> {
    let [west, south, east, north] = SIDES.map(|side| serde_json::from_value(covering[side].clone()).ok());
    Some([west?, south?, east?, north?])
}

/// A box of two or three dimensions, unless it crosses the antimeridian.
fn bounds_of(bbox: &Value) -> Option<Rect> {
    let numbers: Vec<f64> = serde_json::from_value(bbox.clone()).ok()?;
    match numbers[..] {
        [west, south, east, north] | [west, south, _, east, north, _] if west <= east && south <= north => {
            Some(Rect::new(west, south, east, north))
        }
        _ => None,
    }
}

/// The error for a file with these geometry columns, of which none was chosen.
pub fn no_choice(asked: Option<&str>, candidates: &[&str]) -> Error {
    let listed = candidates.join(", ");
    let cause = match asked {
        Some(asked) => format!("it has no geometry column `{asked}`; its geometry columns are: {listed}"),
        None => format!("several columns could be the geometry ({listed})"),
    };
    let settings = [Setting::GeometryColumn, Setting::LeftGeometryColumn, Setting::RightGeometryColumn];
    Error::data(cause).advise("choose with {}, or in a join with {} or {}", &settings)
}

/// A column of WKB whose CRS comes from its first value's SRID, which all must share.
#[derive(Clone, Copy, Default)]
pub struct SharedSrid(Option<u32>);

impl SharedSrid {
    /// Sets the description's CRS, if it has none and `first` names one.
    pub fn find(description: &mut GeometryDescription, first: Option<&[u8]>) -> Self {
        let srid = first.and_then(super::wkb::srid).filter(|_| description.crs == DeclaredCrs::Unknown);
        if let Some(srid) = srid {
            description.crs = DeclaredCrs::Text(format!("EPSG:{srid}"));
        }
        Self(srid)
    }

    #[inline]
    pub fn check(self, bytes: &[u8]) -> Result<()> {
        if let Some(earlier) = self.0
            && let Some(srid) = super::wkb::srid(bytes).filter(|&srid| srid != earlier)
        {
            bail!("SRID {srid} differs from the earlier {earlier}; a layer has one CRS");
        }
        Ok(())
    }
}
