//! A file of WKT, one geometry a line.

use std::ops::Range;

use super::literal::parse_literal;
use super::parse::parse;
use super::srid::Srids;
use crate::error::Result;
use crate::format::lines::{filled_lines, line_at};
use crate::format::{Chunker, DeclaredCrs, Reader};
use crate::geometry::BatchBuilder;
use crate::notes::Notes;
use crate::storage::Bytes;

/// Adds the feature that one geometry's text stands for.
type ParseFn = fn(&[u8], &mut BatchBuilder) -> Result<Option<u32>>;

/// Text whose geometries have been found, but not yet parsed.
struct WktReader {
    bytes: Bytes,
    parse: ParseFn,
    chunks: Vec<Range<usize>>,
    /// Where each chunk starts in `bytes`.
    starts: Vec<usize>,
    crs: DeclaredCrs,
}

pub fn open(bytes: Bytes, notes: &Notes) -> Result<Box<dyn Reader>> {
    open_with(parse, bytes, notes)
}

/// For text that was given in place of a file's name.
pub fn open_literal(bytes: Bytes, notes: &Notes) -> Result<Box<dyn Reader>> {
    open_with(parse_literal, bytes, notes)
}

fn open_with(parse: ParseFn, bytes: Bytes, notes: &Notes) -> Result<Box<dyn Reader>> {
    let mut chunker = Chunker::default();
    let mut starts = Vec::new();
    let mut srids = Srids::default();
    for record in records(&bytes, 0) {
        srids.add(&bytes[record.clone()]).map_err(|error| error.at(line_at(&bytes, record.start)))?;
        let starts_chunk = chunker.push(record.len());
        if starts_chunk {
            starts.push(record.start);
        }
    }
    Ok(Box::new(WktReader { bytes, parse, chunks: chunker.finish(), starts, crs: srids.finish(notes) }))
}

/// Where each geometry lies, from `start` on. One runs on while a parenthesis is open, and into a line that starts with one.
fn records(text: &[u8], start: usize) -> impl Iterator<Item = Range<usize>> {
    let depth_change = |line: &Range<usize>| {
        let count = |byte| memchr::memchr_iter(byte, &text[line.clone()]).count() as isize;
        count(b'(') - count(b')')
    };
    let mut lines = filled_lines(text, start).peekable();
    std::iter::from_fn(move || {
        let mut record = lines.next()?;
        let mut depth = depth_change(&record);
        while let Some(line) = lines.next_if(|line| depth > 0 || text[line.start] == b'(') {
            depth += depth_change(&line);
            record.end = line.end;
        }
        Some(record)
    })
}

impl Reader for WktReader {
    fn chunks(&self) -> &[Range<usize>] {
        &self.chunks
    }

    fn read_geometry(&self, chunk: usize, out: &mut BatchBuilder) -> Result<()> {
        let text = &*self.bytes;
        let count = self.chunks[chunk].len();
        out.reserve(count);
        for record in records(text, self.starts[chunk]).take(count) {
            (self.parse)(&text[record.clone()], out).map_err(|error| error.at(line_at(text, record.start)))?;
        }
        Ok(())
    }

    fn crs(&self) -> DeclaredCrs {
        self.crs.clone()
    }
}
