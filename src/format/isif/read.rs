//! A sheet's records, gathered into features.

use std::ops::Range;

use super::record::{IsifRecord, Tag, records};
use crate::error::{Error, Result};
use crate::format::lines::line_at;
use crate::format::{Chunker, IsifClosed, ReadOptions, Reader};
use crate::geometry::{BatchBuilder, Kind, Point, Role};
use crate::notes::Notes;
use crate::storage::Bytes;
use crate::table::{Column, ColumnBuilder, Field, FieldType, TypeSurvey};

/// The z of a vertex that has none.
const NO_HEIGHT: f64 = -32769.0;

/// A feature's place in the file, and what earlier records have set for it.
#[derive(Clone, Default)]
struct FeatureEntry {
    /// From its first record to its last `CON/`.
    span: Range<usize>,
    /// How many values a vertex has, if a `DID/` record has said.
    dimensions: Option<usize>,
    /// Where the `ASC/` record in force starts.
    code: Option<usize>,
}

/// A sheet whose features have been counted.
struct IsifReader {
    bytes: Bytes,
    chunks: Vec<Range<usize>>,
    /// Each chunk's first feature.
    firsts: Vec<FeatureEntry>,
    closed: IsifClosed,
    /// The one field, `code`.
    fields: [Field; 1],
}

pub fn open(bytes: Bytes, options: &ReadOptions, notes: &Notes) -> Result<Box<dyn Reader>> {
    let mut skipped = 0usize;
    // The field is of integers until a code is not one, even in a sheet with no codes.
    let mut codes = TypeSurvey::default();
    codes.add_type(FieldType::Integer);
    let inspect = |record: &IsifRecord| match record.tag {
        Tag::Other => skipped += 1,
        Tag::Code if !is_integer_or_blank(&record.code()) => codes.add_type(FieldType::Text),
        _ => {}
    };

    let mut chunker = Chunker::default();
    let mut firsts = Vec::new();
    let mut lacks_dimensions = false;
    let mut last_end = 0;
    each_entry(&bytes, FeatureEntry::default(), inspect, |entry| {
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
    let fields = [codes.field("code")];
    Ok(Box::new(IsifReader { bytes, chunks: chunker.finish(), firsts, closed: options.isif_closed, fields }))
}

/// A code such as `007` stays text, to keep its zeros.
fn is_integer_or_blank(code: &str) -> bool {
    code.is_empty() || code.parse::<i64>().is_ok_and(|number| itoa::Buffer::new().format(number) == code)
}

/// Shows `inspect` each record and `visit` each feature, from the place and settings in `from`.
fn each_entry(
    text: &[u8],
    from: FeatureEntry,
    mut inspect: impl FnMut(&IsifRecord),
    mut visit: impl FnMut(FeatureEntry) -> Result<()>,
) -> Result<()> {
    let FeatureEntry { span, mut dimensions, mut code } = from;
    // A feature is whole only when the next one starts, as a `CON/` may follow other records.
    let mut open: Option<FeatureEntry> = None;
    for record in records(text, span.start) {
        inspect(&record);
        let misplaced = |cause| Err(record.locate(Error::data(cause)));
        match record.tag {
            Tag::Drawing => {
                let stated = record.dimensions().map_err(|error| record.locate(error))?;
                dimensions = stated.or(dimensions);
            }
            Tag::Code => code = Some(record.start),
            Tag::Feature => {
                let entry = FeatureEntry { span: record.start..record.end(), dimensions, code };
                if let Some(finished) = open.replace(entry) {
                    visit(finished)?;
                }
            }
            Tag::Continuation => match &mut open {
                Some(entry) => entry.span.end = record.end(),
                None => return misplaced("CON/ has no LST/ or CUR/ before it"),
            },
            Tag::Other => {}
            Tag::Missing => return misplaced("not ISIF: a record must start with a tag such as DID/ or LST/"),
        }
    }
    match open {
        Some(last) => visit(last),
        None => Ok(()),
    }
}

impl IsifReader {
    /// Shows `visit` each feature of a chunk.
    fn each_in(&self, chunk: usize, visit: impl FnMut(FeatureEntry) -> Result<()>) -> Result<()> {
        let end = self.firsts.get(chunk + 1).map_or(self.bytes.len(), |next| next.span.start);
        each_entry(&self.bytes[..end], self.firsts[chunk].clone(), |_| (), visit)
    }

    /// The code of the `ASC/` record that starts at this offset.
    fn code_at(&self, offset: usize) -> String {
        records(&self.bytes, offset).next().map(|record| record.code()).unwrap_or_default()
    }

    /// `numbers` are whole vertices, of `dimensions` values each.
    fn add_feature(&self, numbers: &[f64], dimensions: usize, out: &mut BatchBuilder) {
        let vertices = numbers.chunks_exact(dimensions);
        if vertices.clone().any(|vertex| vertex.get(2).is_some_and(|&z| z != NO_HEIGHT)) {
            out.saw_extra_ordinates();
        }
        let is_closed = || {
            let last_vertex = &numbers[numbers.len() - dimensions..];
            numbers[..2] == last_vertex[..2]
        };
        let (role, kind) = match vertices.len() {
            0 => (Role::Line, Kind::Null),
            1 => (Role::Point, Kind::Point),
            4.. if self.closed == IsifClosed::Polygon && is_closed() => (Role::Shell, Kind::Polygon),
            _ => (Role::Line, Kind::Line),
        };
        for vertex in vertices {
            out.vertex(Point::new(vertex[0], vertex[1]));
        }
        out.end_part(role);
        out.end_feature(kind);
    }
}

impl Reader for IsifReader {
    fn chunks(&self) -> &[Range<usize>] {
        &self.chunks
    }

    fn read_geometry(&self, chunk: usize, out: &mut BatchBuilder) -> Result<()> {
        let mut buffer = Vec::new();
        let mut numbers = Vec::new();
        out.reserve(self.chunks[chunk].len());
        self.each_in(chunk, |FeatureEntry { span, dimensions, .. }| {
            numbers.clear();
            for record in records(&self.bytes[..span.end], span.start) {
                if matches!(record.tag, Tag::Feature | Tag::Continuation) {
                    record.append_numbers(&mut buffer, &mut numbers).map_err(|error| record.locate(error))?;
                }
            }
            let count = numbers.len();
            let dimensions = dimensions.unwrap_or(2);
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
        let field = &self.fields[0];
        let mut column = ColumnBuilder::new(field, self.chunks[chunk].len());
        // Features come in runs with one code, which is read once for each run.
        let mut code_offset = None;
        let mut code = String::new();
        self.each_in(chunk, |entry| {
            if entry.code != code_offset {
                code_offset = entry.code;
                code = code_offset.map(|offset| self.code_at(offset)).unwrap_or_default();
            }
            if code.is_empty() {
                column.push_null();
            } else {
                column.push_written(field.kind, &code);
            }
            Ok(())
        })?;
        Ok(vec![column.finish(); fields.len()])
    }
}
