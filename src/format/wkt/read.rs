//! A file of WKT, one geometry a line.

use std::ops::Range;

use super::{Srids, parse};
use crate::error::Result;
use crate::format::lines::{filled_lines, line_at};
use crate::format::{Chunker, DeclaredCrs, Reader};
use crate::geometry::BatchBuilder;
use crate::notes::Notes;
use crate::storage::Bytes;

struct WktFile {
    bytes: Bytes,
    chunks: Vec<Range<usize>>,
    /// Where each chunk starts in `bytes`.
    starts: Vec<usize>,
    crs: DeclaredCrs,
}

pub fn open(bytes: Bytes, notes: &Notes) -> Result<Box<dyn Reader>> {
    let (mut chunker, mut starts, mut srids) = (Chunker::default(), Vec::new(), Srids::default());
    for record in records(&bytes, 0) {
        srids.add(&bytes[record.clone()]).map_err(|error| error.at(line_at(&bytes, record.start)))?;
        if chunker.push(record.len()) {
            starts.push(record.start);
        }
    }
    Ok(Box::new(WktFile { bytes, chunks: chunker.finish(), starts, crs: srids.finish(notes) }))
}

/// A geometry runs on while a parenthesis is open, and into a line that starts with one.
fn records(text: &[u8], start: usize) -> impl Iterator<Item = Range<usize>> {
    let still_open = |line: &Range<usize>| {
        let count = |byte| memchr::memchr_iter(byte, &text[line.clone()]).count() as isize;
        count(b'(') - count(b')')
    };
    let mut lines = filled_lines(text, start).peekable();
    std::iter::from_fn(move || {
        let mut record = lines.next()?;
        let mut depth = still_open(&record);
        while let Some(line) = lines.next_if(|line| depth > 0 || text[line.start] == b'(') {
            depth += still_open(&line);
            record.end = line.end;
        }
        Some(record)
    })
}

impl Reader for WktFile {
    fn chunks(&self) -> &[Range<usize>] {
        &self.chunks
    }

    fn read_geometry(&self, chunk: usize, out: &mut BatchBuilder) -> Result<()> {
        let (text, count) = (&*self.bytes, self.chunks[chunk].len());
        out.reserve(count);
        for record in records(text, self.starts[chunk]).take(count) {
            parse(&text[record.clone()], out).map_err(|error| error.at(line_at(text, record.start)))?;
        }
        Ok(())
    }

    fn crs(&self) -> DeclaredCrs {
        self.crs.clone()
    }
}
