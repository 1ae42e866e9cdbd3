//! Points, lines and single rings as a sheet.

use crate::error::{Error, Result};
use crate::format::text_writer::{self, Encoder, Tally, expect_bare_geometry, note_lost_crs, shape_of};
use crate::format::{Plan, Rows, Writer};
use crate::geometry::{Point, Role};
use crate::message::Setting;
use crate::notes::Notes;
use crate::table::Value;
use crate::table::number::write_coordinate;

/// A record ends with the vertex that passes this many bytes, and `CON/` carries on.
const RECORD_BYTES: usize = 48;

/// Spells a row as an `ASC/` record, if there are codes, and the records of one path.
struct IsifEncoder {
    /// The field named `code`.
    code_column: Option<usize>,
    /// The lines that end where they start, which the format cannot tell from rings.
    closed_lines: Tally,
}

pub fn create(plan: &Plan) -> Result<Box<dyn Writer>> {
    let code_column = plan.fields.iter().position(|field| field.name.eq_ignore_ascii_case("code"));
    expect_bare_geometry(plan, "ISIF", code_column.map(|column| &plan.fields[column]))?;
    note_lost_crs(plan, "ISIF");
    text_writer::create(plan, b"DID/MO=2\n".into(), IsifEncoder { code_column, closed_lines: Tally::default() }, "")
}

impl Encoder for IsifEncoder {
    fn row(&self, rows: &Rows, row: usize, out: &mut Vec<u8>) -> Result<()> {
        let shape = shape_of(rows, row);
        match shape.parts.len() {
            0 => return Err(cannot_hold("a null or empty geometry")),
            1 => {}
            _ if shape.members().count() == 1 => return Err(cannot_hold("a polygon with a hole")),
            _ => return Err(cannot_hold("a geometry of several parts")),
        }
        if let Some(column) = self.code_column {
            write_code(rows.columns[column].get(row), out)?;
        }
        let is_line = shape.role(0) == Role::Line;
        if is_line && matches!(shape.vertices, [first, _, _, .., last] if first == last) {
            self.closed_lines.add();
        }
        write_path(if is_line { b"LST/OP," } else { b"LST/" }, shape.vertices, out);
        Ok(())
    }

    fn report(&self, notes: &Notes) {
        if let Some(message) = self.closed_lines.message("closed line", "will read back as an area") {
            notes.warn(message.advise("read with {=line} to keep lines", &[Setting::IsifClosed]));
        }
    }
}

fn cannot_hold(what: &str) -> Error {
    Error::data(format_args!("ISIF cannot hold {what}")).advise("choose another {}", &[Setting::Format])
}

/// A null is an empty record, which ends the code before it.
fn write_code(code: Option<Value>, out: &mut Vec<u8>) -> Result<()> {
    // Only text can hold what a reader would trim, or take for the record's end.
    if let Some(Value::Text(text) | Value::Written(_, text)) = code
        && (text.contains(char::is_control) || text.trim_ascii() != text)
    {
        return Err(cannot_hold(&format!("the code {text:?}, for its blanks or line breaks")));
    }
    out.extend_from_slice(b"ASC/");
    if let Some(code) = code {
        code.print(out);
    }
    out.push(b'\n');
    Ok(())
}

/// Writes a record that starts with `opening`, and as many `CON/` records as the vertices need.
fn write_path(opening: &[u8], vertices: &[Point], out: &mut Vec<u8>) {
    let mut record_start = out.len();
    out.extend_from_slice(opening);
    for (index, vertex) in vertices.iter().enumerate() {
        if out.len() - record_start > RECORD_BYTES {
            out.push(b'\n');
            record_start = out.len();
            out.extend_from_slice(b"CON/");
        } else if index > 0 {
            out.push(b',');
        }
        write_coordinate(out, vertex.x);
        out.push(b',');
        write_coordinate(out, vertex.y);
    }
    out.push(b'\n');
}
