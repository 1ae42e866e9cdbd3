//! Cutting a table into chunks of rows, and decoding a chunk on demand.

use std::ops::Range;
use std::sync::OnceLock;

use rayon::prelude::*;

use super::cell::infer_type;
use super::decode::to_utf8;
use super::formula::without_guard;
use super::header::{self, CsvHeader, Dialect};
use super::numbers::{FieldSurvey, NumberStyle, TableHabits};
use super::outline::{Outline, STRETCH_BYTES};
use super::scan::RowScanner;
use crate::error::{Context, Result};
use crate::format::tabular::{CellForm, CoordinateSurvey, GeometryColumns, Ordinates};
use crate::format::{DecimalMark, DeclaredCrs, ReadOptions, Reader, TextTable, only_point};
use crate::geometry::{BatchBuilder, Kind, Point};
use crate::message::{Message, Setting};
use crate::notes::Notes;
use crate::storage::Bytes;
use crate::table::{Column, ColumnBuilder, Field, FieldType, Value};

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
    ordinates: [Ordinates; 2],
    habits: TableHabits,
    /// The names of the fields that are kept as they were typed, in lower case.
    text_fields: Vec<String>,
    /// Whether a leading `'` is left on text that looks like a formula.
    raw_text: bool,
    /// Found when they are first asked for, as that takes a pass over the rows.
    fields: OnceLock<Result<(Vec<Field>, Vec<NumberStyle>)>>,
    notes: Notes,
}

/// `bytes` have been through [`normalise`](crate::input::text::normalise).
pub fn open(bytes: Bytes, dialect: Dialect, options: &ReadOptions, notes: &Notes) -> Result<Box<dyn Reader>> {
    let bytes = to_utf8(bytes, options.encoding.as_deref(), notes)?;
    let header = header::find(&bytes, dialect, options, notes)?;
    let is_chosen = options.cell_column().is_some();
    let Outline { chunker, starts, widths, coordinates, cells } =
        Outline::find(&bytes, &header, is_chosen, STRETCH_BYTES)?;
    let mut ordinates = [Ordinates::default(); 2];
    let crs = match header.geometry {
        GeometryColumns::Point { x, y, .. } => {
            ordinates = coordinates.ordinates(options.decimal, [&header.names[x], &header.names[y]])?;
            if dialect == Dialect::Sheet {
                ordinates = ordinates.map(Ordinates::with_decimal_points);
            }
            coordinates.finish(ordinates, options, notes)
        }
        GeometryColumns::Cells { is_lon_lat, .. } => match cells.finish(notes) {
            DeclaredCrs::Unknown if is_lon_lat => DeclaredCrs::wgs84(),
            crs => crs,
        },
    };
    // A last column with no name counts only if some row fills it.
    let width = widths.most_filled.max(header.named_width);
    Ok(Box::new(CsvReader {
        columns: (0..width).filter(|&column| !header.geometry.takes_up(column)).collect(),
        habits: habits(&header, dialect, &coordinates, options.decimal),
        bytes,
        header,
        chunks: chunker.finish(),
        starts,
        crs,
        ordinates,
        text_fields: options.text_fields.iter().map(|name| name.trim().to_lowercase()).collect(),
        raw_text: options.raw_text,
        fields: OnceLock::new(),
        notes: notes.clone(),
    }))
}

fn habits(
    header: &CsvHeader,
    dialect: Dialect,
    coordinates: &CoordinateSurvey,
    asked: Option<DecimalMark>,
) -> TableHabits {
    let is_sheet = dialect == Dialect::Sheet;
    let by_delimiter = (header.delimiter == b',' && !is_sheet).then_some(DecimalMark::Point);
    let mark = asked.or(coordinates.mark()).or(by_delimiter);
    TableHabits {
        mark,
        // A whole geometry has points in any language, so it is only weak evidence.
        leans_to_point: matches!(header.geometry, GeometryColumns::Cells { .. }),
        has_decimal_comma: header.delimiter == b';'
            || coordinates.has_decimal_comma()
            || mark == Some(DecimalMark::Comma),
        has_point_separators: !is_sheet,
    }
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

    /// `buffer` is working memory.
    #[inline]
    fn add_feature(&self, row: &RowScanner, buffer: &mut Vec<u8>, out: &mut BatchBuilder) -> Result<()> {
        let (x, y) = match self.header.geometry {
            GeometryColumns::Cells { column, .. } => return CellForm::parse(row.cell(column), buffer, out),
            GeometryColumns::Point { x, y, .. } => (x, y),
        };
        match self.coordinates(row, [x, y])? {
            Some(point) => out.point(point),
            None => out.end_feature(Kind::Null),
        }
        Ok(())
    }

    #[inline]
    fn coordinates(&self, row: &RowScanner, [x, y]: [usize; 2]) -> Result<Option<Point>> {
        let read = |axis: usize, column: usize| {
            self.ordinates[axis].read(row.cell(column)).at(format_args!("column {}", self.header.names[column]))
        };
        Ok(read(0, x)?.zip(read(1, y)?).map(|(x, y)| Point::new(x, y)))
    }

    fn schema(&self) -> Result<&(Vec<Field>, Vec<NumberStyle>)> {
        // Not `get_or_init`: a thread that waits in the survey may take up work that asks again.
        let schema = self.fields.get().unwrap_or_else(|| {
            let surveyed = self.survey();
            self.fields.get_or_init(|| surveyed)
        });
        schema.as_ref().map_err(Clone::clone)
    }

    /// Finds each field's type from all its cells.
    fn survey(&self) -> Result<(Vec<Field>, Vec<NumberStyle>)> {
        let blank = || vec![FieldSurvey::default(); self.columns.len()];
        let merge = |mut surveys: Vec<FieldSurvey>, others: Vec<FieldSurvey>| {
            for (survey, other) in surveys.iter_mut().zip(&others) {
                survey.merge(other);
            }
            Ok(surveys)
        };
        let chunks = (0..self.chunks.len()).into_par_iter();
        let surveys = chunks.map(|chunk| self.survey_chunk(chunk)).try_reduce(blank, merge)?;
        Ok(surveys.iter().zip(&self.columns).map(|(survey, &column)| self.field(survey, column)).unzip())
    }

    fn field(&self, survey: &FieldSurvey, column: usize) -> (Field, NumberStyle) {
        let name = &self.header.names[column];
        if self.text_fields.contains(&name.to_lowercase()) {
            return (Field::new(name, FieldType::Text), NumberStyle::Point);
        }
        let is_coordinate =
            matches!(self.header.geometry, GeometryColumns::Point { x, y, .. } if column == x || column == y);
        let habits = TableHabits { leans_to_point: self.habits.leans_to_point || is_coordinate, ..self.habits };
        if survey.stays_in_doubt(habits) {
            let cause = format!("field {name} is kept as text, as its numbers could have decimals or thousands");
            self.notes.note(Message::new(cause).advise("{} says which", &[Setting::Decimal]));
        }
        survey.field(name, habits)
    }

    fn survey_chunk(&self, chunk: usize) -> Result<Vec<FieldSurvey>> {
        let mut surveys = vec![FieldSurvey::default(); self.columns.len()];
        let mut buffer = String::new();
        self.each_row(chunk, |row| {
            for (survey, &column) in surveys.iter_mut().zip(&self.columns) {
                if !survey.is_text() && !row.cell(column).is_empty() {
                    survey.add(&row.cell_text(column), &mut buffer);
                }
            }
            Ok(())
        })?;
        Ok(surveys)
    }

    /// Adds a cell to the column of a field of type `kind`. `buffer` is scratch space.
    #[inline]
    fn push_cell(
        &self,
        cell: &str,
        kind: FieldType,
        style: NumberStyle,
        buffer: &mut String,
        column: &mut ColumnBuilder,
    ) {
        match kind {
            _ if cell.is_empty() => column.push_null(),
            FieldType::Text if self.raw_text => column.push(Value::Text(cell)),
            FieldType::Text => column.push(Value::Text(without_guard(cell))),
            // The survey found every cell to be of this very type, which has only one spelling but for separators.
            FieldType::Integer | FieldType::Date if !cell.contains(['.', ',']) => column.push_written(kind, cell),
            _ => {
                let (own_kind, text) = infer_type(cell, style, buffer);
                column.push_written(own_kind, text);
            }
        }
    }
}

impl TextTable for CsvReader {
    fn column_names(&self) -> &[String] {
        &self.header.names
    }

    fn visit_rows(&self, chunk: usize, visit: &mut dyn FnMut(&RowScanner) -> Result<()>) -> Result<()> {
        self.each_row(chunk, visit)
    }

    fn point_of(&self, row: &RowScanner) -> Result<Option<Point>> {
        if let GeometryColumns::Point { x, y, .. } = self.header.geometry {
            return self.coordinates(row, [x, y]);
        }
        let mut builder = BatchBuilder::new(0);
        self.add_feature(row, &mut Vec::new(), &mut builder)?;
        only_point(&builder.finish().shape(0))
    }
}

impl Reader for CsvReader {
    fn as_text_table(&self) -> Option<&dyn TextTable> {
        Some(self)
    }

    fn chunks(&self) -> &[Range<usize>] {
        &self.chunks
    }

    fn read_geometry(&self, chunk: usize, out: &mut BatchBuilder) -> Result<()> {
        out.reserve(self.chunks[chunk].len());
        let mut buffer = Vec::new();
        self.each_row(chunk, |row| self.add_feature(row, &mut buffer, out))
    }

    fn crs(&self) -> DeclaredCrs {
        self.crs.clone()
    }

    fn is_table(&self) -> bool {
        true
    }

    fn infers_types(&self) -> bool {
        true
    }

    fn fields(&self) -> Result<&[Field]> {
        Ok(&self.schema()?.0)
    }

    fn read_values(&self, chunk: usize, fields: &[usize]) -> Result<Vec<Column>> {
        if fields.is_empty() {
            return Ok(Vec::new());
        }
        let (schema, styles) = self.schema()?;
        let rows = self.chunks[chunk].len();
        let mut columns: Vec<_> = fields.iter().map(|&field| ColumnBuilder::new(&schema[field], rows)).collect();
        let mut buffer = String::new();
        self.each_row(chunk, |row| {
            for (column, &field) in columns.iter_mut().zip(fields) {
                let cell = row.cell_text(self.columns[field]);
                self.push_cell(&cell, schema[field].kind, styles[field], &mut buffer, column);
            }
            Ok(())
        })?;
        Ok(columns.into_iter().map(ColumnBuilder::finish).collect())
    }
}
