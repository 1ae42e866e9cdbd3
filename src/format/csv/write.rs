//! Rows as delimited text.

use super::TextCells;
use crate::error::Result;
use crate::format::text_writer::{self, Encoder, note_lost_crs, shape_of};
use crate::format::{Plan, Rows, Writer, wkt};
use crate::geometry::{Kind, Shape};
use crate::notes::Notes;
use crate::table::{FieldType, Names, Value};

const GEOMETRY_COLUMN: &str = "wkt";

/// Spells a row as its cells, with any geometry last, as WKT.
struct CsvEncoder {
    cells: TextCells,
}

pub fn create(plan: &Plan, delimiter: u8) -> Result<Box<dyn Writer>> {
    note_lost_crs(plan, if delimiter == b'\t' { "TSV" } else { "CSV" });
    let cells = TextCells::new(delimiter, plan.raw_text);
    let header = if plan.no_header { Vec::new() } else { header_row(plan, &cells) };
    text_writer::create(plan, header, CsvEncoder { cells }, "")
}

fn header_row(plan: &Plan, cells: &TextCells) -> Vec<u8> {
    let mut header = Vec::new();
    for (index, name) in column_names(plan).iter().enumerate() {
        if index > 0 {
            header.push(cells.delimiter);
        }
        cells.write(name, &mut header);
    }
    // GDAL opens no table whose header lacks a delimiter.
    if plan.has_geometry && plan.fields.is_empty() {
        header.push(cells.delimiter);
    }
    header.push(b'\n');
    header
}

/// A field gives way to the geometry's column, which readers find by its name.
fn column_names(plan: &Plan) -> Vec<String> {
    let mut names: Vec<String> = plan.fields.iter().map(|field| field.name.clone()).collect();
    if plan.has_geometry {
        let mut taken = Names::default();
        for name in &names {
            taken.claim(name);
        }
        for name in names.iter_mut().filter(|name| name.eq_ignore_ascii_case(GEOMETRY_COLUMN)) {
            let free = taken.claim(name);
            plan.notes.note(format_args!("the field {name} is written as {free}, since the geometry takes its name"));
            *name = free;
        }
        names.push(GEOMETRY_COLUMN.to_owned());
    }
    names
}

impl CsvEncoder {
    #[inline]
    fn write_value(&self, value: Value, out: &mut Vec<u8>) {
        match value {
            // These hold nothing to quote, and a spreadsheet would not run them.
            Value::Integer(_)
            | Value::Double(_)
            | Value::Boolean(_)
            | Value::Binary(_)
            | Value::Written(FieldType::Integer | FieldType::Decimal, _) => value.print(out),
            Value::Text(text) | Value::Written(_, text) => self.cells.write(text, out),
            Value::Date(_) | Value::Timestamp { .. } => self.write_date(value, out),
        }
    }

    fn write_date(&self, date: Value, out: &mut Vec<u8>) {
        let start = out.len();
        date.print(out);
        // A year before 0 or after 9999 has a sign, so it starts like a formula.
        if !out[start].is_ascii_digit() {
            out.truncate(start);
            self.cells.write(&date.text(), out);
        }
    }

    fn write_geometry(&self, shape: &Shape, out: &mut Vec<u8>) {
        // WKT has commas between its vertices, and nothing else that needs quotes.
        if self.cells.delimiter == b',' && shape.vertices.len() > 1 {
            out.push(b'"');
            wkt::write(shape, out);
            out.push(b'"');
        } else {
            wkt::write(shape, out);
        }
    }
}

impl Encoder for CsvEncoder {
    #[inline]
    fn row(&self, rows: &Rows, row: usize, out: &mut Vec<u8>) -> Result<()> {
        let start = out.len();
        for column in &rows.columns {
            if let Some(value) = column.get(row) {
                self.write_value(value, out);
            }
            out.push(self.cells.delimiter);
        }
        // Readers pass over a blank row, so it gets something to keep its position.
        let is_blank = out.len() - start == rows.columns.len();
        if rows.geometry.is_some() {
            let shape = shape_of(rows, row);
            if shape.kind != Kind::Null || is_blank {
                self.write_geometry(&shape, out);
            }
        } else if is_blank && rows.columns.len() < 2 {
            out.truncate(start);
            out.extend_from_slice(b"\"\"");
        } else {
            // No geometry follows the last delimiter.
            out.pop();
        }
        out.push(b'\n');
        Ok(())
    }

    fn report(&self, notes: &Notes) {
        self.cells.report(notes);
    }
}
