//! Rows as delimited text.

use super::TextCells;
use crate::error::Result;
use crate::format::text_writer::{self, Encoder, note_lost_crs, shape_of};
use crate::format::{Plan, Rows, Writer, wkt};
use crate::geometry::{Kind, Shape};
use crate::notes::Notes;
use crate::table::{FieldType, Names};

const GEOMETRY_COLUMN: &str = "wkt";

struct Table(TextCells);

pub fn create(plan: &Plan, delimiter: u8) -> Result<Box<dyn Writer>> {
    note_lost_crs(plan, if delimiter == b'\t' { "TSV" } else { "CSV" });
    let (table, mut header) = (Table(TextCells::new(delimiter, plan.raw_text)), Vec::new());
    if !plan.no_header {
        for (index, name) in column_names(plan).iter().enumerate() {
            header.extend((index > 0).then_some(delimiter));
            table.0.write(name, &mut header);
        }
        // GDAL opens no table whose header lacks a delimiter.
        header.extend((plan.has_geometry && plan.fields.is_empty()).then_some(delimiter));
        header.push(b'\n');
    }
    text_writer::create(plan, header, table, "")
}

/// A field gives way to the geometry's column, which readers find by its name.
fn column_names(plan: &Plan) -> Vec<String> {
    let mut names: Vec<String> = plan.fields.iter().map(|field| field.name.clone()).collect();
    if plan.has_geometry {
        let mut taken = Names::default();
        names.iter().for_each(|name| drop(taken.claim(name)));
        for name in names.iter_mut().filter(|name| name.eq_ignore_ascii_case(GEOMETRY_COLUMN)) {
            let free = taken.claim(name);
            plan.notes.note(format_args!("the field {name} is written as {free}, since the geometry takes its name"));
            *name = free;
        }
        names.push(GEOMETRY_COLUMN.to_owned());
    }
    names
}

impl Table {
    fn write_geometry(&self, shape: &Shape, out: &mut Vec<u8>) {
        let quote = self.0.delimiter == b',' && shape.vertices.len() > 1;
        out.extend(quote.then_some(b'"'));
        wkt::write(shape, out);
        out.extend(quote.then_some(b'"'));
    }
}

impl Encoder for Table {
    #[inline]
    fn row(&self, rows: &Rows, row: usize, out: &mut Vec<u8>) -> Result<()> {
        let start = out.len();
        for column in &rows.columns {
            match column.get(row) {
                None => {}
                Some(value) if matches!(value.kind(), FieldType::Integer | FieldType::Decimal) => value.print(out),
                Some(value) => self.0.write(&value.text(), out),
            }
            out.push(self.0.delimiter);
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
            out.pop();
        }
        out.push(b'\n');
        Ok(())
    }

    fn report(&self, notes: &Notes) {
        self.0.report(notes);
    }
}
