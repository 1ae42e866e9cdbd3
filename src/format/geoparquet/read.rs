//! Reading a layer in chunks that follow the geometry column's pages.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use parquet::basic::Type;
use parquet::file::metadata::{ParquetMetaDataOptions, ParquetMetaDataReader, ParquetStatisticsPolicy};

use super::blame::Blame;
use super::geo::{Geo, is_flat};
use super::meaning::Meaning;
use super::nesting::is_too_deep;
use super::pages::{Cell, File, Pages};
use super::source::{Source, corrupt};
use crate::error::{Context, Result, bail};
use crate::format::{Chunker, DeclaredCrs, MAX_NESTING, Reader, wkb};
use crate::geometry::{BatchBuilder, Kind, Rect};
use crate::notes::Notes;
use crate::storage::Bytes;
use crate::table::{Column, ColumnBuilder, Field, FieldType};

/// A page of up to this many chunks' worth stays whole, so that no thread waits on another for it.
const WHOLE_PAGE: usize = 5;

struct GeoParquet {
    file: File,
    geo: Geo,
    geometry: Pages,
    chunks: Vec<Range<usize>>,
    attributes: OnceLock<Result<Attributes>>,
    notes: Notes,
}

#[derive(Default)]
struct Attributes {
    fields: Vec<Field>,
    columns: Vec<(Meaning, Pages)>,
}

pub fn open(bytes: Bytes, notes: &Notes) -> Result<Box<dyn Reader>> {
    if bytes.ends_with(b"PARE") {
        bail!("the Parquet file is encrypted, which is not supported");
    } else if !bytes.starts_with(b"PAR1") {
        bail!("not a Parquet file: it does not start with PAR1");
    } else if is_too_deep(&bytes) {
        bail!("its columns are nested more than {MAX_NESTING} deep");
    }
    let name = notes.subject().into();
    let _blame = Blame::on(&name);
    let source = Arc::new(Source(bytes));
    let options = ParquetMetaDataOptions::new().with_column_stats_policy(ParquetStatisticsPolicy::SkipAll);
    let metadata = ParquetMetaDataReader::new().with_metadata_options(Some(options)).parse_and_finish(&*source)?;
    let geo = Geo::read(metadata.file_metadata(), notes)?;
    let file = File { name, source, metadata };
    let geometry = Pages::find(&file, geo.column)?;
    let chunks = cut(&file, geo.column, &geometry);
    let (found, claimed) = (chunks.last().map_or(0, |chunk| chunk.end), file.metadata.file_metadata().num_rows());
    if (found as i64) < claimed {
        return Err(corrupt(format_args!("it has {found} rows, not {claimed}")));
    }
    Ok(Box::new(GeoParquet { file, geo, geometry, chunks, attributes: OnceLock::new(), notes: notes.clone() }))
}

/// Joins small pages and splits large ones.
fn cut(file: &File, column: usize, pages: &Pages) -> Vec<Range<usize>> {
    let mut chunks: Vec<Range<usize>> = Vec::new();
    for place in &pages.places {
        let (group, rows) = (file.metadata.row_group(place.group), place.rows.clone());
        let row_bytes = (group.column(column).uncompressed_size() / group.num_rows()).max(1) as usize;
        let usual = (Chunker::BYTES / row_bytes).clamp(1, Chunker::FEATURES);
        match chunks.last_mut() {
            Some(open) if open.len() + rows.len() <= usual => open.end = rows.end,
            _ if rows.len() <= WHOLE_PAGE * usual => chunks.push(rows),
            _ => chunks.extend(rows.clone().step_by(usual).map(|start| start..rows.end.min(start + usual))),
        }
    }
    chunks
}

impl GeoParquet {
    fn attributes(&self) -> Result<&Attributes> {
        self.attributes.get_or_init(|| self.find_attributes()).as_ref().map_err(Clone::clone)
    }

    fn find_attributes(&self) -> Result<Attributes> {
        let (mut attributes, mut left_out) = (Attributes::default(), Vec::new());
        for (index, column) in self.file.metadata.file_metadata().schema_descr().columns().iter().enumerate() {
            let name = &column.path().parts()[0];
            if index == self.geo.column || (self.geo.coverings.contains(name) && !is_flat(column)) {
                continue;
            } else if self.geo.others.contains(name) || !is_flat(column) {
                left_out.push(name.as_str());
                continue;
            }
            let (meaning, pages) =
                (Meaning::of(column), Pages::find(&self.file, index).at(format_args!("field {name}"))?);
            let mut kind = meaning.field_type(column.physical_type());
            if meaning == Meaning::Unsigned && column.physical_type() == Type::INT64 {
                let rows = 0..self.chunks.last().map_or(0, |chunk| chunk.end);
                pages.each_cell(&self.file, rows, |cell| {
                    if matches!(cell, Cell::Int64(..0)) {
                        kind = FieldType::Decimal;
                    }
                    Ok(())
                })?;
            }
            attributes.fields.push(Field::new(name, kind));
            attributes.columns.push((meaning, pages));
        }
        left_out.dedup();
        if !left_out.is_empty() {
            self.notes.warn(format_args!(
                "nested columns and further geometry columns are left out: {}",
                left_out.join(", ")
            ));
        }
        Ok(attributes)
    }
}

impl Reader for GeoParquet {
    fn chunks(&self) -> &[Range<usize>] {
        &self.chunks
    }

    fn read_geometry(&self, chunk: usize, out: &mut BatchBuilder) -> Result<()> {
        self.geometry.each_cell(&self.file, self.chunks[chunk].clone(), |cell| {
            match cell {
                Cell::Bytes(bytes) if !bytes.is_empty() => wkb::parse(bytes.data(), out)?,
                _ => out.end_feature(Kind::Null),
            }
            Ok(())
        })
    }

    fn crs(&self) -> DeclaredCrs {
        self.geo.crs.clone()
    }

    fn claimed_bounds(&self) -> Option<Rect> {
        self.geo.bounds
    }

    fn fields(&self) -> Result<&[Field]> {
        Ok(&self.attributes()?.fields)
    }

    fn read_values(&self, chunk: usize, fields: &[usize]) -> Result<Vec<Column>> {
        let read = |&field: &usize| {
            let attributes = self.attributes()?;
            let mut column = ColumnBuilder::new(&attributes.fields[field], 0);
            let (meaning, pages) = &attributes.columns[field];
            let filled =
                pages.each_cell(&self.file, self.chunks[chunk].clone(), |cell| meaning.push(cell, &mut column));
            filled.map(|()| column.finish()).at(format_args!("field {}", attributes.fields[field].name))
        };
        fields.iter().map(read).collect()
    }
}
