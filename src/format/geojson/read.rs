//! Cutting a file into chunks of features, and decoding a chunk on demand.

use std::ops::Range;
use std::sync::OnceLock;

use memchr::memmem::Finder;
use rayon::prelude::*;

use super::crs::Declarations;
use super::cursor::{Cursor, Parsed};
use super::geometry::read_feature;
use super::properties::{Columns, Source, Survey};
use super::walk::Walk;
use crate::error::{Error, Result, bail};
use crate::format::{Chunker, DeclaredCrs, Reader};
use crate::geometry::BatchBuilder;
use crate::notes::Notes;
use crate::storage::Bytes;
use crate::table::{Column, Field};

/// How many chunks are surveyed at once, which bounds the memory that their names take.
const SURVEY_CHUNKS: usize = 64;

struct GeoJson {
    bytes: Bytes,
    notes: Notes,
    crs: DeclaredCrs,
    chunks: Vec<Range<usize>>,
    starts: Vec<Start>,
    schema: OnceLock<Result<(Vec<Field>, Vec<Source>)>>,
}

/// Opens GeoJSON of any form. `bytes` are UTF-8, but for the odd string in Windows-1252.
pub fn open(bytes: Bytes, notes: &Notes) -> Result<Box<dyn Reader>> {
    if bytes.trim_ascii_start().is_empty() {
        bail!("line 1: the file is empty, which is not GeoJSON");
    }
    open_sequence(bytes, notes)
}

/// As [`open`], but an empty file has no features.
pub fn open_sequence(bytes: Bytes, notes: &Notes) -> Result<Box<dyn Reader>> {
    let (mut json, mut walk) = (Cursor::new(&bytes, 0), Walk::default());
    let (mut chunker, mut starts, mut position) = (Chunker::default(), Vec::new(), 0);
    let (mut crs, crs_name) = (Declarations::default(), Finder::new("\"crs\""));
    while walk
        .advance(&mut json, &mut |value| crs.member(value))
        .map_err(|fault| fault.locate(&bytes, (position > 0 || walk.in_collection()).then_some(position)))
        .map_err(|error| first_error(&bytes, starts.last(), position, error))?
    {
        let feature = json;
        let mut pass = || {
            json.leap()?;
            let text = json.since(feature.at);
            let may_be_escaped = !walk.in_collection() && memchr::memchr(b'\\', text).is_some();
            if may_be_escaped || crs_name.find(text).is_some() { crs.feature(feature) } else { Ok(()) }
        };
        pass().map_err(|fault| first_error(&bytes, starts.last(), position, fault.locate(&bytes, Some(position))))?;
        if chunker.push(json.at - feature.at) {
            starts.push(Start { offset: feature.at, walk, position });
        }
        position += 1;
    }
    let (crs, chunks) = (crs.finish(), chunker.finish());
    Ok(Box::new(GeoJson { bytes, notes: notes.clone(), crs, chunks, starts, schema: OnceLock::new() }))
}

impl GeoJson {
    fn each_feature<'a>(&'a self, chunk: usize, read: impl FnMut(&mut Cursor<'a>) -> Parsed) -> Result<()> {
        self.starts[chunk].read(&self.bytes, self.chunks[chunk].len(), read)
    }

    fn schema(&self) -> Result<&(Vec<Field>, Vec<Source>)> {
        // Not `get_or_init`: a thread that waits in the survey may take up work that asks again.
        let schema = self.schema.get().unwrap_or_else(|| {
            let surveyed = self.survey();
            self.schema.get_or_init(|| surveyed)
        });
        schema.as_ref().map_err(Clone::clone)
    }

    fn survey(&self) -> Result<(Vec<Field>, Vec<Source>)> {
        let of_chunk = |chunk| {
            let mut survey = Survey::default();
            self.each_feature(chunk, |json| survey.feature(json)).map(|()| survey)
        };
        let mut whole = Survey::default();
        for first in (0..self.chunks.len()).step_by(SURVEY_CHUNKS) {
            let chunks = first..self.chunks.len().min(first + SURVEY_CHUNKS);
            for survey in chunks.into_par_iter().map(of_chunk).collect::<Vec<_>>() {
                whole.append(survey?);
            }
        }
        self.warn_of_encoding(whole.saw_invalid_utf8());
        Ok(whole.finish())
    }

    fn warn_of_encoding(&self, saw_invalid_utf8: bool) {
        if saw_invalid_utf8 {
            self.notes.warn("some text is not UTF-8, and was read as Windows-1252");
        }
    }
}

impl Reader for GeoJson {
    fn chunks(&self) -> &[Range<usize>] {
        &self.chunks
    }

    fn read_geometry(&self, chunk: usize, out: &mut BatchBuilder) -> Result<()> {
        self.each_feature(chunk, |json| read_feature(json, out))
    }

    fn crs(&self) -> DeclaredCrs {
        self.crs.clone()
    }

    fn fields(&self) -> Result<&[Field]> {
        Ok(&self.schema()?.0)
    }

    fn read_values(&self, chunk: usize, fields: &[usize]) -> Result<Vec<Column>> {
        if fields.is_empty() {
            return Ok(Vec::new());
        }
        let (schema, sources) = self.schema()?;
        let mut columns = Columns::new(fields.iter().map(|&field| (sources[field].clone(), &schema[field])));
        self.each_feature(chunk, |json| columns.feature(json))?;
        self.warn_of_encoding(columns.saw_invalid_utf8());
        Ok(columns.finish())
    }
}

/// A chunk's first feature.
struct Start {
    offset: usize,
    walk: Walk,
    position: usize,
}

impl Start {
    /// Gives `read` up to `count` features, each of which it must pass.
    fn read<'a>(&self, text: &'a [u8], count: usize, mut read: impl FnMut(&mut Cursor<'a>) -> Parsed) -> Result<()> {
        let (mut json, mut walk) = (Cursor::new(text, self.offset), self.walk);
        for index in 0..count {
            let mut step = || {
                if index > 0 && !walk.advance(&mut json, &mut |_| Ok(()))? {
                    return json.expected("a feature");
                }
                read(&mut json)
            };
            step().map_err(|fault| fault.locate(text, Some(self.position + index)))?;
        }
        Ok(())
    }
}

/// A stray bracket or quote trips the quick scan only further on, so look for the cause in the
/// open chunk, which ends before the feature at `end`.
fn first_error(text: &[u8], open: Option<&Start>, end: usize, error: Error) -> Error {
    let mut scratch = BatchBuilder::default();
    let check = |start: &Start| start.read(text, end - start.position, |json| read_feature(json, &mut scratch)).err();
    open.and_then(check).unwrap_or(error)
}
