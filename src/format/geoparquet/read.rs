//! Reading a layer in chunks that follow the geometry column's pages.

use std::ops::Range;
use std::sync::OnceLock;

use super::attribute::AttributeColumn;
use super::decode::{PhysicalValue, PhysicalValues};
use super::file::ParquetFile;
use super::geometry_column::{self, first_value, holds_bytes, is_flat};
use super::leaf::Chunks;
use super::native::NativeColumn;
use super::nested::NestedColumn;
use super::pages::ColumnPages;
use super::source::corrupt;
use super::statistics::BoundsSource;
use super::strings::Strings;
use crate::error::{Context, Result, bail};
use crate::format::geo_metadata::{GeometryDescription, SharedSrid};
use crate::format::tabular::with_geometry_from_fields;
use crate::format::{Chunker, DeclaredCrs, ReadOptions, Reader, wkb};
use crate::geometry::{BatchBuilder, Kind, Point, Rect};
use crate::notes::Notes;
use crate::storage::Ranged;
use crate::table::{Column, Field};

/// A page of up to this many chunks' worth stays whole, so that no thread waits on another for it.
const CHUNKS_IN_WHOLE_PAGE: usize = 5;

/// The most rows that a row group with damaged pages is taken to have.
const MOST_UNSEEN_ROWS: usize = 1 << 20;

/// A dictionary can repeat a value without limit, so room is made for no more WKB than this before it is read.
const MOST_RESERVED_BYTES: usize = 64 << 20;

/// An open Parquet file.
struct GeoParquetReader {
    file: ParquetFile,
    description: GeometryDescription,
    geometry: Geometry,
    chunks: Chunks,
    bounds: BoundsSource,
    /// Found when they are first wanted.
    attributes: OnceLock<Result<AttributeColumns>>,
    notes: Notes,
}

/// Where the geometry comes from.
enum Geometry {
    Wkb(ColumnPages, SharedSrid),
    Native(Box<NativeColumn>),
    /// The file is a plain table.
    None,
}

/// The columns that are read as fields, and those fields in the same order.
#[derive(Default)]
struct AttributeColumns {
    columns: Vec<FieldColumn>,
    fields: Vec<Field>,
}

enum FieldColumn {
    Flat(AttributeColumn),
    Nested(NestedColumn),
}

impl FieldColumn {
    /// The places of its leaves among the schema's columns.
    fn indexes(&self) -> Range<usize> {
        match self {
            Self::Flat(column) => column.index()..column.index() + 1,
            Self::Nested(column) => column.indexes(),
        }
    }
}

pub fn open(content: Ranged, options: &ReadOptions, notes: &Notes) -> Result<Box<dyn Reader>> {
    let file = ParquetFile::open(content, notes.subject(), options.memory)?;
    let found = geometry_column::find(&file, options.geometry_column.as_deref())?;
    let is_plain_table = found.is_none();
    let mut description = found.unwrap_or_default();
    description.warn_of_edges(notes);
    let (geometry, chunks) = if is_plain_table {
        (Geometry::None, cut_groups(&file, None)?)
    } else {
        open_geometry(&file, &mut description)?
    };
    let found = chunks.rows.last().map_or(0, |chunk| chunk.end);
    let claimed = file.metadata.file_metadata().num_rows();
    if (found as i64) < claimed {
        return Err(corrupt(format_args!("it has {found} rows, not {claimed}")));
    }
    let bounds = match &geometry {
        Geometry::Wkb(pages, _) => BoundsSource::of_wkb(&file, pages.column, description.sides.as_ref()),
        Geometry::Native(own) => BoundsSource::Sides([own.x_index, own.y_index, own.x_index, own.y_index]),
        Geometry::None => BoundsSource::Nowhere,
    };
    let attributes = OnceLock::new();
    let reader =
        Box::new(GeoParquetReader { file, description, geometry, chunks, bounds, attributes, notes: notes.clone() });
    if is_plain_table { with_geometry_from_fields(reader, options, notes) } else { Ok(reader) }
}

fn open_geometry(file: &ParquetFile, description: &mut GeometryDescription) -> Result<(Geometry, Chunks)> {
    let name = &description.name;
    if description.encoding != "wkb" {
        let column = NativeColumn::open(file, name, &description.encoding)?;
        let chunks = cut_groups(file, Some(column.x_index))?;
        return Ok((Geometry::Native(Box::new(column)), chunks));
    }
    let columns = file.metadata.file_metadata().schema_descr().columns();
    let Some(index) = columns.iter().position(|column| holds_bytes(column) && column.name() == name) else {
        bail!("the geometry column, {name}, is missing or is not WKB");
    };
    let pages = ColumnPages::find(file, index)?;
    // Damage shows when the column is read in earnest.
    let first = if description.crs == DeclaredCrs::Unknown { first_value(file, &pages).ok().flatten() } else { None };
    let chunks = if file.is_remote() { cut_groups(file, Some(index))? } else { cut_pages(file, &pages)? };
    Ok((Geometry::Wkb(pages, SharedSrid::find(description, first.as_deref())), chunks))
}

/// How many of a row group's rows make a chunk, going by the size of its geometry's column and of the others.
fn chunk_len(file: &ParquetFile, group: usize, column: Option<usize>) -> usize {
    let most = most_rows_of_attributes(file, group, column).min(Chunker::FEATURES);
    let group = file.metadata.row_group(group);
    let bytes = column.and_then(|column| group.columns().get(column)).map_or(0, |chunk| chunk.uncompressed_size());
    (Chunker::BYTES / (bytes / group.num_rows().max(1)).max(1) as usize).clamp(1, most)
}

/// How many rows a chunk may have before their attributes take too much memory. It is at least 1.
fn most_rows_of_attributes(file: &ParquetFile, group: usize, geometry: Option<usize>) -> usize {
    let group = file.metadata.row_group(group);
    let mut bytes: i64 = 0;
    for (_, chunk) in group.columns().iter().enumerate().filter(|&(column, _)| Some(column) != geometry) {
        // A dictionary makes a column far smaller in the file than its values are.
        let decoded = chunk.unencoded_byte_array_data_bytes().unwrap_or(0);
        bytes = bytes.saturating_add(chunk.uncompressed_size().max(decoded));
    }
    let row_bytes = (bytes / group.num_rows().max(1)).max(1) as usize;
    (2 * Chunker::BYTES / row_bytes).max(1)
}

impl Chunks {
    fn add(&mut self, rows: Range<usize>, group: usize, chunk_len: usize) {
        self.rows.extend(rows.clone().step_by(chunk_len).map(|start| start..rows.end.min(start + chunk_len)));
        self.groups.resize(self.rows.len(), group);
    }
}

/// Cuts each row group evenly.
fn cut_groups(file: &ParquetFile, column: Option<usize>) -> Result<Chunks> {
    let mut chunks = Chunks { rows: Vec::new(), groups: Vec::new() };
    for (group, rows) in file.group_rows()?.into_iter().enumerate() {
        chunks.add(rows, group, chunk_len(file, group, column));
    }
    Ok(chunks)
}

/// Joins a column's small pages and splits its large ones.
fn cut_pages(file: &ParquetFile, pages: &ColumnPages) -> Result<Chunks> {
    let mut chunks = Chunks { rows: Vec::new(), groups: Vec::new() };
    for (group, group_rows) in pages.groups.iter().enumerate() {
        let chunk_len = chunk_len(file, group, Some(pages.column));
        let most_rows =
            (CHUNKS_IN_WHOLE_PAGE * chunk_len).min(most_rows_of_attributes(file, group, Some(pages.column)));
        let locations = match pages.locations(file, group) {
            Ok(locations) => locations,
            // Damage is an error only for a job that reads this row group, unless its very count is in doubt.
            Err(_) if group_rows.len() <= MOST_UNSEEN_ROWS => {
                chunks.add(group_rows.clone(), group, Chunker::FEATURES);
                continue;
            }
            Err(error) => return Err(error),
        };
        for page in locations {
            let rows = page.rows.clone();
            let is_same_group = chunks.groups.last() == Some(&group);
            match chunks.rows.last_mut() {
                Some(last) if is_same_group && last.len() + rows.len() <= chunk_len => last.end = rows.end,
                _ if rows.len() <= most_rows => chunks.add(rows.clone(), group, rows.len()),
                _ => chunks.add(rows, group, chunk_len),
            }
        }
    }
    Ok(chunks)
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
        let schema = self.file.metadata.file_metadata().schema_descr();
        let mut found = AttributeColumns::default();
        for (index, descriptor) in schema.columns().iter().enumerate() {
            let name = &descriptor.path().parts()[0];
            let is_first_leaf =
                index == 0 || schema.get_column_root_idx(index - 1) != schema.get_column_root_idx(index);
            if !is_first_leaf || (!matches!(self.geometry, Geometry::None) && self.description.takes_up(name)) {
                continue;
            }
            if is_flat(descriptor) {
                let column = AttributeColumn::open(&self.file, index).at(format_args!("field {name}"))?;
                found.fields.push(column.field.clone());
                found.columns.push(FieldColumn::Flat(column));
                continue;
            }
            for column in NestedColumn::open_all(&self.file, &self.chunks, index).at(format_args!("field {name}"))? {
                found.fields.push(column.field.clone());
                found.columns.push(FieldColumn::Nested(column));
            }
        }
        self.description.warn_of_others(&self.notes);
        Ok(found)
    }

    fn read_wkb(&self, pages: &ColumnPages, srid: SharedSrid, chunk: usize, out: &mut BatchBuilder) -> Result<()> {
        for slice in pages.slices(&self.file, self.chunks.rows[chunk].clone()) {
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
                    Some(PhysicalValue::Bytes(bytes)) if !bytes.is_empty() => {
                        srid.check(bytes)?;
                        wkb::parse(bytes, out)?;
                    }
                    _ => out.end_feature(Kind::Null),
                }
                Ok(())
            })?;
        }
        Ok(())
    }
}

impl Reader for GeoParquetReader {
    fn chunks(&self) -> &[Range<usize>] {
        &self.chunks.rows
    }

    fn read_geometry(&self, chunk: usize, out: &mut BatchBuilder) -> Result<()> {
        let group = self.chunks.groups[chunk];
        match &self.geometry {
            Geometry::Wkb(pages, srid) => {
                self.file.prefetch(group, &[pages.column]);
                self.read_wkb(pages, *srid, chunk, out)
            }
            Geometry::Native(column) => {
                self.file.prefetch(group, &[column.x_index, column.y_index]);
                column.read(&self.file, &self.chunks, chunk, out)
            }
            Geometry::None => bail!("it has no geometry column"),
        }
    }

    fn crs(&self) -> DeclaredCrs {
        self.description.crs.clone()
    }

    fn claimed_bounds(&self) -> Option<Rect> {
        self.description.bounds
    }

    fn fields(&self) -> Result<&[Field]> {
        Ok(&self.attributes()?.fields)
    }

    fn read_values(&self, chunk: usize, fields: &[usize]) -> Result<Vec<Column>> {
        let attributes = self.attributes()?;
        let leaves: Vec<usize> = fields.iter().flat_map(|&field| attributes.columns[field].indexes()).collect();
        self.file.prefetch(self.chunks.groups[chunk], &leaves);
        let read = |&field: &usize| {
            let column = match &attributes.columns[field] {
                FieldColumn::Flat(column) => column.read(&self.file, self.chunks.rows[chunk].clone()),
                FieldColumn::Nested(column) => column.read(&self.file, &self.chunks, chunk),
            };
            column.at(format_args!("field {}", attributes.fields[field].name))
        };
        fields.iter().map(read).collect()
    }

    fn chunk_bounds(&self, chunk: usize) -> Option<Rect> {
        self.bounds.bounds(&self.file, self.chunks.groups[chunk])
    }

    fn value_range(&self, chunk: usize, field: usize) -> Option<Column> {
        let FieldColumn::Flat(column) = &self.attributes().ok()?.columns[field] else { return None };
        column.value_range(&self.file, self.chunks.groups[chunk])
    }

    fn expect(&self, chunks: &[usize]) {
        self.file.ahead.expect(chunks.iter().map(|&chunk| self.chunks.groups[chunk]));
    }

    fn bytes_read(&self) -> Option<u64> {
        Some(self.file.bytes_used())
    }
}
