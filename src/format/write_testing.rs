//! Feeding a writer from plain values, for the formats' tests.

use super::{Rows, Writer};
use crate::error::Result;
use crate::geometry::Batch;
use crate::table::{Column, ColumnBuilder, Field, FieldType, TypeSurvey, Value};

/// Each field's name, type and values, as `a|null|c`.
pub fn table(given: &[(&str, FieldType, &str)]) -> (Vec<Field>, Vec<Column>) {
    let field = |&(name, kind, cells): &(&str, FieldType, &str)| {
        let values = || cells.split('|').map(|text| (text != "null").then_some(Value::Written(kind, text)));
        let mut survey = TypeSurvey::default();
        survey.add_type(kind);
        values().flatten().for_each(|value| survey.add(value));
        let field = survey.field(name);
        let mut column = ColumnBuilder::new(&field, 0);
        values().for_each(|value| column.push_option(value));
        (field, column.finish())
    };
    given.iter().map(field).unzip()
}

pub fn write_rows(writer: Box<dyn Writer>, columns: Vec<Column>, geometry: Option<Batch>) -> Result<()> {
    let len = geometry.as_ref().map(Batch::len).or(columns.first().map(Column::len)).unwrap_or(0);
    if len > 0 {
        writer.prepare(Rows { len, columns, geometry })?()?;
    }
    writer.finish()
}
