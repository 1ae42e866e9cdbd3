//! Reading FlatGeobuf straight from its mapped bytes.

use std::ops::Range;
use std::sync::OnceLock;

use flatbuffers::VerifierOptions;
use flatgeobuf::packed_r_tree::PackedRTree;
use flatgeobuf::{ColumnType, Feature, GeometryType, Header};

use super::{MAGIC, geometry, properties};
use crate::error::{Error, Result, bail};
use crate::format::{Chunker, DeclaredCrs, MAX_NESTING, Reader};
use crate::geometry::{BatchBuilder, Kind, Rect};
use crate::notes::Notes;
use crate::storage::Bytes;
use crate::table::{Column, ColumnBuilder, Field, FieldType};

struct FlatGeobuf {
    bytes: Bytes,
    chunks: Vec<Range<usize>>,
    /// Where each chunk starts.
    offsets: Vec<usize>,
    geometry_type: GeometryType,
    crs: DeclaredCrs,
    bounds: Option<Rect>,
    names: Vec<String>,
    types: Vec<ColumnType>,
    fields: OnceLock<Result<Vec<Field>>>,
}

/// The flatbuffer at `offset`, with the length in front of it.
fn buffer_at(bytes: &[u8], offset: usize) -> Option<&[u8]> {
    let rest = bytes.get(offset..)?;
    rest.get(..(u32::from_le_bytes(*rest.first_chunk()?) as usize).checked_add(4)?)
}

/// Tables may share their content, so a small buffer could otherwise stand for a vast one.
fn limits(buffer: &[u8]) -> VerifierOptions {
    let max_apparent_size = buffer.len().saturating_mul(16);
    VerifierOptions { max_depth: MAX_NESTING + 2, max_tables: buffer.len(), max_apparent_size, ..Default::default() }
}

fn corrupt(what: &str, fault: flatbuffers::InvalidFlatbuffer) -> Error {
    if fault == flatbuffers::InvalidFlatbuffer::DepthLimitReached {
        return Error::data(format_args!("collections nest more than {MAX_NESTING} deep"));
    }
    Error::data(format_args!("the {what} is corrupt: {}", fault.to_string().lines().next().unwrap_or_default()))
}

pub fn open(bytes: Bytes, notes: &Notes) -> Result<Box<dyn Reader>> {
    match bytes.first_chunk::<8>() {
        Some(magic) if magic[..7] == MAGIC[..7] => {}
        Some([b'f', b'g', b'b', version, ..]) if *version != MAGIC[3] => {
            bail!("FlatGeobuf version {version} is not supported, only 3")
        }
        None if MAGIC.starts_with(&bytes) => bail!("the file is cut short in its header"),
        _ => bail!("not a FlatGeobuf file: it does not start with `fgb`"),
    }
    let Some(buffer) = buffer_at(&bytes, MAGIC.len()) else { bail!("the file is cut short in its header") };
    let header = flatgeobuf::size_prefixed_root_as_header_with_opts(&limits(buffer), buffer)
        .map_err(|fault| corrupt("header", fault))?;
    if header.has_t() || header.has_tm() {
        notes.note("the times at its vertices are not read");
    }
    // Zero stands for a count that was not known.
    let claimed = header.features_count();
    if claimed > bytes.len() as u64 {
        bail!("the file is cut short: its header lists {claimed} features");
    }
    let index_size = match (claimed, header.index_node_size()) {
        (0, _) | (_, 0) => 0,
        (_, 1) => bail!("the header is corrupt: its index has one entry a node"),
        (_, node_size) => PackedRTree::index_size(claimed as usize, node_size),
    };
    let (chunks, offsets) = walk(&bytes, MAGIC.len() + buffer.len() + index_size, claimed as usize)?;
    let envelope = header.envelope().filter(|envelope| envelope.len() == 4 && !chunks.is_empty());
    let bounds = envelope.map(|envelope| bytemuck::pod_read_unaligned::<Rect>(envelope.bytes()));
    let bounds = bounds
        .filter(|bounds| [bounds.width(), bounds.height()].iter().all(|side| (0.0..f64::INFINITY).contains(side)));
    let (names, types) =
        header.columns().into_iter().flatten().map(|column| (column.name().to_owned(), column.type_())).unzip();
    let (geometry_type, crs) = (header.geometry_type(), declared_crs(header));
    Ok(Box::new(FlatGeobuf {
        bytes,
        chunks,
        offsets,
        geometry_type,
        crs,
        bounds,
        names,
        types,
        fields: OnceLock::new(),
    }))
}

fn walk(bytes: &[u8], mut offset: usize, claimed: usize) -> Result<(Vec<Range<usize>>, Vec<usize>)> {
    let (mut chunker, mut offsets, mut count) = (Chunker::default(), Vec::new(), 0);
    while offset < bytes.len() || count < claimed {
        if count == claimed && claimed > 0 {
            bail!("the file is corrupt: it goes on after the {claimed} features that its header lists");
        }
        let Some(buffer) = buffer_at(bytes, offset) else { bail!("feature {count}: the file is cut short") };
        if chunker.push(buffer.len()) {
            offsets.push(offset);
        }
        offset += buffer.len();
        count += 1;
    }
    Ok((chunker.finish(), offsets))
}

/// WKT comes first: it still serves when the code is not one that is known here.
fn declared_crs(header: Header) -> DeclaredCrs {
    let Some(crs) = header.crs() else { return DeclaredCrs::Unknown };
    let filled = |text: &&str| !text.trim().is_empty();
    let code = (crs.code() != 0).then(|| crs.code().to_string()).or(crs.code_string().filter(filled).map(Into::into));
    let code = code.map(|code| format!("{}:{code}", crs.org().filter(filled).unwrap_or("EPSG")));
    crs.wkt().filter(filled).map(Into::into).or(code).map_or(DeclaredCrs::Unknown, DeclaredCrs::Text)
}

impl FlatGeobuf {
    fn each_feature<'a>(&'a self, chunk: usize, mut visit: impl FnMut(Feature<'a>) -> Result<()>) -> Result<()> {
        let mut offset = self.offsets[chunk];
        for position in self.chunks[chunk].clone() {
            let buffer = buffer_at(&self.bytes, offset).unwrap_or_default();
            offset += buffer.len();
            flatgeobuf::size_prefixed_root_as_feature_with_opts(&limits(buffer), buffer)
                .map_err(|fault| corrupt("feature", fault))
                .and_then(&mut visit)
                .map_err(|error| error.at(format_args!("feature {position}")))?;
        }
        Ok(())
    }

    fn check_columns(&self, feature: Feature) -> Result<()> {
        let in_header = self.names.iter().map(String::as_str).zip(self.types.iter().copied());
        if feature
            .columns()
            .is_some_and(|own| !own.is_empty() && !own.iter().map(|own| (own.name(), own.type_())).eq(in_header))
        {
            bail!("it has columns of its own, and only those in the header can be read");
        }
        Ok(())
    }

    /// For three types of column, only the values can say which type of field holds them all.
    fn survey(&self) -> Result<Vec<Field>> {
        if !self.chunks.is_empty() {
            self.each_feature(0, |feature| self.check_columns(feature))?;
        }
        let is_open =
            |&column: &usize| matches!(self.types[column], ColumnType::ULong | ColumnType::DateTime | ColumnType::Json);
        let open: Vec<usize> = (0..self.types.len()).filter(is_open).collect();
        let as_text = vec![Field::new("", FieldType::Text); self.types.len()];
        let mut seen: Vec<Option<FieldType>> = vec![None; self.types.len()];
        for chunk in (0..self.chunks.len()).filter(|_| !open.is_empty()) {
            for (&field, column) in open.iter().zip(self.read_as(chunk, &open, &as_text)?) {
                seen[field] =
                    column.values().flatten().map(|value| value.kind()).chain(seen[field]).reduce(FieldType::widen);
            }
        }
        let kinds = seen.iter().zip(&self.types).map(|(seen, &stored)| seen.unwrap_or(properties::field_type(stored)));
        Ok(self.names.iter().zip(kinds).map(|(name, kind)| Field::new(name, kind)).collect())
    }
}

impl Reader for FlatGeobuf {
    fn chunks(&self) -> &[Range<usize>] {
        &self.chunks
    }

    fn read_geometry(&self, chunk: usize, out: &mut BatchBuilder) -> Result<()> {
        out.reserve(self.chunks[chunk].len());
        self.each_feature(chunk, |feature| {
            let Some(geometry) = feature.geometry() else {
                out.end_feature(Kind::Null);
                return Ok(());
            };
            geometry::read(geometry, self.geometry_type, out)
        })
    }

    fn crs(&self) -> DeclaredCrs {
        self.crs.clone()
    }

    fn claimed_bounds(&self) -> Option<Rect> {
        self.bounds
    }

    fn fields(&self) -> Result<&[Field]> {
        self.fields.get_or_init(|| self.survey()).as_deref().map_err(Error::clone)
    }

    fn read_values(&self, chunk: usize, fields: &[usize]) -> Result<Vec<Column>> {
        self.read_as(chunk, fields, self.fields()?)
    }
}

impl FlatGeobuf {
    fn read_as(&self, chunk: usize, fields: &[usize], schema: &[Field]) -> Result<Vec<Column>> {
        let mut cells = vec![None; self.types.len()];
        let mut columns: Vec<_> = fields.iter().map(|&field| ColumnBuilder::new(&schema[field], 0)).collect();
        self.each_feature(chunk, |feature| {
            self.check_columns(feature)?;
            properties::split(feature.properties().map_or(&[], |bytes| bytes.bytes()), &self.types, &mut cells)?;
            for (&field, column) in fields.iter().zip(&mut columns) {
                match cells[field] {
                    Some(cell) => properties::read(cell, self.types[field], column)?,
                    None => column.push_null(),
                }
            }
            Ok(())
        })?;
        Ok(columns.into_iter().map(ColumnBuilder::finish).collect())
    }
}
