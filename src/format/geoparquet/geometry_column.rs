//! Which column is the geometry, and what the file says about it.

use parquet::basic::{ConvertedType, LogicalType, Type};
use parquet::file::metadata::FileMetaData;
use parquet::schema::types::ColumnDescriptor;
use serde_json::Value;

use super::decode::PhysicalValue;
use super::pages::{ColumnPages, ParquetFile};
use crate::error::{Error, Result, bail};
use crate::format::{DeclaredCrs, wkb};
use crate::geometry::{BatchBuilder, Rect};
use crate::message::Setting;
use crate::notes::Notes;

/// What an absent CRS means. Coordinates are longitude first whatever the CRS says.
const DEFAULT_CRS: &str = "EPSG:4326";
const USUAL_NAMES: [&str; 4] = ["geometry", "geom", "wkb_geometry", "wkb"];

/// The column that a file's geometry is read from.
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
    /// The column that was `asked` for by name, or else the one that the file points to.
    pub fn find(file: &ParquetFile, asked: Option<&str>, notes: &Notes) -> Result<Self> {
        let metadata = file.metadata.file_metadata();
        let column = match metadata_value(metadata, "geo") {
            Some(json) => Self::from_metadata(file, json, asked)?,
            None => Self::from_schema(file, asked)?,
        };
        if column.is_spherical {
            notes.warn("the file's edges are great circles, but are read as straight lines between their coordinates");
        }
        Ok(column)
    }

    /// As GeoParquet 1.0 and 1.1 describe it.
    fn from_metadata(file: &ParquetFile, json: &str, asked: Option<&str>) -> Result<Self> {
        let geo: Value = serde_json::from_str(json).map_err(|error| Error::data(error).at("the `geo` metadata"))?;
        let described: Vec<&str> = geo["columns"].as_object().into_iter().flatten().map(|(name, _)| &**name).collect();
        let name = match (asked, geo["primary_column"].as_str()) {
            (None, Some(primary)) => primary,
            (None, None) => bail!("the `geo` metadata names no primary column"),
            (Some(asked), _) => match position_of(asked, &described) {
                Some(position) => described[position],
                // A file may have WKB that its metadata does not mention.
                None => return Self::from_schema(file, Some(asked)),
            },
        };
        let primary = &geo["columns"][name];
        if let Some(encoding) = primary["encoding"].as_str()
            && !encoding.eq_ignore_ascii_case("WKB")
        {
            bail!("column {name} has the GeoArrow encoding `{encoding}`; only WKB is read, so save the file with that");
        }
        let columns = file.metadata.file_metadata().schema_descr().columns();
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

    /// Unless one is `asked` for: the first column of one of Parquet's own geometry types, or else a plain one with a
    /// usual name, or else the only one that holds WKB.
    fn from_schema(parquet: &ParquetFile, asked: Option<&str>) -> Result<Self> {
        let file = parquet.metadata.file_metadata();
        let columns = file.schema_descr().columns();
        let binary: Vec<usize> = (0..columns.len()).filter(|&index| holds_bytes(&columns[index])).collect();
        let names_of = |indexes: &[usize]| indexes.iter().map(|&index| columns[index].name()).collect::<Vec<_>>();
        let named = |name: &str| position_of(name, &names_of(&binary)).map(|position| binary[position]);
        let chosen = match asked {
            Some(asked) => named(asked).filter(|&index| !is_text(&columns[index])),
            None => {
                let spatial = binary.iter().copied().find(|&index| is_spatial(&columns[index]));
                spatial.or_else(|| USUAL_NAMES.into_iter().find_map(named))
            }
        };

        let mut candidates = Vec::new();
        for &index in binary.iter().filter(|&&index| Some(index) != chosen) {
            match holds_geometry(parquet, index) {
                Ok(true) => candidates.push(index),
                Err(error) if chosen.is_none() => return Err(error),
                // Damage in a column that decides nothing is an error only for a caller that reads it.
                Ok(false) | Err(_) => {}
            }
        }
        let index = match (chosen, &candidates[..]) {
            (Some(index), _) => index,
            (None, &[index]) if asked.is_none() => index,
            (None, _) => return Err(no_choice(asked, &names_of(&candidates))),
        };
        candidates.retain(|&other| other != index);
        let others = names_of(&candidates).into_iter().map(str::to_owned).collect();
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

/// Where a name is, in its own letter case if any has that.
fn position_of(name: &str, names: &[&str]) -> Option<usize> {
    let alike = || names.iter().position(|own| own.to_lowercase() == name.to_lowercase());
    names.iter().position(|&own| own == name).or_else(alike)
}

/// The error for a file with these geometry columns, of which none was chosen.
fn no_choice(asked: Option<&str>, candidates: &[&str]) -> Error {
    let listed = candidates.join(", ");
    let cause = match (asked, candidates) {
        (None, []) => return Error::data("not GeoParquet: there is no `geo` metadata, and no column of WKB"),
        (Some(asked), []) => return Error::data(format_args!("it has no geometry column `{asked}`, nor any other")),
        (Some(asked), _) => format!("it has no geometry column `{asked}`; its geometry columns are: {listed}"),
        (None, _) => format!("several columns could be the geometry ({listed})"),
    };
    let settings = [Setting::GeometryColumn, Setting::LeftGeometryColumn, Setting::RightGeometryColumn];
    Error::data(cause).advise("choose with {}, or in a join with {} or {}", &settings)
}

/// Whether a column of bytes has a geometry type, or else is plain and has WKB as its first value.
fn holds_geometry(file: &ParquetFile, index: usize) -> Result<bool> {
    let column = file.metadata.file_metadata().schema_descr().column(index);
    if column.logical_type_ref().is_some() || column.converted_type() != ConvertedType::NONE {
        return Ok(is_spatial(&column));
    }
    let pages = ColumnPages::find(file, index)?;
    for slice in pages.slices(file, 0..pages.row_count()) {
        let slice = slice?;
        for row in slice.rows.clone() {
            if let Some(PhysicalValue::Bytes(bytes)) = slice.page.get(row)
                && !bytes.is_empty()
            {
                return Ok(wkb::parse(bytes, &mut BatchBuilder::new(0)).is_ok());
            }
        }
    }
    Ok(false)
}

fn is_spatial(column: &ColumnDescriptor) -> bool {
    matches!(column.logical_type_ref(), Some(LogicalType::Geometry(_) | LogicalType::Geography(_)))
}

fn is_text(column: &ColumnDescriptor) -> bool {
    column.converted_type() == ConvertedType::UTF8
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
