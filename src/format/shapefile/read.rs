//! The reader that ties a Shapefile's files together.

use std::ops::Range;

use super::attributes::DbfAttributes;
use super::dbf::Dbf;
use super::dbf_encoding::EncodingHints;
use super::index::{self, RecordIndex};
use super::{Files, record};
use crate::error::{Error, Result};
use crate::format::encoding::Encoding;
use crate::format::{DeclaredCrs, ReadOptions, Reader};
use crate::geometry::{BatchBuilder, Kind, Rect};
use crate::notes::Notes;
use crate::storage::{Bytes, prefetch_all};
use crate::table::{Column, Field};

/// How many bytes ahead of the record in hand the next ones are brought into the cache.
const READ_AHEAD: usize = 2048;

/// An open Shapefile. Its vertices stay in the .shp, and batches borrow them.
struct ShapefileReader {
    shp: Bytes,
    index: RecordIndex,
    attributes: Option<DbfAttributes>,
    /// Shapes do not need the .dbf, so this is a warning until attributes are wanted.
    dbf_error: Option<Error>,
    crs: DeclaredCrs,
}

pub fn open(files: Files, options: &ReadOptions, notes: &Notes) -> Result<Box<dyn Reader>> {
    let requested = options.encoding.as_deref().map(Encoding::from_option).transpose()?;
    let index = RecordIndex::new(&files.shp, files.shx, notes)?;

    let dbf = files.dbf.map(Dbf::new);
    let dbf_error = match &dbf {
        Some(Ok(dbf)) => dbf.check_whole().err(),
        Some(Err(error)) => Some(error.clone()),
        None => None,
    };
    let dbf = dbf.and_then(Result::ok);
    if let Some(error) = &dbf_error {
        notes.warn(format_args!("{error}; shapes whose rows are lost count as not deleted"));
    } else if let Some(dbf) = &dbf {
        warn_if_counts_differ(dbf.len(), index.len(), notes);
    }

    let hints = EncodingHints { requested, cpg: files.cpg.as_deref().and_then(trimmed_text) };
    let attributes = dbf.map(|dbf| DbfAttributes::new(dbf, hints, notes));
    let crs = files.prj.as_deref().and_then(trimmed_text).map_or(DeclaredCrs::Unknown, DeclaredCrs::Text);
    Ok(Box::new(ShapefileReader { shp: files.shp, index, attributes, dbf_error, crs }))
}

fn warn_if_counts_differ(rows: usize, shapes: usize, notes: &Notes) {
    if rows != shapes {
        let outcome = if rows < shapes { "have null fields" } else { "are ignored" };
        notes.warn(format_args!("the .dbf has {rows} rows for {shapes} shapes; the rest {outcome}"));
    }
}

/// The content of a .prj or .cpg, unless it is blank.
fn trimmed_text(file: &[u8]) -> Option<String> {
    let (text, ..) = encoding_rs::UTF_8.decode(file);
    let text = text.trim_matches(|c: char| c.is_whitespace() || c.is_control());
    (!text.is_empty()).then(|| text.to_owned())
}

impl ShapefileReader {
    fn attributes(&self) -> Result<Option<&DbfAttributes>> {
        match &self.dbf_error {
            Some(error) => Err(error.clone()),
            None => Ok(self.attributes.as_ref()),
        }
    }

    /// Those of these positions whose rows the .dbf marks as deleted.
    fn deleted(&self, positions: Range<usize>) -> Vec<usize> {
        self.attributes.as_ref().map(|attributes| attributes.dbf.deleted(positions)).unwrap_or_default()
    }
}

impl Reader for ShapefileReader {
    fn chunks(&self) -> &[Range<usize>] {
        &self.index.chunks
    }

    fn read_geometry(&self, chunk: usize, out: &mut BatchBuilder) -> Result<()> {
        let shp = &*self.shp;
        let positions = self.index.chunks[chunk].clone();
        let mut deleted = self.deleted(positions.clone()).into_iter().peekable();
        out.reserve(positions.len());
        out.borrow_from(&self.shp);
        let mut read_span = shp.len()..0;
        for (position, slot) in positions.clone().zip(self.index.slots(positions)) {
            if deleted.next_if_eq(&position).is_some() {
                out.end_feature(Kind::Null);
                continue;
            }
            let read = match index::content(shp, slot) {
                Some(content) => {
                    // The processor's own look-ahead stops at the end of each page.
                    let coming = content.start + READ_AHEAD..content.end + READ_AHEAD;
                    prefetch_all(shp.get(coming).filter(|_| content.len() < READ_AHEAD).unwrap_or_default());
                    read_span = read_span.start.min(content.start)..read_span.end.max(content.end);
                    record::read(&shp[content.clone()], content.start, out)
                }
                None => Err("the record is corrupt: it claims more bytes than the .shx gives it"),
            };
            read.map_err(|cause| Error::data(cause).at(format_args!("record {position}")))?;
        }
        // Points are copied, so their batch will not give these pages back itself.
        if out.has_only_bare_points() && !read_span.is_empty() {
            self.shp.release(read_span);
        }
        Ok(())
    }

    fn crs(&self) -> DeclaredCrs {
        self.crs.clone()
    }

    fn claimed_bounds(&self) -> Option<Rect> {
        let bounds: Rect = bytemuck::pod_read_unaligned(&self.shp[index::BOUNDS]);
        let is_filled_in = bounds != Rect::new(0.0, 0.0, 0.0, 0.0) && self.index.len() > 0;
        let is_a_box = [bounds.width(), bounds.height()].iter().all(|side| (0.0..f64::INFINITY).contains(side));
        (is_filled_in && is_a_box).then_some(bounds)
    }

    fn fields(&self) -> Result<&[Field]> {
        Ok(self.attributes()?.map_or(&[], DbfAttributes::fields))
    }

    fn read_values(&self, chunk: usize, fields: &[usize]) -> Result<Vec<Column>> {
        let Some(attributes) = self.attributes()? else { return Ok(Vec::new()) };
        Ok(fields.iter().map(|&field| attributes.column(field, self.index.chunks[chunk].clone())).collect())
    }
}
