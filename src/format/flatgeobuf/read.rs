//! Reading FlatGeobuf straight from its mapped bytes, or by ranges with the help of its index.
//!
//! Each flatbuffer is verified before any of it is read, so damage is an error and never a panic.

use std::ops::Range;
use std::sync::OnceLock;

use flatbuffers::{InvalidFlatbuffer, VerifierOptions};
use flatgeobuf::packed_r_tree::PackedRTree;
use flatgeobuf::{ColumnType, Feature, GeometryType, Header};

use super::indexed::IndexedChunks;
use super::{MAGIC, geometry, properties};
use crate::error::{Error, Result, bail};
use crate::format::{Chunker, DeclaredCrs, MAX_NESTING, Reader};
use crate::geometry::{BatchBuilder, Kind, Rect};
use crate::notes::Notes;
use crate::storage::{Bytes, Ranged};
use crate::table::{Column, ColumnBuilder, Field, TypeSurvey, Value};

/// An open FlatGeobuf file.
struct FlatGeobufReader {
    chunks: Vec<Range<usize>>,
    places: ChunkPlaces,
    /// `Unknown` if each feature names its own.
    geometry_type: GeometryType,
    crs: DeclaredCrs,
    bounds: Option<Rect>,
    column_names: Vec<String>,
    column_types: Vec<ColumnType>,
    /// Found when they are first wanted.
    fields: OnceLock<Result<Vec<Field>>>,
}

/// Where the chunks' bytes are.
enum ChunkPlaces {
    /// The whole file, and the byte at which each chunk starts.
    Whole(Bytes, Vec<usize>),
    Indexed(IndexedChunks),
}

pub fn open(bytes: Bytes, notes: &Notes) -> Result<Box<dyn Reader>> {
    open_ranged(bytes.into(), notes)
}

/// A remote file with no index is fetched whole.
pub fn open_ranged(content: Ranged, notes: &Notes) -> Result<Box<dyn Reader>> {
    let start = |len: usize| content.stretch(0..len.min(content.len())).map(|stretch| stretch.bytes);
    let head = start(MAGIC.len() + size_of::<u32>())?;
    check_magic(&head)?;
    let header_len = head[MAGIC.len()..].first_chunk().map_or(0, |&len| u32::from_le_bytes(len) as usize);
    let head = start(MAGIC.len() + size_of::<u32>() + header_len)?;
    let Some(buffer) = buffer_at(&head, MAGIC.len()) else { bail!("the file is cut short in its header") };
    let header = flatgeobuf::size_prefixed_root_as_header_with_opts(&verifier_limits(buffer), buffer)
        .map_err(|fault| corrupt("header", fault))?;
    if header.has_t() || header.has_tm() {
        notes.note("the times at its vertices are not read");
    }
    // Zero stands for a count that was not known.
    let claimed = header.features_count();
    if claimed > content.len() as u64 {
        bail!("the file is cut short: its header lists {claimed} features");
    }
    let claimed = claimed as usize;
    let index_start = MAGIC.len() + buffer.len();
    let index = index_start..index_start + index_size(claimed, header.index_node_size())?;
    let (chunks, places) = if content.is_remote() && !index.is_empty() {
        let indexed = IndexedChunks::open(content.clone(), index, claimed, header.index_node_size().into())?;
        (indexed.positions(), ChunkPlaces::Indexed(indexed))
    } else {
        let bytes = start(content.len())?;
        let (chunks, offsets) = cut_into_chunks(&bytes, index.end, claimed)?;
        (chunks, ChunkPlaces::Whole(bytes, offsets))
    };
    let columns = || header.columns().into_iter().flatten();
    Ok(Box::new(FlatGeobufReader {
        geometry_type: header.geometry_type(),
        crs: declared_crs(header),
        bounds: if chunks.is_empty() { None } else { claimed_bounds(header) },
        column_names: columns().map(|column| column.name().to_owned()).collect(),
        column_types: columns().map(|column| column.type_()).collect(),
        fields: OnceLock::new(),
        chunks,
        places,
    }))
}

fn check_magic(bytes: &[u8]) -> Result<()> {
    match bytes.first_chunk::<8>() {
        // Any patch level will do.
        Some(magic) if magic[..7] == MAGIC[..7] => Ok(()),
        Some([b'f', b'g', b'b', version, ..]) if *version != MAGIC[3] => {
            bail!("FlatGeobuf version {version} is not supported, only 3")
        }
        None if MAGIC.starts_with(bytes) => bail!("the file is cut short in its header"),
        _ => bail!("not a FlatGeobuf file: it does not start with `fgb`"),
    }
}

/// The flatbuffer at `offset`, with the length in front of it.
pub(super) fn buffer_at(bytes: &[u8], offset: usize) -> Option<&[u8]> {
    let rest = bytes.get(offset..)?;
    let len = u32::from_le_bytes(*rest.first_chunk()?) as usize;
    rest.get(..len.checked_add(4)?)
}

/// Tables may share their content, so a small buffer could otherwise stand for a vast one.
fn verifier_limits(buffer: &[u8]) -> VerifierOptions {
    let max_apparent_size = buffer.len().saturating_mul(16);
    VerifierOptions { max_depth: MAX_NESTING + 2, max_tables: buffer.len(), max_apparent_size, ..Default::default() }
}

fn corrupt(what: &str, fault: InvalidFlatbuffer) -> Error {
    if fault == InvalidFlatbuffer::DepthLimitReached {
        return Error::data(format_args!("collections nest more than {MAX_NESTING} deep"));
    }
    Error::data(format_args!("the {what} is corrupt: {}", fault.to_string().lines().next().unwrap_or_default()))
}

/// The bytes that the spatial index takes. The crate would panic on the cases that are settled here.
fn index_size(features: usize, node_size: u16) -> Result<usize> {
    if features == 0 || node_size == 0 {
        return Ok(0);
    }
    if node_size == 1 {
        bail!("the header is corrupt: its index has one entry a node");
    }
    Ok(PackedRTree::index_size(features, node_size))
}

/// Steps through the features from `offset`. Gives the chunks, and the byte at which each starts.
fn cut_into_chunks(bytes: &[u8], mut offset: usize, claimed: usize) -> Result<(Vec<Range<usize>>, Vec<usize>)> {
    let mut chunker = Chunker::default();
    let mut offsets = Vec::new();
    let mut count = 0;
    while offset < bytes.len() || count < claimed {
        if count == claimed && claimed > 0 {
            bail!("the file is corrupt: it goes on after the {claimed} features that its header lists");
        }
        let Some(buffer) = buffer_at(bytes, offset) else {
            return Err(Error::data("the file is cut short").at(format_args!("feature {count}")));
        };
        let starts_chunk = chunker.push(buffer.len());
        if starts_chunk {
            offsets.push(offset);
        }
        offset += buffer.len();
        count += 1;
    }
    Ok((chunker.finish(), offsets))
}

fn claimed_bounds(header: Header) -> Option<Rect> {
    let envelope = header.envelope().filter(|envelope| envelope.len() == 4)?;
    let bounds: Rect = bytemuck::pod_read_unaligned(envelope.bytes());
    let is_length = |side: f64| (0.0..f64::INFINITY).contains(&side);
    (is_length(bounds.width()) && is_length(bounds.height())).then_some(bounds)
}

/// WKT comes first: it still serves when the code is not one that is known here.
fn declared_crs(header: Header) -> DeclaredCrs {
    let Some(crs) = header.crs() else { return DeclaredCrs::Unknown };
    let is_filled = |text: &&str| !text.trim().is_empty();
    if let Some(wkt) = crs.wkt().filter(is_filled) {
        return DeclaredCrs::Text(wkt.to_owned());
    }
    let authority = crs.org().filter(is_filled).unwrap_or("EPSG");
    if crs.code() != 0 {
        return DeclaredCrs::Text(format!("{authority}:{}", crs.code()));
    }
    match crs.code_string().filter(is_filled) {
        Some(code) => DeclaredCrs::Text(format!("{authority}:{code}")),
        None => DeclaredCrs::Unknown,
    }
}

impl FlatGeobufReader {
    /// `bytes` are the chunk's.
    fn each_feature<'a>(
        &self,
        bytes: &'a [u8],
        chunk: usize,
        mut visit: impl FnMut(Feature<'a>) -> Result<()>,
    ) -> Result<()> {
        let mut offset = 0;
        for position in self.chunks[chunk].clone() {
            let buffer = buffer_at(bytes, offset).unwrap_or_default();
            offset += buffer.len();
            flatgeobuf::size_prefixed_root_as_feature_with_opts(&verifier_limits(buffer), buffer)
                .map_err(|fault| corrupt("feature", fault))
                .and_then(&mut visit)
                .map_err(|error| error.at(format_args!("feature {position}")))?;
        }
        Ok(())
    }

    /// From the chunk's first byte on.
    fn chunk_bytes(&self, chunk: usize) -> Result<Bytes> {
        match &self.places {
            ChunkPlaces::Whole(bytes, offsets) => Ok(bytes.clone().skip(offsets[chunk])),
            ChunkPlaces::Indexed(indexed) => indexed.bytes_of(chunk),
        }
    }

    /// Hands over each feature's value of each of `columns`, with that column's place in `columns`.
    fn each_value(&self, chunk: usize, columns: &[usize], mut take: impl FnMut(usize, Option<Value>)) -> Result<()> {
        let bytes = self.chunk_bytes(chunk)?;
        let mut cells = vec![None; self.column_types.len()];
        let mut buffer = String::new();
        self.each_feature(&bytes, chunk, |feature| {
            self.refuse_own_columns(feature)?;
            let stored = feature.properties().map_or(&[][..], |stored| stored.bytes());
            properties::split(stored, &self.column_types, &mut cells)?;
            for (place, &column) in columns.iter().enumerate() {
                let value = match cells[column] {
                    Some(cell) => Some(properties::read(cell, self.column_types[column], &mut buffer)?),
                    None => None,
                };
                take(place, value);
            }
            Ok(())
        })
    }

    /// A feature may repeat the header's columns, but not have others.
    fn refuse_own_columns(&self, feature: Feature) -> Result<()> {
        let Some(own) = feature.columns().filter(|own| !own.is_empty()) else { return Ok(()) };
        let in_header = self.column_names.iter().map(String::as_str).zip(self.column_types.iter().copied());
        if !own.iter().map(|column| (column.name(), column.type_())).eq(in_header) {
            bail!("it has columns of its own, and only those in the header can be read");
        }
        Ok(())
    }

    fn find_fields(&self) -> Result<Vec<Field>> {
        // A file that declares its columns only in its features must not pass for one with no fields.
        if !self.chunks.is_empty() && self.column_names.is_empty() {
            self.each_feature(&self.chunk_bytes(0)?, 0, |feature| self.refuse_own_columns(feature))?;
        }
        let surveys = self.survey_columns()?;
        let field = |(column, survey): (usize, &TypeSurvey)| {
            let name = &self.column_names[column];
            match survey.kind() {
                Some(_) => survey.field(name),
                None => Field::new(name, properties::field_type(self.column_types[column])),
            }
        };
        Ok(surveys.iter().enumerate().map(field).collect())
    }

    /// One survey for each column. It is empty for a column whose type settles its field.
    fn survey_columns(&self) -> Result<Vec<TypeSurvey>> {
        let types = &self.column_types;
        let mut surveys = vec![TypeSurvey::default(); types.len()];
        let unsettled: Vec<usize> =
            (0..types.len()).filter(|&column| properties::needs_survey(types[column])).collect();
        if unsettled.is_empty() {
            return Ok(surveys);
        }
        for chunk in 0..self.chunks.len() {
            self.each_value(chunk, &unsettled, |place, value| {
                if let Some(value) = value {
                    surveys[unsettled[place]].add(value);
                }
            })?;
        }
        Ok(surveys)
    }
}

impl Reader for FlatGeobufReader {
    fn chunks(&self) -> &[Range<usize>] {
        &self.chunks
    }

    fn read_geometry(&self, chunk: usize, out: &mut BatchBuilder) -> Result<()> {
        out.reserve(self.chunks[chunk].len());
        self.each_feature(&self.chunk_bytes(chunk)?, chunk, |feature| {
            match feature.geometry() {
                Some(geometry) => geometry::read(geometry, self.geometry_type, out)?,
                None => out.end_feature(Kind::Null),
            }
            Ok(())
        })
    }

    fn crs(&self) -> DeclaredCrs {
        self.crs.clone()
    }

    fn claimed_bounds(&self) -> Option<Rect> {
        self.bounds
    }

    fn fields(&self) -> Result<&[Field]> {
        self.fields.get_or_init(|| self.find_fields()).as_deref().map_err(Error::clone)
    }

    fn read_values(&self, chunk: usize, fields: &[usize]) -> Result<Vec<Column>> {
        let all_fields = self.fields()?;
        let rows = self.chunks[chunk].len();
        let mut columns: Vec<_> = fields.iter().map(|&field| ColumnBuilder::new(&all_fields[field], rows)).collect();
        self.each_value(chunk, fields, |place, value| columns[place].push_option(value))?;
        Ok(columns.into_iter().map(ColumnBuilder::finish).collect())
    }

    fn chunk_bounds(&self, chunk: usize) -> Option<Rect> {
        let ChunkPlaces::Indexed(indexed) = &self.places else { return None };
        Some(indexed.bounds[chunk])
    }

    fn expect(&self, chunks: &[usize]) {
        if let ChunkPlaces::Indexed(indexed) = &self.places {
            indexed.ahead.expect(chunks.iter().copied());
        }
    }
}
