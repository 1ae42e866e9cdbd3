//! Cutting a table into chunks of rows, and decoding a chunk on demand.

use std::ops::Range;
use std::sync::OnceLock;

use rayon::prelude::*;

use super::cell::{coordinate, infer_type};
use super::columns::GeometryColumns;
use super::decode::to_utf8;
use super::formula::without_guard;
use super::header::{self, CsvHeader};
use super::outline::{Outline, STRETCH_BYTES};
use super::scan::RowScanner;
use crate::error::{Context, Result};
use crate::format::wkt;
use crate::format::{DeclaredCrs, ReadOptions, Reader};
use crate::geometry::{BatchBuilder, Kind, Point};
use crate::notes::Notes;
use crate::storage::Bytes;
use crate::table::{Column, ColumnBuilder, Field, FieldType, TypeSurvey, Value};

/// A table whose rows have been counted and checked for their width.
struct CsvReader {
    bytes: Bytes,
    header: CsvHeader,
    chunks: Vec<Range<usize>>,
    /// Where each chunk starts in `bytes`.
    starts: Vec<usize>,
    crs: DeclaredCrs,
    /// The column of each field.
    columns: Vec<usize>,
    /// Whether `1,5` in a field is a number.
    decimal_comma: bool,
    /// Whether a leading `'` is left on text that looks like a formula.
    raw_text: bool,
    /// Found when they are first asked for, as that takes a pass over the rows.
    fields: OnceLock<Result<Vec<Field>>>,
}

/// `bytes` have been through [`normalise`](crate::input::text::normalise).
pub fn open(bytes: Bytes, tab_by_extension: bool, options: &ReadOptions, notes: &Notes) -> Result<Box<dyn Reader>> {
    let bytes = to_utf8(bytes, options.encoding.as_deref(), notes)?;
    let header = header::find(&bytes, tab_by_extension, options)?;
    let Outline { chunker, starts, width, has_decimal_comma, srids } = Outline::find(&bytes, &header, STRETCH_BYTES)?;
    // A last column with no name counts only if some row fills it.
    let width = width.max(header.named_width);
    let decimal_comma = has_decimal_comma || header.delimiter == b';';
    let crs = match header.geometry {
        GeometryColumns::Point { is_lon_lat: true, .. } => DeclaredCrs::Text("EPSG:4326".to_owned()),
        _ => srids.finish(notes),
    };
    let columns = (0..width).filter(|&column| header.geometry != GeometryColumns::Wkt(column)).collect();
    Ok(Box::new(CsvReader {
        bytes,
        header,
        chunks: chunker.finish(),
        starts,
        crs,
        columns,
        decimal_comma,
        raw_text: options.raw_text,
        fields: OnceLock::new(),
    }))
}

impl CsvReader {
    /// Shows `visit` each row of a chunk, and adds the line to its errors.
    fn each_row(&self, chunk: usize, mut visit: impl FnMut(&RowScanner) -> Result<()>) -> Result<()> {
        let mut row = RowScanner::new(&self.bytes, self.header.delimiter, self.starts[chunk]);
        for _ in self.chunks[chunk].clone() {
            row.advance()?;
            visit(&row).map_err(|error| row.locate(error))?;
        }
        Ok(())
    }

    fn add_feature(&self, row: &RowScanner, out: &mut BatchBuilder) -> Result<()> {
        match self.header.geometry {
            GeometryColumns::Wkt(column) if row.cell(column).trim_ascii().is_empty() => out.end_feature(Kind::Null),
            GeometryColumns::Wkt(column) => {
                wkt::parse(row.cell(column), out)?;
            }
            GeometryColumns::Point { x, y, .. } => match (self.ordinate(row, x)?, self.ordinate(row, y)?) {
                (Some(x), Some(y)) => out.point(Point::new(x, y)),
                _ => out.end_feature(Kind::Null),
            },
        }
        Ok(())
    }

    #[inline]
    fn ordinate(&self, row: &RowScanner, column: usize) -> Result<Option<f64>> {
        coordinate(row.cell(column)).at(format_args!("column {}", self.header.names[column]))
    }

    /// Finds each field's type from all its cells.
    fn survey(&self) -> Result<Vec<Field>> {
        let blank = || vec![TypeSurvey::default(); self.columns.len()];
        let merge = |mut surveys: Vec<TypeSurvey>, others: Vec<TypeSurvey>| {
            for (survey, other) in surveys.iter_mut().zip(&others) {
                survey.merge(other);
            }
            Ok(surveys)
        };
        let chunks = (0..self.chunks.len()).into_par_iter();
        let surveys = chunks.map(|chunk| self.survey_chunk(chunk)).try_reduce(blank, merge)?;
        let names = self.columns.iter().map(|&column| &self.header.names[column]);
        Ok(surveys.iter().zip(names).map(|(survey, name)| survey.field(name)).collect())
    }

    fn survey_chunk(&self, chunk: usize) -> Result<Vec<TypeSurvey>> {
        let mut surveys = vec![TypeSurvey::default(); self.columns.len()];
        let mut buffer = String::new();
        self.each_row(chunk, |row| {
            for (survey, &column) in surveys.iter_mut().zip(&self.columns) {
                // No type is wider than text, so no further cell can change it.
                if survey.kind() == Some(FieldType::Text) || row.cell(column).is_empty() {
                    continue;
                }
                let cell = row.cell_text(column);
                let (kind, text) = infer_type(&cell, self.decimal_comma, &mut buffer);
                survey.add(Value::Written(kind, text));
            }
            Ok(())
        })?;
        Ok(surveys)
    }

    /// Adds a cell to the column of a field of type `kind`. `buffer` is scratch space.
    #[inline]
    fn push_cell(&self, cell: &str, kind: FieldType, buffer: &mut String, column: &mut ColumnBuilder) {
        match kind {
            _ if cell.is_empty() => column.push_null(),
            FieldType::Text if self.raw_text => column.push(Value::Text(cell)),
            FieldType::Text => column.push(Value::Text(without_guard(cell))),
            // The survey found every cell to be of this very type, which has only one spelling.
            FieldType::Integer | FieldType::Date => column.push_written(kind, cell),
            _ => {
                let (own_kind, text) = infer_type(cell, self.decimal_comma, buffer);
                column.push_written(own_kind, text);
            }
        }
    }
}

impl Reader for CsvReader {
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
        let rows = self.chunks[chunk].len();
        let mut columns: Vec<_> = fields.iter().map(|&field| ColumnBuilder::new(&schema[field], rows)).collect();
        let mut buffer = String::new();
        self.each_row(chunk, |row| {
            for (column, &field) in columns.iter_mut().zip(fields) {
                let cell = row.cell_text(self.columns[field]);
                self.push_cell(&cell, schema[field].kind, &mut buffer, column);
            }
            Ok(())
        })?;
        Ok(columns.into_iter().map(ColumnBuilder::finish).collect())
    }
}
