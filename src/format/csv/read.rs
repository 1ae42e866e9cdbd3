//! Cutting a table into chunks of rows, and decoding a chunk on demand.

use std::ops::Range;
use std::sync::OnceLock;

use rayon::prelude::*;

use super::cell::{coordinate, typed};
use super::columns::Geometry;
use super::decode::to_utf8;
use super::formula::without_guard;
use super::header::{self, Header};
use super::scan::Scanner;
use crate::error::{Context, Result, bail};
use crate::format::wkt::{self, Srids};
use crate::format::{Chunker, DeclaredCrs, ReadOptions, Reader};
use crate::geometry::{BatchBuilder, Kind, Point, Role};
use crate::notes::Notes;
use crate::storage::Bytes;
use crate::table::{Column, ColumnBuilder, Field, FieldType};

struct Table {
    bytes: Bytes,
    header: Header,
    chunks: Vec<Range<usize>>,
    /// Where each chunk starts in `bytes`.
    starts: Vec<usize>,
    crs: DeclaredCrs,
    /// The column of each field.
    columns: Vec<usize>,
    decimal_comma: bool,
    raw_text: bool,
    fields: OnceLock<Result<Vec<Field>>>,
}

/// `bytes` have been through [`normalise`](crate::input::text::normalise).
pub fn open(bytes: Bytes, tab_by_extension: bool, options: &ReadOptions, notes: &Notes) -> Result<Box<dyn Reader>> {
    let bytes = to_utf8(bytes, options.encoding.as_deref(), notes)?;
    let header = header::find(&bytes, tab_by_extension, options)?;
    let (mut chunker, mut starts, mut srids) = (Chunker::default(), Vec::new(), Srids::default());
    let (mut width, mut decimal_comma) = (header.named, header.delimiter == b';');
    let mut row = Scanner::new(&bytes, header.delimiter, header.end);
    while row.advance()? {
        check_width(&row, &header).map_err(|error| row.locate(error))?;
        width = width.max(row.filled_width());
        match header.geometry {
            Geometry::Wkt(column) if row.cell(column).is_empty() => {}
            Geometry::Wkt(column) => srids.add(row.cell(column)).map_err(|error| row.locate(error))?,
            Geometry::Point { x, y, .. } => decimal_comma |= row.cell(x).contains(&b',') || row.cell(y).contains(&b','),
        }
        if chunker.push(row.span.len()) {
            starts.push(row.span.start);
        }
    }
    let crs = match header.geometry {
        Geometry::Point { is_lon_lat: true, .. } => DeclaredCrs::Text("EPSG:4326".to_owned()),
        _ => srids.finish(notes),
    };
    let columns = (0..width).filter(|&column| header.geometry != Geometry::Wkt(column)).collect();
    let (chunks, raw_text, fields) = (chunker.finish(), options.raw_text, OnceLock::new());
    Ok(Box::new(Table { bytes, header, chunks, starts, crs, columns, decimal_comma, raw_text, fields }))
}

fn check_width(row: &Scanner, header: &Header) -> Result<()> {
    let (found, named) = (row.width(), header.named);
    if found < named {
        bail!("the row is cut short: it has {found} of the header's {named} cells");
    }
    if row.filled_width() > header.names.len() {
        bail!("the row has {found} cells and the header {named}; a cell that holds the delimiter needs quotes");
    }
    Ok(())
}

/// `None` is the type of a column that is blank so far.
fn widen(a: Option<FieldType>, b: Option<FieldType>) -> Option<FieldType> {
    a.into_iter().chain(b).reduce(FieldType::widen)
}

impl Table {
    fn each_row(&self, chunk: usize, mut visit: impl FnMut(&Scanner) -> Result<()>) -> Result<()> {
        let mut row = Scanner::new(&self.bytes, self.header.delimiter, self.starts[chunk]);
        for _ in self.chunks[chunk].clone() {
            row.advance()?;
            visit(&row).map_err(|error| row.locate(error))?;
        }
        Ok(())
    }

    fn add_feature(&self, row: &Scanner, out: &mut BatchBuilder) -> Result<()> {
        let ordinate = |column| coordinate(row.cell(column)).at(format_args!("column {}", self.header.names[column]));
        match self.header.geometry {
            Geometry::Wkt(column) if row.cell(column).trim_ascii().is_empty() => out.end_feature(Kind::Null),
            Geometry::Wkt(column) => drop(wkt::parse(row.cell(column), out)?),
            Geometry::Point { x, y, .. } => match ordinate(x)?.zip(ordinate(y)?) {
                Some((x, y)) => {
                    out.path(Role::Point, &[Point::new(x, y)]);
                    out.end_feature(Kind::Point);
                }
                None => out.end_feature(Kind::Null),
            },
        }
        Ok(())
    }

    fn survey(&self) -> Result<Vec<Field>> {
        let blank = || vec![None; self.columns.len()];
        let of_chunk = |chunk| {
            let mut kinds = blank();
            let surveyed = self.each_row(chunk, |row| {
                for (kind, &column) in kinds.iter_mut().zip(&self.columns) {
                    if *kind != Some(FieldType::Text) && !row.cell(column).is_empty() {
                        *kind = widen(*kind, Some(typed(&row.cell_text(column), self.decimal_comma).0));
                    }
                }
                Ok(())
            });
            surveyed.map(|()| kinds)
        };
        let merge = |a: Vec<_>, b: Vec<_>| Ok(a.into_iter().zip(b).map(|(a, b)| widen(a, b)).collect());
        let kinds = (0..self.chunks.len()).into_par_iter().map(of_chunk).try_reduce(blank, merge)?;
        let field = |(&column, kind): (&usize, Option<FieldType>)| {
            Field::new(&self.header.names[column], kind.unwrap_or(FieldType::Text))
        };
        Ok(self.columns.iter().zip(kinds).map(field).collect())
    }
}

impl Reader for Table {
    fn chunks(&self) -> &[Range<usize>] {
        &self.chunks
    }

    fn read_geometry(&self, chunk: usize, out: &mut BatchBuilder) -> Result<()> {
        out.reserve(self.chunks[chunk].len());
        self.each_row(chunk, |row| self.add_feature(row, out))
    }

    fn crs(&self) -> DeclaredCrs {
        self.crs.clone()
    }

    fn fields(&self) -> Result<&[Field]> {
        // Not `get_or_init`: a thread that waits in the survey may take up work that asks again.
        let fields = self.fields.get().unwrap_or_else(|| {
            let surveyed = self.survey();
            self.fields.get_or_init(|| surveyed)
        });
        fields.as_deref().map_err(Clone::clone)
    }

    fn read_values(&self, chunk: usize, fields: &[usize]) -> Result<Vec<Column>> {
        if fields.is_empty() {
            return Ok(Vec::new());
        }
        let schema = self.fields()?;
        let mut columns: Vec<_> = fields.iter().map(|&field| ColumnBuilder::new(&schema[field], 0)).collect();
        self.each_row(chunk, |row| {
            for (column, &field) in columns.iter_mut().zip(fields) {
                let text = row.cell_text(self.columns[field]);
                match schema[field].kind {
                    _ if text.is_empty() => column.push_null(),
                    FieldType::Text => {
                        column.push_written(FieldType::Text, if self.raw_text { &text } else { without_guard(&text) });
                    }
                    _ => {
                        let (kind, text) = typed(&text, self.decimal_comma);
                        column.push_written(kind, &text);
                    }
                }
            }
            Ok(())
        })?;
        Ok(columns.into_iter().map(ColumnBuilder::finish).collect())
    }
}
