//! Reading a layer in chunks that follow the geometry column's pages.

use std::ops::Range;
use std::sync::OnceLock;

use super::attribute::AttributeColumn;
use super::decode::{PhysicalValue, PhysicalValues};
use super::geometry_column::{GeometryColumn, is_flat};
use super::nesting::is_too_deep;
use super::pages::{ColumnPages, ParquetFile};
use super::source::corrupt;
use super::strings::Strings;
use crate::error::{Context, Result, bail};
use crate::format::{Chunker, DeclaredCrs, MAX_NESTING, Reader, wkb};
use crate::geometry::{BatchBuilder, Kind, Point, Rect};
use crate::notes::Notes;
use crate::storage::Bytes;
use crate::table::{Column, Field};

/// A page of up to this many chunks' worth stays whole, so that no thread waits on another for it.
const CHUNKS_IN_WHOLE_PAGE: usize = 5;

/// A dictionary can repeat a value without limit, so room is made for no more WKB than this before it is read.
const MOST_RESERVED_BYTES: usize = 64 << 20;

/// An open GeoParquet file.
struct GeoParquetReader {
    file: ParquetFile,
    geometry: GeometryColumn,
    geometry_pages: ColumnPages,
    chunks: Vec<Range<usize>>,
    /// Found when they are first wanted.
    attributes: OnceLock<Result<AttributeColumns>>,
    notes: Notes,
}

/// The columns that are read as fields, and those fields in the same order.
struct AttributeColumns {
    columns: Vec<AttributeColumn>,
    fields: Vec<Field>,
}

/// `geometry_column` names the column to read, in place of the one that the file points to.
pub fn open(bytes: Bytes, geometry_column: Option<&str>, notes: &Notes) -> Result<Box<dyn Reader>> {
    if bytes.ends_with(b"PARE") {
        bail!("the Parquet file is encrypted, which is not supported");
    }
    if !bytes.starts_with(b"PAR1") {
        bail!("not a Parquet file: it does not start with PAR1");
    }
    if is_too_deep(&bytes) {
        bail!("its columns are nested more than {MAX_NESTING} deep");
    }
    let file = ParquetFile::open(bytes, notes.subject())?;
    let geometry = GeometryColumn::find(&file, geometry_column, notes)?;
    let geometry_pages = ColumnPages::find(&file, geometry.index)?;
    let found = geometry_pages.row_count();
    let claimed = file.metadata.file_metadata().num_rows();
    if (found as i64) < claimed {
        return Err(corrupt(format_args!("it has {found} rows, not {claimed}")));
    }
    let chunks = cut_into_chunks(&file, geometry.index, &geometry_pages);
    let attributes = OnceLock::new();
    Ok(Box::new(GeoParquetReader { file, geometry, geometry_pages, chunks, attributes, notes: notes.clone() }))
}

/// Joins a column's small pages and splits its large ones.
fn cut_into_chunks(file: &ParquetFile, column: usize, pages: &ColumnPages) -> Vec<Range<usize>> {
    let mut chunks: Vec<Range<usize>> = Vec::new();
    for page in &pages.locations {
        let row_group = file.metadata.row_group(page.row_group);
        let mean_row_bytes = (row_group.column(column).uncompressed_size() / row_group.num_rows()).max(1) as usize;
        let chunk_len = (Chunker::BYTES / mean_row_bytes).clamp(1, Chunker::FEATURES);
        let rows = page.rows.clone();
        match chunks.last_mut() {
            Some(last) if last.len() + rows.len() <= chunk_len => last.end = rows.end,
            _ if rows.len() <= CHUNKS_IN_WHOLE_PAGE * chunk_len => chunks.push(rows),
            _ => chunks.extend(rows.step_by(chunk_len).map(|start| start..page.rows.end.min(start + chunk_len))),
        }
    }
    chunks
}

/// Adds these rows at once if all are plain, finite points, and says whether it did.
fn try_points(strings: &Strings, rows: Range<usize>, out: &mut BatchBuilder) -> bool {
    const NOT_A_POINT: Point = Point::new(f64::NAN, f64::NAN);
    wkb::plain_point(strings.get(rows.start)).is_some()
        && out.try_points(strings.iter(rows).map(|bytes| wkb::plain_point(bytes).unwrap_or(NOT_A_POINT)))
}

impl GeoParquetReader {
    fn attributes(&self) -> Result<&AttributeColumns> {
        self.attributes.get_or_init(|| self.find_attributes()).as_ref().map_err(Clone::clone)
    }

    fn find_attributes(&self) -> Result<AttributeColumns> {
        let mut columns = Vec::new();
        let mut left_out = Vec::new();
        for (index, descriptor) in self.file.metadata.file_metadata().schema_descr().columns().iter().enumerate() {
            let name = &descriptor.path().parts()[0];
            let is_nested = !is_flat(descriptor);
            let is_covering = is_nested && self.geometry.coverings.contains(name);
            if index == self.geometry.index || is_covering {
                continue;
            }
            if is_nested || self.geometry.others.contains(name) {
                left_out.push(name.as_str());
            } else {
                columns.push(AttributeColumn::open(&self.file, index).at(format_args!("field {name}"))?);
            }
        }
        // Each leaf of a nested column has given the same name.
        left_out.dedup();
        if !left_out.is_empty() {
            let names = left_out.join(", ");
            self.notes.warn(format_args!("nested columns and further geometry columns are left out: {names}"));
        }
        let fields = columns.iter().map(|column| column.field.clone()).collect();
        Ok(AttributeColumns { columns, fields })
    }
}

impl Reader for GeoParquetReader {
    fn chunks(&self) -> &[Range<usize>] {
        &self.chunks
    }

    fn read_geometry(&self, chunk: usize, out: &mut BatchBuilder) -> Result<()> {
        for slice in self.geometry_pages.slices(&self.file, self.chunks[chunk].clone()) {
            let slice = slice?;
            if let PhysicalValues::Strings(strings) = &slice.page.values {
                if try_points(strings, slice.rows.clone(), out) {
                    continue;
                }
                let bytes: usize = strings.iter(slice.rows.clone()).map(<[u8]>::len).sum();
                out.reserve_vertices(bytes.min(MOST_RESERVED_BYTES) / size_of::<Point>());
            }
            slice.each_value(|value| {
                match value {
                    Some(PhysicalValue::Bytes(bytes)) if !bytes.is_empty() => wkb::parse(bytes, out)?,
                    _ => out.end_feature(Kind::Null),
                }
                Ok(())
            })?;
        }
        Ok(())
    }

    fn crs(&self) -> DeclaredCrs {
        self.geometry.crs.clone()
    }

    fn claimed_bounds(&self) -> Option<Rect> {
        self.geometry.bounds
    }

    fn fields(&self) -> Result<&[Field]> {
        Ok(&self.attributes()?.fields)
    }

    fn read_values(&self, chunk: usize, fields: &[usize]) -> Result<Vec<Column>> {
        let read = |&field: &usize| {
            let column = &self.attributes()?.columns[field];
            column.read(&self.file, self.chunks[chunk].clone()).at(format_args!("field {}", column.field.name))
        };
        fields.iter().map(read).collect()
    }
}
