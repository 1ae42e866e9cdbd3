//! Holding rows back in a temporary file, in SQLite's own types, until their table can be declared.
//!
//! The declaration depends on every row: on the types of geometry, on whether `fid` rises, and on whether
//! a field has a value that only text can hold, such as NaN.

use std::io::Write;
use std::sync::Mutex;

use rusqlite::types::ValueRef;

use super::{blob, time};
use crate::error::{Context, Error, Result, bail};
use crate::format::{Append, Rows};
use crate::geometry::{Kind, Rect, Shape};
use crate::parallel::lock;
use crate::storage::{Bytes, Spool};
use crate::table::time::instant;
use crate::table::{Column, Field, FieldType, Value};

// A staged value is one of these tags, and then either eight bytes, or a length and that many bytes.
const NULL: u8 = 0;
const INTEGER: u8 = 1;
const REAL: u8 = 2;
const TEXT: u8 = 3;
const BLOB: u8 = 4;
/// Comes before a value. See [`StagedCell::as_written`].
const AS_WRITTEN: u8 = 5;

/// The most bytes that SQLite takes in a value.
const LARGEST_VALUE: usize = 1_000_000_000;
/// Staged rows leave memory in runs of this many bytes, once they have been read.
const RELEASE_BYTES: usize = 32 << 20;

/// What is true of at least one of a field's values.
#[derive(Clone, Copy, Default)]
pub struct FieldFindings {
    /// A NaN, which SQLite would turn into a null, or a time that is not on the calendar.
    pub needs_text: bool,
    /// A time with an offset from UTC, which is not stored.
    pub has_offset: bool,
}

/// What some rows hold, as a whole.
pub struct Findings {
    pub fields: Vec<FieldFindings>,
    /// Each type of geometry, once.
    pub kinds: Vec<Kind>,
    pub bounds: Rect,
}

impl Findings {
    fn new(field_count: usize) -> Self {
        Self { fields: vec![FieldFindings::default(); field_count], kinds: Vec::new(), bounds: Rect::EMPTY }
    }

    fn add_geometry(&mut self, kind: Kind, bounds: &Rect) {
        self.bounds = self.bounds.union(bounds);
        if !self.kinds.contains(&kind) {
            self.kinds.push(kind);
        }
    }

    fn merge(&mut self, other: &Self) {
        for (mine, theirs) in self.fields.iter_mut().zip(&other.fields) {
            mine.needs_text |= theirs.needs_text;
            mine.has_offset |= theirs.has_offset;
        }
        for &kind in &other.kinds {
            self.add_geometry(kind, &other.bounds);
        }
    }
}

/// Takes rows from many threads. Each row becomes a cell for each field, and then one for any geometry.
pub struct Staging {
    fields: Vec<Field>,
    has_geometry: bool,
    srs_id: i32,
    spooled: Mutex<SpooledRows>,
}

/// The rows so far.
struct SpooledRows {
    cells: Spool,
    count: usize,
    findings: Findings,
}

impl Staging {
    pub fn new(fields: &[Field], has_geometry: bool, srs_id: i32) -> Self {
        let spooled = SpooledRows { cells: Spool::default(), count: 0, findings: Findings::new(fields.len()) };
        Self { fields: fields.to_vec(), has_geometry, srs_id, spooled: Mutex::new(spooled) }
    }

    pub fn prepare(&self, rows: Rows) -> Result<Append<'_>> {
        let mut cells = Vec::new();
        let mut findings = Findings::new(self.fields.len());
        for row in 0..rows.len {
            for (index, (field, column)) in self.fields.iter().zip(&rows.columns).enumerate() {
                let staged = stage_value(field, column, row, &mut findings.fields[index], &mut cells);
                staged.at(format_args!("field {}", field.name))?;
            }
            if let Some(batch) = &rows.geometry {
                self.stage_geometry(&batch.shape(row), &mut findings, &mut cells)?;
            }
        }
        let count = rows.len;
        Ok(Box::new(move || {
            let mut spooled = lock(&self.spooled);
            spooled.findings.merge(&findings);
            spooled.count += count;
            Ok(spooled.cells.write_all(&cells)?)
        }))
    }

    fn stage_geometry(&self, shape: &Shape, findings: &mut Findings, out: &mut Vec<u8>) -> Result<()> {
        if shape.kind == Kind::Null {
            out.push(NULL);
            return Ok(());
        }
        findings.add_geometry(shape.kind, &shape.bounds);
        push_bytes(BLOB, out, |out| blob::write(shape, self.srs_id, out))
    }

    pub fn finish(self) -> Result<StagedRows> {
        let SpooledRows { cells, count, findings } = self.spooled.into_inner().map_err(Error::data)?;
        let width = self.fields.len() + usize::from(self.has_geometry);
        Ok(StagedRows { cells: cells.finish()?, count, width, findings })
    }
}

fn stage_value(field: &Field, column: &Column, row: usize, found: &mut FieldFindings, out: &mut Vec<u8>) -> Result<()> {
    // Only a time as it was written still has its offset.
    let value = if field.kind == FieldType::DateTime { column.get(row) } else { column.typed(row) };
    match value {
        None => out.push(NULL),
        Some(Value::Boolean(flag)) => push_number(INTEGER, i64::from(flag).to_le_bytes(), out),
        Some(Value::Integer(integer)) => push_number(INTEGER, integer.to_le_bytes(), out),
        Some(Value::Double(number)) => {
            found.needs_text |= number.is_nan();
            if let Some(written @ Value::Written(..)) = column.get(row) {
                push_bytes(AS_WRITTEN, out, |out| written.print(out))?;
            }
            push_number(REAL, number.to_le_bytes(), out);
        }
        Some(Value::Binary(bytes)) => push_bytes(BLOB, out, |out| out.extend_from_slice(bytes))?,
        Some(Value::Timestamp { time, utc }) => push_bytes(TEXT, out, |out| time::write_stored(time, utc, out))?,
        Some(Value::Written(_, text)) => stage_written_time(field, text, found, out)?,
        Some(value @ (Value::Text(_) | Value::Date(_))) => push_bytes(TEXT, out, |out| value.print(out))?,
    }
    Ok(())
}

/// A field of times may be held as text only because some have a zone and some do not, which a DATETIME allows.
/// So it is not known up front whether the column will be TEXT.
fn stage_written_time(field: &Field, text: &str, found: &mut FieldFindings, out: &mut Vec<u8>) -> Result<()> {
    let Some((time, offset)) = instant(text) else {
        found.needs_text = true;
        return push_bytes(TEXT, out, |out| out.extend_from_slice(text.as_bytes()));
    };
    found.has_offset |= offset.is_some_and(|seconds| seconds != 0);
    if field.is_held_as_text() {
        push_bytes(AS_WRITTEN, out, |out| out.extend_from_slice(text.as_bytes()))?;
    }
    push_bytes(TEXT, out, |out| time::write_stored(time, offset.is_some(), out))
}

fn push_number(tag: u8, bytes: [u8; 8], out: &mut Vec<u8>) {
    out.push(tag);
    out.extend(bytes);
}

/// Adds the tag, a length, and whatever `write` appends.
fn push_bytes(tag: u8, out: &mut Vec<u8>, write: impl FnOnce(&mut Vec<u8>)) -> Result<()> {
    out.extend([tag, 0, 0, 0, 0]);
    let start = out.len();
    write(out);
    let len = out.len() - start;
    if len > LARGEST_VALUE {
        bail!("a value of {len} bytes is more than the format holds");
    }
    out[start - 4..start].copy_from_slice(&(len as u32).to_le_bytes());
    Ok(())
}

/// One value of a staged row.
pub struct StagedCell<'a> {
    /// For a column of its field's usual type.
    pub value: ValueRef<'a>,
    /// For a column that has to be TEXT instead, where `value` would not print as its file had it.
    pub as_written: Option<&'a [u8]>,
}

/// Every row of the table.
pub struct StagedRows {
    cells: Bytes,
    count: usize,
    /// The cells in a row.
    width: usize,
    pub findings: Findings,
}

impl StagedRows {
    pub fn each_row(&self, mut take: impl FnMut(&[StagedCell]) -> Result<()>) -> Result<()> {
        let mut rest = &*self.cells;
        let mut row = Vec::with_capacity(self.width);
        let mut released = 0;
        for _ in 0..self.count {
            row.clear();
            for _ in 0..self.width {
                let Some(cell) = take_cell(&mut rest) else { bail!("a temporary file was cut short") };
                row.push(cell);
            }
            take(&row)?;
            let end = self.cells.len() - rest.len();
            if end - released >= RELEASE_BYTES || rest.is_empty() {
                self.cells.release(released..end);
                released = end;
            }
        }
        Ok(())
    }
}

fn take_cell<'a>(rest: &mut &'a [u8]) -> Option<StagedCell<'a>> {
    let mut tag = *rest.split_off_first()?;
    let mut as_written = None;
    if tag == AS_WRITTEN {
        as_written = Some(take_bytes(rest)?);
        tag = *rest.split_off_first()?;
    }
    let value = match tag {
        INTEGER => ValueRef::Integer(i64::from_le_bytes(take_array(rest)?)),
        REAL => ValueRef::Real(f64::from_le_bytes(take_array(rest)?)),
        TEXT => ValueRef::Text(take_bytes(rest)?),
        BLOB => ValueRef::Blob(take_bytes(rest)?),
        _ => ValueRef::Null,
    };
    Some(StagedCell { value, as_written })
}

fn take_bytes<'a>(rest: &mut &'a [u8]) -> Option<&'a [u8]> {
    let len = u32::from_le_bytes(take_array(rest)?);
    rest.split_off(..len as usize)
}

fn take_array<const N: usize>(rest: &mut &[u8]) -> Option<[u8; N]> {
    rest.split_off(..N)?.try_into().ok()
}
