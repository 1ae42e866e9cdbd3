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

pub struct Geo {
    pub column: usize,
    pub crs: DeclaredCrs,
    pub bounds: Option<Rect>,
    /// The names of the other geometry columns.
    pub others: Vec<String>,
    /// The names of columns that only repeat a geometry's box.
    pub coverings: Vec<String>,
}

pub fn is_flat(column: &ColumnDescriptor) -> bool {
    column.path().parts().len() == 1 && column.max_rep_level() == 0
}

fn value_of<'a>(file: &'a FileMetaData, key: &str) -> Option<&'a str> {
    file.key_value_metadata()?.iter().find(|pair| pair.key == key)?.value.as_deref()
}

impl Geo {
    pub fn read(file: &FileMetaData, notes: &Notes) -> Result<Self> {
        let (geo, is_spherical) = match value_of(file, "geo") {
            Some(json) => Self::from_metadata(file, json)?,
            None => Self::from_schema(file)?,
        };
        if is_spherical {
            notes.warn("the file's edges are great circles, but are read as straight lines between their coordinates");
        }
        Ok(geo)
    }

    fn from_metadata(file: &FileMetaData, json: &str) -> Result<(Self, bool)> {
        let geo: Value = serde_json::from_str(json).map_err(|error| Error::data(error).at("the `geo` metadata"))?;
        let Some(name) = geo["primary_column"].as_str() else { bail!("the `geo` metadata names no primary column") };
        let primary = &geo["columns"][name];
        if let Some(encoding) = primary["encoding"].as_str().filter(|encoding| !encoding.eq_ignore_ascii_case("WKB")) {
            bail!("column {name} has the GeoArrow encoding `{encoding}`; only WKB is read, so save the file with that");
        }
        let is_primary = |column: &ColumnDescriptor| holds_bytes(column) && column.name() == name;
        let Some(column) = file.schema_descr().columns().iter().position(|column| is_primary(column)) else {
            bail!("the geometry column, {name}, is missing or is not WKB");
        };
        let crs = match primary.get("crs") {
            None => DeclaredCrs::Text(DEFAULT_CRS.to_owned()),
            Some(Value::Null) => DeclaredCrs::Unknown,
            Some(Value::String(text)) => DeclaredCrs::Text(text.clone()),
            Some(projjson) => DeclaredCrs::Text(projjson.to_string()),
        };
        let bounds = match serde_json::from_value::<Vec<f64>>(primary["bbox"].clone()).as_deref() {
            Ok(&[west, south, east, north] | &[west, south, _, east, north, _]) => {
                (west <= east && south <= north).then_some(Rect::new(west, south, east, north))
            }
            _ => None,
        };
        let columns = || geo["columns"].as_object().into_iter().flatten();
        let others = columns().map(|(other, _)| other.clone()).filter(|other| other != name).collect();
        let coverings = columns().filter_map(|(_, it)| Some(it["covering"]["bbox"]["xmin"][0].as_str()?.to_owned()));
        let is_spherical = primary["edges"].as_str().is_some_and(|edges| edges != "planar");
        Ok((Self { column, crs, bounds, others, coverings: coverings.collect() }, is_spherical))
    }

    fn from_schema(file: &FileMetaData) -> Result<(Self, bool)> {
        let columns = file.schema_descr().columns();
        let binary = || (0..columns.len()).filter(|&index| holds_bytes(&columns[index]));
        let typed: Vec<_> = binary().filter_map(|index| Some((index, spatial_type(&columns[index])?))).collect();
        let named = |name| binary().find(|&index| columns[index].name().eq_ignore_ascii_case(name));
        let (column, crs, is_spherical) = match (typed.first(), USUAL_NAMES.into_iter().find_map(named)) {
            (Some(&(column, (crs, is_spherical))), _) => (column, named_crs(file, crs), is_spherical),
            (None, Some(column)) => (column, DeclaredCrs::Unknown, false),
            (None, None) => bail!("not GeoParquet: there is no `geo` metadata, and no WKB column named geometry"),
        };
        let others = typed.iter().skip(1).map(|&(index, _)| columns[index].name().to_owned()).collect();
        Ok((Self { column, crs, bounds: None, others, coverings: Vec::new() }, is_spherical))
    }
}

fn holds_bytes(column: &ColumnDescriptor) -> bool {
    is_flat(column) && column.physical_type() == Type::BYTE_ARRAY
}

/// The CRS of a GEOMETRY or GEOGRAPHY column, and whether it is the latter.
fn spatial_type(column: &ColumnDescriptor) -> Option<(Option<&str>, bool)> {
    match column.logical_type_ref()? {
        LogicalType::Geometry(it) => Some((it.crs.as_deref(), false)),
        LogicalType::Geography(it) => Some((it.crs.as_deref(), true)),
        _ => None,
    }
}

fn named_crs(file: &FileMetaData, crs: Option<&str>) -> DeclaredCrs {
    let crs = crs.filter(|crs| !crs.is_empty()).unwrap_or(DEFAULT_CRS);
    match crs.split_once(':') {
        Some(("srid", "0")) => DeclaredCrs::Unknown,
        Some(("srid", code)) => DeclaredCrs::Text(format!("EPSG:{code}")),
        Some(("projjson", key)) => DeclaredCrs::Text(value_of(file, key).unwrap_or(crs).to_owned()),
        _ => DeclaredCrs::Text(crs.to_owned()),
    }
}
