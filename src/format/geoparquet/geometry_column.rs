//! Which column is the geometry, and what the file says about it.

use parquet::basic::{LogicalType, Type};
use parquet::file::metadata::FileMetaData;
use parquet::schema::types::ColumnDescriptor;
use serde_json::Value;

use crate::error::{Error, Result, bail};
use crate::format::DeclaredCrs;
use crate::geometry::Rect;
use crate::notes::Notes;

/// What an absent CRS means. Coordinates are longitude first whatever the CRS says.
const DEFAULT_CRS: &str = "EPSG:4326";
const USUAL_NAMES: [&str; 4] = ["geometry", "geom", "wkb_geometry", "wkb"];

/// A file's primary geometry column.
pub struct GeometryColumn {
    /// Its place among the schema's columns.
    pub index: usize,
    pub crs: DeclaredCrs,
    pub bounds: Option<Rect>,
    /// The names of the other geometry columns.
    pub others: Vec<String>,
    /// The names of columns that only repeat a geometry's box.
    pub coverings: Vec<String>,
    /// Whether its edges are meant as great circles.
    is_spherical: bool,
}

impl GeometryColumn {
    pub fn find(file: &FileMetaData, notes: &Notes) -> Result<Self> {
        let column = match metadata_value(file, "geo") {
            Some(json) => Self::from_metadata(file, json)?,
            None => Self::from_schema(file)?,
        };
        if column.is_spherical {
            notes.warn("the file's edges are great circles, but are read as straight lines between their coordinates");
        }
        Ok(column)
    }

    /// As GeoParquet 1.0 and 1.1 describe it.
    fn from_metadata(file: &FileMetaData, json: &str) -> Result<Self> {
        let geo: Value = serde_json::from_str(json).map_err(|error| Error::data(error).at("the `geo` metadata"))?;
        let Some(name) = geo["primary_column"].as_str() else { bail!("the `geo` metadata names no primary column") };
        let primary = &geo["columns"][name];
        if let Some(encoding) = primary["encoding"].as_str()
            && !encoding.eq_ignore_ascii_case("WKB")
        {
            bail!("column {name} has the GeoArrow encoding `{encoding}`; only WKB is read, so save the file with that");
        }
        let columns = file.schema_descr().columns();
        let Some(index) = columns.iter().position(|column| holds_bytes(column) && column.name() == name) else {
            bail!("the geometry column, {name}, is missing or is not WKB");
        };
        let crs = match primary.get("crs") {
            None => DeclaredCrs::Text(DEFAULT_CRS.to_owned()),
            Some(Value::Null) => DeclaredCrs::Unknown,
            Some(Value::String(text)) => DeclaredCrs::Text(text.clone()),
            Some(projjson) => DeclaredCrs::Text(projjson.to_string()),
        };
        let mut others = Vec::new();
        let mut coverings = Vec::new();
        for (other, description) in geo["columns"].as_object().into_iter().flatten() {
            if other != name {
                others.push(other.clone());
            }
            if let Some(covering) = description["covering"]["bbox"]["xmin"][0].as_str() {
                coverings.push(covering.to_owned());
            }
        }
        let is_spherical = primary["edges"].as_str().is_some_and(|edges| edges != "planar");
        Ok(Self { index, crs, bounds: bounds_of(&primary["bbox"]), others, coverings, is_spherical })
    }

    /// The first column of one of Parquet's own geometry types, or else a plain one with a usual name.
    fn from_schema(file: &FileMetaData) -> Result<Self> {
        let columns = file.schema_descr().columns();
        let binary = || (0..columns.len()).filter(|&index| holds_bytes(&columns[index]));
        let is_spatial = |&index: &usize| {
            matches!(columns[index].logical_type_ref(), Some(LogicalType::Geometry(_) | LogicalType::Geography(_)))
        };
        let named = |name| binary().find(|&index| columns[index].name().eq_ignore_ascii_case(name));

        let mut spatial = binary().filter(is_spatial);
        let Some(index) = spatial.next().or_else(|| USUAL_NAMES.into_iter().find_map(named)) else {
            bail!("not GeoParquet: there is no `geo` metadata, and no WKB column named geometry");
        };
        let others = spatial.map(|other| columns[other].name().to_owned()).collect();
        let logical_type = columns[index].logical_type_ref();
        let crs = match logical_type {
            Some(LogicalType::Geometry(geometry)) => named_crs(file, geometry.crs.as_deref()),
            Some(LogicalType::Geography(geography)) => named_crs(file, geography.crs.as_deref()),
            _ => DeclaredCrs::Unknown,
        };
        let is_spherical = matches!(logical_type, Some(LogicalType::Geography(_)));
        Ok(Self { index, crs, bounds: None, others, coverings: Vec::new(), is_spherical })
    }
}

/// Whether a column is in no struct, list or map.
pub fn is_flat(column: &ColumnDescriptor) -> bool {
    column.path().parts().len() == 1 && column.max_rep_level() == 0
}

fn holds_bytes(column: &ColumnDescriptor) -> bool {
    is_flat(column) && column.physical_type() == Type::BYTE_ARRAY
}

fn metadata_value<'a>(file: &'a FileMetaData, key: &str) -> Option<&'a str> {
    file.key_value_metadata()?.iter().find(|pair| pair.key == key)?.value.as_deref()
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

/// The CRS that a GEOMETRY or GEOGRAPHY type names.
fn named_crs(file: &FileMetaData, crs: Option<&str>) -> DeclaredCrs {
    let crs = crs.filter(|crs| !crs.is_empty()).unwrap_or(DEFAULT_CRS);
    match crs.split_once(':') {
        Some(("srid", "0")) => DeclaredCrs::Unknown,
        Some(("srid", code)) => DeclaredCrs::Text(format!("EPSG:{code}")),
        Some(("projjson", key)) => DeclaredCrs::Text(metadata_value(file, key).unwrap_or(crs).to_owned()),
        _ => DeclaredCrs::Text(crs.to_owned()),
    }
}
