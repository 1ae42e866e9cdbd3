//! Cutting a file into chunks of features, and decoding a chunk on demand.

use std::ops::Range;
use std::sync::OnceLock;

use memchr::memmem::Finder;
use rayon::prelude::*;

use super::crs::CrsMembers;
use super::cursor::{Cursor, Parsed};
use super::geometry::read_feature;
use super::place::{Places, find_place};
use super::properties::{PropertyColumns, PropertySchema, PropertySurvey};
use super::single::SingleGeometry;
use super::walk::FeatureWalk;
use crate::error::{Error, Result};
use crate::format::{Chunker, DeclaredCrs, Reader};
use crate::geometry::BatchBuilder;
use crate::notes::Notes;
use crate::storage::Bytes;
use crate::table::{Column, Field};

/// How many chunks are surveyed at once, which bounds the memory that their names take.
const SURVEY_CHUNKS: usize = 64;

/// A file whose features have been found, but not yet checked inside.
struct GeoJsonReader {
    bytes: Bytes,
    notes: Notes,
    crs: DeclaredCrs,
    /// `None` unless some feature has a `place`.
    places: Option<Places>,
    chunks: Vec<Range<usize>>,
    starts: Vec<ChunkStart>,
    /// Found when it is first asked for, as that takes a pass over the features.
    schema: OnceLock<Result<PropertySchema>>,
}

/// Opens GeoJSON of any form. `bytes` are UTF-8, but for the odd string in Windows-1252.
pub fn open(bytes: Bytes, notes: &Notes) -> Result<Box<dyn Reader>> {
    if bytes.trim_ascii_start().is_empty() {
        return Err(Error::data("the file is empty, which is not GeoJSON").at("line 1"));
    }
    if let Some(single) = SingleGeometry::parse(&bytes) {
        return Ok(Box::new(single));
    }
    open_sequence(bytes, notes)
}

/// As [`open`], but an empty file has no features.
pub fn open_sequence(bytes: Bytes, notes: &Notes) -> Result<Box<dyn Reader>> {
    Ok(Box::new(GeoJsonReader::new(bytes, notes)?))
}

/// For features that were made from a format which is always in WGS 84.
pub fn open_lon_lat(bytes: Bytes, notes: &Notes) -> Result<Box<dyn Reader>> {
    Ok(Box::new(GeoJsonReader { crs: DeclaredCrs::wgs84(), ..GeoJsonReader::new(bytes, notes)? }))
}

/// Adds the one geometry or feature in a table's cell.
pub fn parse_geometry(cell: &[u8], out: &mut BatchBuilder) -> Result<()> {
    let mut json = Cursor::new(cell, 0);
    let mut read = || {
        read_feature(&mut json, out)?;
        if json.peek().is_some() { json.expected("the end of the geometry") } else { Ok(()) }
    };
    read().map_err(|error| error.unplaced())
}

/// What the `crs` member of such a cell names.
pub fn crs_of_geometry(cell: &[u8]) -> Result<Option<String>> {
    let mut members = CrsMembers::named(b"crs");
    if memchr::memmem::find(cell, b"\"crs\"").is_some() {
        members.add_feature(Cursor::new(cell, 0)).map_err(|error| error.unplaced())?;
    }
    Ok(members.finish())
}

/// The quick first pass over a file, which finds the features by their brackets, and any CRS.
struct FeatureScan<'a> {
    text: &'a [u8],
    json: Cursor<'a>,
    walk: FeatureWalk,
    /// How many features have been passed, and so the position of the next.
    position: usize,
    chunker: Chunker,
    starts: Vec<ChunkStart>,
    crs: CrsMembers<'a>,
    crs_finder: Finder<'static>,
    /// The CRS of the features' `place`.
    place_crs: CrsMembers<'a>,
    place_finder: Finder<'static>,
    has_places: bool,
    /// Whether a server says that it had more features than it sent.
    is_partial: bool,
}

impl<'a> FeatureScan<'a> {
    fn new(text: &'a [u8]) -> Self {
        Self {
            text,
            json: Cursor::new(text, 0),
            walk: FeatureWalk::default(),
            position: 0,
            chunker: Chunker::default(),
            starts: Vec::new(),
            crs: CrsMembers::named(b"crs"),
            place_crs: CrsMembers::named(b"coordRefSys"),
            place_finder: Finder::new("\"place\""),
            has_places: false,
            is_partial: false,
            crs_finder: Finder::new("\"crs\""),
        }
    }

    fn run(&mut self) -> Result<()> {
        while self.find_feature()? {
            let offset = self.json.at;
            self.pass_feature().map_err(|error| error.locate(self.text, Some(self.position)))?;
            if self.chunker.push(self.json.at - offset) {
                self.starts.push(ChunkStart { offset, walk: self.walk, position: self.position });
            }
            self.position += 1;
        }
        Ok(())
    }

    /// Moves to the next feature, and says whether there is one.
    fn find_feature(&mut self) -> Result<bool> {
        let found = self.walk.advance(&mut self.json, &mut |name, value| match name {
            b"crs" => self.crs.add_member(value),
            b"coordRefSys" => self.place_crs.add_member(value),
            _ => says_partial(name, value).map(|is_partial| self.is_partial |= is_partial),
        });
        found.map_err(|error| {
            let is_among_features = self.position > 0 || self.walk.in_collection();
            error.locate(self.text, is_among_features.then_some(self.position))
        })
    }

    /// Looks inside the feature only if it may have a `crs` or a `place`.
    fn pass_feature(&mut self) -> Parsed {
        let feature = self.json;
        self.json.skip_unchecked()?;
        let text = self.json.since(feature.at);
        // The member's name could be spelled with an escape. That is allowed for only outside a collection,
        // where a feature has no other place to name its CRS.
        let may_be_escaped = !self.walk.in_collection() && memchr::memchr(b'\\', text).is_some();
        if may_be_escaped || self.crs_finder.find(text).is_some() {
            self.crs.add_feature(feature)?;
        }
        if self.place_finder.find(text).is_some() && find_place(feature)?.is_some() {
            self.has_places = true;
            self.place_crs.add_feature(feature)?;
        }
        Ok(())
    }

    /// A stray bracket or quote trips this scan only further on, so the cause of a failure is
    /// looked for in the features of the last chunk.
    fn earlier_error(&self) -> Option<Error> {
        let start = self.starts.last()?;
        let mut scratch = BatchBuilder::default();
        start.read(self.text, self.position - start.position, |json| read_feature(json, &mut scratch)).err()
    }
}

/// Whether this member of a collection is how an ArcGIS server says that it has held features back.
fn says_partial(name: &[u8], mut value: Cursor) -> Parsed<bool> {
    const FLAG: &[u8] = b"exceededTransferLimit";
    let mut is_partial = name == FLAG && value.eat_word("true");
    if name == b"properties" && value.peek() == Some(b'{') {
        value.members("an object", |json, name| {
            is_partial |= *name.word() == *FLAG && { *json }.eat_word("true");
            json.skip_unchecked()
        })?;
    }
    Ok(is_partial)
}

impl GeoJsonReader {
    fn new(bytes: Bytes, notes: &Notes) -> Result<Self> {
        let mut scan = FeatureScan::new(&bytes);
        if let Err(error) = scan.run() {
            return Err(scan.earlier_error().unwrap_or(error));
        }
        if scan.is_partial {
            notes.warn("the download is partial: the server says exceededTransferLimit, so it has more features");
        }
        let place_crs = scan.has_places.then(|| scan.place_crs.finish().unwrap_or_else(|| "CRS84".to_owned()));
        let places = place_crs.as_deref().map(Places::new);
        let crs = place_crs.or(scan.crs.finish()).map_or(DeclaredCrs::LonLatIfItFits, DeclaredCrs::Text);
        let chunks = scan.chunker.finish();
        let starts = scan.starts;
        Ok(Self { bytes, notes: notes.clone(), crs, places, chunks, starts, schema: OnceLock::new() })
    }

    fn each_feature<'a>(&'a self, chunk: usize, read: impl FnMut(&mut Cursor<'a>) -> Parsed) -> Result<()> {
        self.starts[chunk].read(&self.bytes, self.chunks[chunk].len(), read)
    }

    fn schema(&self) -> Result<&PropertySchema> {
        // Not `get_or_init`: a thread that waits in the survey may take up work that asks again.
        let schema = self.schema.get().unwrap_or_else(|| {
            let surveyed = self.survey();
            self.schema.get_or_init(|| surveyed)
        });
        schema.as_ref().map_err(Clone::clone)
    }

    fn survey(&self) -> Result<PropertySchema> {
        let mut whole = PropertySurvey::default();
        for first in (0..self.chunks.len()).step_by(SURVEY_CHUNKS) {
            let chunks = first..self.chunks.len().min(first + SURVEY_CHUNKS);
            let surveys: Vec<_> = chunks.into_par_iter().map(|chunk| self.survey_chunk(chunk)).collect();
            // In order, so that the fields are as the file first names them.
            for survey in surveys {
                whole.append(survey?);
            }
        }
        self.warn_of_encoding(whole.saw_invalid_utf8());
        Ok(whole.finish())
    }

    fn survey_chunk(&self, chunk: usize) -> Result<PropertySurvey<'_>> {
        let mut survey = PropertySurvey::default();
        self.each_feature(chunk, |json| survey.add_feature(json))?;
        Ok(survey)
    }

    fn warn_of_encoding(&self, saw_invalid_utf8: bool) {
        if saw_invalid_utf8 {
            self.notes.warn("some text is not UTF-8, and was read as Windows-1252");
        }
    }
}

impl Reader for GeoJsonReader {
    fn chunks(&self) -> &[Range<usize>] {
        &self.chunks
    }

    fn read_geometry(&self, chunk: usize, out: &mut BatchBuilder) -> Result<()> {
        match &self.places {
            Some(places) => self.each_feature(chunk, |json| places.read_feature(json, out)),
            None => self.each_feature(chunk, |json| read_feature(json, out)),
        }
    }

    fn crs(&self) -> DeclaredCrs {
        self.crs.clone()
    }

    fn fields(&self) -> Result<&[Field]> {
        Ok(&self.schema()?.fields)
    }

    fn read_values(&self, chunk: usize, fields: &[usize]) -> Result<Vec<Column>> {
        if fields.is_empty() {
            return Ok(Vec::new());
        }
        let mut columns = PropertyColumns::new(self.schema()?, fields, self.chunks[chunk].len());
        self.each_feature(chunk, |json| columns.add_feature(json))?;
        self.warn_of_encoding(columns.saw_invalid_utf8());
        Ok(columns.finish())
    }
}

/// A chunk's first feature.
struct ChunkStart {
    /// Where it is in the file.
    offset: usize,
    /// What encloses it.
    walk: FeatureWalk,
    /// Its position in the layer.
    position: usize,
}

impl ChunkStart {
    /// Gives `read` the first `count` features, each of which it must pass.
    fn read<'a>(&self, text: &'a [u8], count: usize, mut read: impl FnMut(&mut Cursor<'a>) -> Parsed) -> Result<()> {
        let mut json = Cursor::new(text, self.offset);
        let mut walk = self.walk;
        for index in 0..count {
            let mut read_next = || {
                // Any `crs` member on the way was taken in when the file was opened.
                if index > 0 && !walk.advance(&mut json, &mut |_, _| Ok(()))? {
                    return json.expected("a feature");
                }
                read(&mut json)
            };
            read_next().map_err(|error| error.locate(text, Some(self.position + index)))?;
        }
        Ok(())
    }
}
