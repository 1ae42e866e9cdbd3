//! A sheet's records, gathered into features.

use std::ops::Range;

use super::record::{Record, Tag, records};
use crate::error::{Error, Result};
use crate::format::lines::line_at;
use crate::format::{Chunker, IsifClosed, ReadOptions, Reader};
use crate::geometry::{BatchBuilder, Kind, Point, Role};
use crate::notes::Notes;
use crate::storage::Bytes;
use crate::table::{Column, ColumnBuilder, Field, FieldType};

/// The z of a vertex that has none.
const NO_HEIGHT: f64 = -32769.0;

/// A feature's place in the file, and what earlier records have set for it.
#[derive(Clone, Default)]
struct Entry {
    span: Range<usize>,
    dimensions: Option<usize>,
    /// Where the `ASC/` record in force starts.
    code: Option<usize>,
}

struct Sheet {
    bytes: Bytes,
    chunks: Vec<Range<usize>>,
    /// Each chunk's first feature.
    firsts: Vec<Entry>,
    closed: IsifClosed,
    fields: [Field; 1],
}

pub fn open(bytes: Bytes, options: &ReadOptions, notes: &Notes) -> Result<Box<dyn Reader>> {
    let (mut chunker, mut firsts, mut code_type) = (Chunker::default(), Vec::new(), FieldType::Integer);
    let (mut skipped, mut lacks_dimensions, mut last_end) = (0usize, false, 0);
    let inspect = |record: &Record| match record.tag {
        Tag::Other => skipped += 1,
        Tag::Code if !is_integer_or_blank(&record.code()) => code_type = FieldType::Text,
        _ => {}
    };
    each_entry(&bytes, Entry::default(), inspect, |entry| {
        lacks_dimensions |= entry.dimensions.is_none();
        last_end = entry.span.end;
        if chunker.push(entry.span.len()) {
            firsts.push(entry);
        }
        Ok(())
    })?;
    if last_end == bytes.len() && bytes.ends_with(b",") {
        let error = Error::data("the file is cut short: it ends in a comma");
        return Err(error.at(line_at(&bytes, last_end)));
    }
    if lacks_dimensions {
        notes.warn("no DID/ record gives MO=2 or MO=3, so each vertex is taken to have 2 values");
    }
    if skipped > 0 {
        let plural = if skipped == 1 { "" } else { "s" };
        notes.warn(format_args!("skipped {skipped} record{plural} other than DID/, ASC/, LST/, CUR/ and CON/"));
    }
    let fields = [Field::new("code", code_type)];
    Ok(Box::new(Sheet { bytes, chunks: chunker.finish(), firsts, closed: options.isif_closed, fields }))
}

/// A code such as `007` stays text, to keep its zeros.
fn is_integer_or_blank(code: &str) -> bool {
    code.is_empty() || code.parse::<i64>().is_ok_and(|number| itoa::Buffer::new().format(number) == code)
}

/// Shows `inspect` each record and `visit` each feature, from the place and settings in `from`.
fn each_entry(
    text: &[u8],
    from: Entry,
    mut inspect: impl FnMut(&Record),
    mut visit: impl FnMut(Entry) -> Result<()>,
) -> Result<()> {
    let Entry { span, mut dimensions, mut code } = from;
    let mut open: Option<Entry> = None;
    for record in records(text, span.start) {
        inspect(&record);
        let misplaced = |message| record.locate(Error::data(message));
        match record.tag {
            Tag::Drawing => dimensions = record.dimensions().map_err(|error| record.locate(error))?.or(dimensions),
            Tag::Code => code = Some(record.start),
            Tag::Feature => {
                let entry = Entry { span: record.start..record.end(), dimensions, code };
                open.replace(entry).map_or(Ok(()), &mut visit)?;
            }
            Tag::Continuation => {
                open.as_mut().ok_or_else(|| misplaced("CON/ has no LST/ or CUR/ before it"))?.span.end = record.end();
            }
            Tag::Other => {}
            Tag::Missing => return Err(misplaced("not ISIF: a record must start with a tag such as DID/ or LST/")),
        }
    }
    open.map_or(Ok(()), visit)
}

impl Sheet {
    fn each_in(&self, chunk: usize, visit: impl FnMut(Entry) -> Result<()>) -> Result<()> {
        let end = self.firsts.get(chunk + 1).map_or(self.bytes.len(), |next| next.span.start);
        each_entry(&self.bytes[..end], self.firsts[chunk].clone(), |_| (), visit)
    }

    fn add_feature(&self, numbers: &[f64], dimensions: usize, out: &mut BatchBuilder) {
        let vertices = numbers.chunks_exact(dimensions);
        if vertices.clone().any(|vertex| vertex.get(2).is_some_and(|&z| z != NO_HEIGHT)) {
            out.saw_extra_ordinates();
        }
        let is_closed = || numbers[..2] == numbers[numbers.len() - dimensions..][..2];
        let (role, kind) = match vertices.len() {
            0 => (Role::Line, Kind::Null),
            1 => (Role::Point, Kind::Point),
            4.. if self.closed == IsifClosed::Polygon && is_closed() => (Role::Shell, Kind::Polygon),
            _ => (Role::Line, Kind::Line),
        };
        vertices.for_each(|vertex| out.vertex(Point::new(vertex[0], vertex[1])));
        out.end_part(role);
        out.end_feature(kind);
    }
}

impl Reader for Sheet {
    fn chunks(&self) -> &[Range<usize>] {
        &self.chunks
    }

    fn read_geometry(&self, chunk: usize, out: &mut BatchBuilder) -> Result<()> {
        let (mut buffer, mut numbers) = (Vec::new(), Vec::new());
        out.reserve(self.chunks[chunk].len());
        self.each_in(chunk, |Entry { span, dimensions, .. }| {
            numbers.clear();
            for record in records(&self.bytes[..span.end], span.start) {
                if matches!(record.tag, Tag::Feature | Tag::Continuation) {
                    record.append_numbers(&mut buffer, &mut numbers).map_err(|error| record.locate(error))?;
                }
            }
            let (count, dimensions) = (numbers.len(), dimensions.unwrap_or(2));
            if count % dimensions != 0 {
                let message = format!("{count} numbers do not make whole vertices of {dimensions} (MO={dimensions})");
                return Err(Error::data(message).at(line_at(&self.bytes, span.start)));
            }
            self.add_feature(&numbers, dimensions, out);
            Ok(())
        })
    }

    fn fields(&self) -> Result<&[Field]> {
        Ok(&self.fields)
    }

    fn read_values(&self, chunk: usize, fields: &[usize]) -> Result<Vec<Column>> {
        let (mut column, mut in_force, mut code) = (ColumnBuilder::new(&self.fields[0], 0), None, String::new());
        self.each_in(chunk, |entry| {
            if entry.code != in_force {
                in_force = entry.code;
                code =
                    in_force.and_then(|at| records(&self.bytes, at).next()).map(|asc| asc.code()).unwrap_or_default();
            }
            if code.is_empty() {
                column.push_null()
            } else {
                column.push_written(self.fields[0].kind, &code)
            }
            Ok(())
        })?;
        Ok(vec![column.finish(); fields.len()])
    }
}
