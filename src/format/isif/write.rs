//! Points, lines and single rings as a sheet.

use crate::error::{Result, bail};
use crate::format::text_writer::{self, Encoder, Tally, expect_bare_geometry, note_lost_crs, shape_of};
use crate::format::{Plan, Rows, Writer};
use crate::geometry::Role;
use crate::notes::Notes;
use crate::table::number::write_coordinate;

/// A record ends with the vertex that passes this many bytes, and `CON/` carries on.
const RECORD_BYTES: usize = 48;

struct Sheet {
    code_column: Option<usize>,
    closed_lines: Tally,
}

pub fn create(plan: &Plan) -> Result<Box<dyn Writer>> {
    let code_column = plan.fields.iter().position(|field| field.name.eq_ignore_ascii_case("code"));
    expect_bare_geometry(plan, "ISIF", code_column.map(|column| &plan.fields[column]))?;
    note_lost_crs(plan, "ISIF");
    text_writer::create(plan, b"DID/MO=2\n".into(), Sheet { code_column, closed_lines: Tally::default() }, "")
}

impl Encoder for Sheet {
    fn row(&self, rows: &Rows, row: usize, out: &mut Vec<u8>) -> Result<()> {
        let shape = shape_of(rows, row);
        let unfit = match shape.parts.len() {
            0 => Some("a null or empty geometry"),
            1 => None,
            _ if shape.members().count() == 1 => Some("a polygon with a hole"),
            _ => Some("a geometry of several parts"),
        };
        if let Some(unfit) = unfit {
            bail!("ISIF cannot hold {unfit}; choose another --format");
        }
        if let Some(column) = self.code_column {
            let code = rows.columns[column].get(row).map(|value| value.text()).unwrap_or_default();
            if code.contains(char::is_control) || code.trim_ascii() != code {
                bail!("ISIF cannot hold the code {code:?}, for its blanks or line breaks; choose another --format");
            }
            out.extend(b"ASC/".iter().chain(code.as_bytes()).chain(b"\n"));
        }
        let is_line = shape.role(0) == Role::Line;
        if is_line && matches!(shape.vertices, [first, _, _, .., last] if first == last) {
            self.closed_lines.add();
        }
        let mut record_start = out.len();
        out.extend_from_slice(if is_line { b"LST/OP," } else { b"LST/" });
        for (index, vertex) in shape.vertices.iter().enumerate() {
            if out.len() - record_start > RECORD_BYTES {
                record_start = out.len() + 1;
                out.extend_from_slice(b"\nCON/");
            } else if index > 0 {
                out.push(b',');
            }
            write_coordinate(out, vertex.x);
            out.push(b',');
            write_coordinate(out, vertex.y);
        }
        out.push(b'\n');
        Ok(())
    }

    fn report(&self, notes: &Notes) {
        self.closed_lines.warn(notes, "closed line", "will read back as an area, unless with --isif-closed line");
    }
}
