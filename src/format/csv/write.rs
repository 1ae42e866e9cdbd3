//! Rows as delimited text, quoted as in RFC 4180.

use super::formula::needs_guard;
use crate::error::Result;
use crate::format::text_writer::{self, Encoder, Tally, note_lost_crs, shape_of};
use crate::format::{Plan, Rows, Writer, wkt};
use crate::geometry::{Kind, Shape};
use crate::notes::Notes;
use crate::table::{FieldType, Names, Value};

const GEOMETRY_COLUMN: &str = "wkt";

struct Table {
    delimiter: u8,
    raw_text: bool,
    guarded: Tally,
}

pub fn create(plan: &Plan, delimiter: u8) -> Result<Box<dyn Writer>> {
    note_lost_crs(plan, if delimiter == b'\t' { "TSV" } else { "CSV" });
    let (table, mut header) = (Table { delimiter, raw_text: plan.raw_text, guarded: Tally::default() }, Vec::new());
    if !plan.no_header {
        for (index, name) in column_names(plan).iter().enumerate() {
            header.extend((index > 0).then_some(delimiter));
            table.write_text(name, &mut header);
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
    fn write_text(&self, text: &str, out: &mut Vec<u8>) {
        let (guard, bytes) = (!self.raw_text && needs_guard(text), text.as_bytes());
        // Blanks at either end would be taken for padding.
        let quote = bytes.trim_ascii().len() < bytes.len()
            || bytes.iter().any(|&byte| byte == self.delimiter || matches!(byte, b'"' | b'\n' | b'\r'));
        out.extend(quote.then_some(b'"'));
        if guard {
            self.guarded.add();
            out.push(b'\'');
        }
        if !quote {
            return out.extend_from_slice(bytes);
        }
        for piece in bytes.split_inclusive(|&byte| byte == b'"') {
            out.extend_from_slice(piece);
            out.extend(piece.ends_with(b"\"").then_some(b'"'));
        }
        out.push(b'"');
    }

    fn write_geometry(&self, shape: &Shape, out: &mut Vec<u8>) {
        let quote = self.delimiter == b',' && shape.vertices.len() > 1;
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
                Some(Value { kind: FieldType::Integer | FieldType::Decimal, text }) => {
                    out.extend_from_slice(text.as_bytes());
                }
                Some(value) => self.write_text(value.text, out),
            }
            out.push(self.delimiter);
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
        let rest = "got a leading ' to keep a spreadsheet from running the text; --raw-text turns this off";
        self.guarded.warn(notes, "cell", rest);
    }
}
