//! The reader that ties a Shapefile's files together.

use std::ops::Range;

use super::attributes::Attributes;
use super::dbf::Dbf;
use super::index::{self, Index};
use super::{Files, record};
use crate::error::{Error, Result};
use crate::format::encoding::Encoding;
use crate::format::{DeclaredCrs, ReadOptions, Reader};
use crate::geometry::{BatchBuilder, Kind, Rect};
use crate::notes::Notes;
use crate::storage::Bytes;
use crate::table::{Column, Field};

struct Shapefile {
    shp: Bytes,
    index: Index,
    attributes: Option<Attributes>,
    /// Shapes do not need the .dbf, so this is a warning until attributes are wanted.
    dbf_fault: Option<Error>,
    crs: DeclaredCrs,
}

pub fn open(files: Files, options: &ReadOptions, notes: &Notes) -> Result<Box<dyn Reader>> {
    let encoding = options.encoding.as_deref().map(Encoding::from_option).transpose()?;
    let index = Index::new(&files.shp, files.shx, notes)?;
    let (dbf, dbf_fault) = match files.dbf.map(Dbf::new) {
        Some(Ok(dbf)) => {
            let fault = dbf.check_whole().err();
            (Some(dbf), fault)
        }
        Some(Err(fault)) => (None, Some(fault)),
        None => (None, None),
    };
    let (rows, shapes) = (dbf.as_ref().map(Dbf::len), index.len());
    if let Some(fault) = &dbf_fault {
        notes.warn(format_args!("{fault}; shapes whose rows are lost count as not deleted"));
    } else if let Some(rows) = rows.filter(|&rows| rows != shapes) {
        let outcome = if rows < shapes { "have null fields" } else { "are ignored" };
        notes.warn(format_args!("the .dbf has {rows} rows for {shapes} shapes; the rest {outcome}"));
    }
    let attributes = dbf.map(|dbf| Attributes::new(dbf, encoding, files.cpg.as_deref().and_then(text), notes));
    let crs = files.prj.as_deref().and_then(text).map_or(DeclaredCrs::Unknown, DeclaredCrs::Text);
    Ok(Box::new(Shapefile { shp: files.shp, index, attributes, dbf_fault, crs }))
}

/// The content of a .prj or .cpg, unless it is blank.
fn text(file: &[u8]) -> Option<String> {
    let (text, ..) = encoding_rs::UTF_8.decode(file);
    let text = text.trim_matches(|c: char| c.is_whitespace() || c.is_control());
    (!text.is_empty()).then(|| text.to_owned())
}

impl Shapefile {
    fn attributes(&self) -> Result<Option<&Attributes>> {
        self.dbf_fault.clone().map_or(Ok(self.attributes.as_ref()), Err)
    }
}

impl Reader for Shapefile {
    fn chunks(&self) -> &[Range<usize>] {
        &self.index.chunks
    }

    fn read_geometry(&self, chunk: usize, out: &mut BatchBuilder) -> Result<()> {
        let (positions, shp) = (self.index.chunks[chunk].clone(), &*self.shp);
        let deleted = self.attributes.as_ref().map(|attributes| attributes.dbf.deleted(positions.clone()));
        let mut deleted = deleted.unwrap_or_default().into_iter().peekable();
        out.reserve(positions.len());
        out.borrow_from(&self.shp);
        for (position, slot) in positions.clone().zip(self.index.slots(positions)) {
            if deleted.next_if_eq(&position).is_some() {
                out.end_feature(Kind::Null);
                continue;
            }
            let read = match index::content(shp, slot) {
                Some(content) => record::read(&shp[content.clone()], content.start, out),
                None => Err("the record is corrupt: it claims more bytes than the .shx gives it"),
            };
            read.map_err(|fault| Error::data(fault).at(format_args!("record {position}")))?;
        }
        Ok(())
    }

    fn crs(&self) -> DeclaredCrs {
        self.crs.clone()
    }

    fn claimed_bounds(&self) -> Option<Rect> {
        let bounds: Rect = bytemuck::pod_read_unaligned(&self.shp[36..68]);
        let filled_in = bounds != Rect::new(0.0, 0.0, 0.0, 0.0) && self.index.len() > 0;
        let sides = [bounds.width(), bounds.height()];
        (filled_in && sides.iter().all(|side| (0.0..f64::INFINITY).contains(side))).then_some(bounds)
    }

    fn fields(&self) -> Result<&[Field]> {
        Ok(self.attributes()?.map_or(&[], Attributes::fields))
    }

    fn read_values(&self, chunk: usize, fields: &[usize]) -> Result<Vec<Column>> {
        let Some(attributes) = self.attributes()? else { return Ok(Vec::new()) };
        Ok(fields.iter().map(|&field| attributes.column(field, self.index.chunks[chunk].clone())).collect())
    }
}
