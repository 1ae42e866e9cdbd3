//! Which column is the geometry, and what the file says about it.

use parquet::basic::{ConvertedType, LogicalType, Type};
use parquet::file::metadata::FileMetaData;
use parquet::schema::types::ColumnDescriptor;

use super::decode::PhysicalValue;
use super::file::ParquetFile;
use super::pages::ColumnPages;
use crate::error::Result;
use crate::format::geo_metadata::{GeometryDescription, USUAL_NAMES, no_choice};
use crate::format::tabular::position_of;
use crate::format::{DeclaredCrs, wkb};
use crate::geometry::BatchBuilder;

/// What a geometry type with no CRS means.
const DEFAULT_CRS: &str = "EPSG:4326";

/// The column that was `asked` for by name, or else the one that the file points to. `None` leaves the geometry
/// to be found among the fields.
pub fn find(file: &ParquetFile, asked: Option<&str>) -> Result<Option<GeometryDescription>> {
    if let Some(json) = metadata_value(file.metadata.file_metadata(), "geo")
        && let Some(described) = GeometryDescription::read(json, asked)?
    {
        return Ok(Some(described));
    }
    // A file may have WKB that its metadata does not mention.
    from_schema(file, asked)
}

/// Unless one is `asked` for: the first column of one of Parquet's own geometry types, or else a plain one with a
/// usual name, or else the only one that holds WKB.
fn from_schema(parquet: &ParquetFile, asked: Option<&str>) -> Result<Option<GeometryDescription>> {
    let file = parquet.metadata.file_metadata();
    let columns = file.schema_descr().columns();
    let (text, binary): (Vec<usize>, Vec<usize>) =
        (0..columns.len()).filter(|&index| holds_bytes(&columns[index])).partition(|&index| is_text(&columns[index]));
    let names_of = |indexes: &[usize]| indexes.iter().map(|&index| columns[index].name()).collect::<Vec<_>>();
    let named = |name: &str| position_of(name, &names_of(&binary)).map(|position| binary[position]);
    let chosen = match asked {
        Some(asked) if named(asked).is_none() && position_of(asked, &names_of(&text)).is_some() => return Ok(None),
        Some(asked) => named(asked),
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
        (None, []) => return Ok(None),
        (None, &[index]) if asked.is_none() => index,
        (None, _) => return Err(no_choice(asked, &names_of(&candidates))),
    };
    candidates.retain(|&other| other != index);
    let logical_type = columns[index].logical_type_ref();
    Ok(Some(GeometryDescription {
        name: columns[index].name().to_owned(),
        encoding: "wkb".to_owned(),
        crs: match logical_type {
            Some(LogicalType::Geometry(geometry)) => named_crs(file, geometry.crs.as_deref()),
            Some(LogicalType::Geography(geography)) => named_crs(file, geography.crs.as_deref()),
            _ => DeclaredCrs::Unknown,
        },
        others: names_of(&candidates).into_iter().map(str::to_owned).collect(),
        is_spherical: matches!(logical_type, Some(LogicalType::Geography(_))),
        ..GeometryDescription::default()
    }))
}

/// Whether a column of bytes has a geometry type, or else is plain and has WKB as its first value.
fn holds_geometry(file: &ParquetFile, index: usize) -> Result<bool> {
    let column = file.metadata.file_metadata().schema_descr().column(index);
    if column.logical_type_ref().is_some() || column.converted_type() != ConvertedType::NONE {
        return Ok(is_spatial(&column));
    }
    let first = first_value(file, &ColumnPages::find(file, index)?)?;
    Ok(first.is_some_and(|bytes| wkb::parse(&bytes, &mut BatchBuilder::new(0)).is_ok()))
}

/// The first that is neither null nor empty, in a column of bytes.
pub fn first_value(file: &ParquetFile, pages: &ColumnPages) -> Result<Option<Vec<u8>>> {
    for slice in pages.slices(file, 0..pages.row_count()) {
        let slice = slice?;
        for row in slice.rows.clone() {
            if let Some(PhysicalValue::Bytes(bytes @ [_, ..])) = slice.page.get(row) {
                return Ok(Some(bytes.to_vec()));
            }
        }
    }
    Ok(None)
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

pub fn holds_bytes(column: &ColumnDescriptor) -> bool {
    is_flat(column) && column.physical_type() == Type::BYTE_ARRAY
}

fn metadata_value<'a>(file: &'a FileMetaData, key: &str) -> Option<&'a str> {
    file.key_value_metadata()?.iter().find(|pair| pair.key == key)?.value.as_deref()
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
