//! Feeding a writer from plain values, for the formats' tests.

use super::{Rows, Writer};
use crate::error::Result;
use crate::geometry::Batch;
use crate::table::{Column, ColumnBuilder, Field, FieldType, TypeSurvey, Value};

/// Each field's name, type and values, as `a|null|c`.
pub fn table(given: &[(&str, FieldType, &str)]) -> (Vec<Field>, Vec<Column>) {
    given.iter().map(|&(name, kind, cells)| field_and_column(name, kind, cells.split('|'))).unzip()
}

/// A field that is surveyed as a reader of text would do it, and its values. The text `null` is a null.
pub fn field_and_column<'a>(name: &str, kind: FieldType, texts: impl Iterator<Item = &'a str>) -> (Field, Column) {
    let values: Vec<_> = texts.map(|text| (text != "null").then_some(Value::Written(kind, text))).collect();
    let mut survey = TypeSurvey::default();
    survey.add_type(kind);
    for &value in values.iter().flatten() {
        survey.add(value);
    }
    let field = survey.field(name);
    let mut column = ColumnBuilder::new(&field, values.len());
    for value in values {
        column.push_option(value);
    }
    (field, column.finish())
}

/// Writes the rows, if there are any, and finishes the file.
pub fn write_rows(writer: Box<dyn Writer>, columns: Vec<Column>, geometry: Option<Batch>) -> Result<()> {
    let len = geometry.as_ref().map(Batch::len).or(columns.first().map(Column::len)).unwrap_or(0);
    if len > 0 {
        let append = writer.prepare(Rows { len, columns, geometry })?;
        append()?;
    }
    writer.finish()
}
