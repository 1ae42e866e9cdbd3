//! Opening a layer that is named by a URL.

use std::path::Path;

use super::open::Opened;
use super::{Format, ReadOptions, Reader, flatgeobuf, shapefile};
use crate::error::{Context, Result};
use crate::notes::Notes;
use crate::storage::remote::{Failure, Part, Remote};
use crate::storage::{Bytes, Packing, Ranged};

/// Enough for most footers, so that one request opens a Parquet file.
const FIRST_TAIL: usize = 160 << 10;
/// Enough for a FlatGeobuf file's header and the top of its index.
const FIRST_HEAD: usize = 64 << 10;

fn format_of(remote: &Remote) -> Option<Format> {
    let name = remote.address().file_name();
    Format::of_path(&name).filter(|_| Packing::of_path(&name).is_none())
}

/// Fetches what the format reads first. Where the name tells no format, the first bytes will.
pub fn begin(remote: &Remote) -> Result<Ranged, Failure> {
    let first_part = match format_of(remote) {
        Some(Format::GeoParquet) => Part::Tail(FIRST_TAIL),
        Some(Format::FlatGeobuf) => Part::Range(0..FIRST_HEAD),
        _ if remote.address().file_name().extension().is_none() => Part::Range(0..FIRST_HEAD),
        _ => Part::Whole,
    };
    remote.open(&first_part)
}

/// `None` for a format that is read from one whole download.
pub fn open(remote: &Remote, options: &ReadOptions, notes: &Notes) -> Result<Option<Opened>> {
    let content = begin(remote).map_err(|failure| failure.error)?;
    let format = match format_of(remote) {
        None if content.is_remote() => Format::of_magic(&content.stretch(0..1)?.bytes),
        named => named,
    };
    let Some(format) = format else { return Ok(None) };
    let reader: Box<dyn Reader> = match format {
        Format::Shapefile => shapefile::open(shapefile_files(remote, notes)?, options, notes)?,
        Format::FlatGeobuf if content.is_remote() => flatgeobuf::open_ranged(content, notes)?,
        #[cfg(feature = "parquet")]
        Format::GeoParquet if content.is_remote() => super::geoparquet::open(content, options, notes)?,
        _ => return Ok(None),
    };
    Ok(Some((format, reader)))
}

fn shapefile_files(shp: &Remote, notes: &Notes) -> Result<shapefile::Files> {
    let name = shp.address().file_name();
    let fetch = |extension| companion(shp, &name, extension, notes);
    let (shx, dbf, prj, cpg) = (fetch("shx")?, fetch("dbf")?, fetch("prj")?, fetch("cpg")?);
    Ok(shapefile::Files { shp: shp.bytes()?, shx, dbf, prj, cpg })
}

/// Tried in lower and in upper case, that of the .shp first.
fn companion(shp: &Remote, name: &Path, extension: &str, notes: &Notes) -> Result<Option<Bytes>> {
    let mut spellings = [extension.to_owned(), extension.to_ascii_uppercase()];
    if name.extension().is_some_and(|own| own == "SHP") {
        spellings.reverse();
    }
    let mut is_refused = false;
    for spelling in spellings {
        let file = shp.companion(&spelling);
        match file.open(&Part::Whole) {
            Err(Failure { status: Some(404 | 410), .. }) => {}
            // S3 answers so for a missing key, to whoever may not list the bucket.
            Err(Failure { status: Some(403), .. }) => is_refused = true,
            _ => return file.bytes().map(Some).in_file(file.address()),
        }
    }
    if is_refused && ["dbf", "prj"].contains(&extension) {
        notes.warn(format_args!("the server refuses its .{extension}, so it is read without one"));
    }
    Ok(None)
}
