//! Opening the right reader for an input.

use std::path::{Path, PathBuf};

#[cfg(feature = "parquet")]
use super::geoparquet;
use super::guarded::{Guarded, unless_changed};
use super::kind::starts_like_wkt;
use super::lacking::Lacking;
use super::{Format, ReadOptions, Reader, arrow, csv, flatgeobuf, geojson, isif, remote, shapefile, wkt, xml, zipped};
#[cfg(feature = "sqlite")]
use super::{geopackage, lssdb};
use crate::error::{Error, Result, bail};
use crate::input::listing::{Listed, has_wildcard, list_local, list_s3};
use crate::input::unpack::{Allowance, unpack};
use crate::input::{Input, text};
use crate::notes::Notes;
use crate::storage::remote::Remote;
use crate::storage::{Bytes, OpenedFile, Packing};

const EXTENSIONS: &str = ".shp .zip .geojson .geojsonl .isif .wkt .csv .tsv .gpkg .fgb .parquet .arrow .xlsx .xls .ods .kml .kmz .gpx .lssdb";

/// A reader, and the format that it was found to be for.
pub type Opened = (Format, Box<dyn Reader>);

/// The input that a user means by one word: a path, a URL, `-` or a WKT literal. A file that exists wins over a literal.
pub fn input_named(word: &Path) -> Input {
    let is_literal = |text: &str| starts_like_wkt(text.as_bytes()) && Format::of_path(word).is_none() && !word.exists();
    match word.to_str() {
        Some("-") => Input::Stdin,
        Some(text) if is_literal(text) => Input::Literal(text.to_owned()),
        _ => Input::at(word),
    }
}

/// Every file that a layer is read from, its own first.
pub fn files_of(input: &Input) -> Vec<PathBuf> {
    let path = match input {
        Input::File(path) => path,
        Input::Url(remote) => return vec![remote.address().to_string().into()],
        _ => return Vec::new(),
    };
    let mut files = vec![path.to_owned()];
    match Format::of_path(path) {
        Some(Format::Shapefile) => files.extend(shapefile::companions(path)),
        // Rows committed to a write-ahead log leave the database file itself as it was.
        Some(Format::GeoPackage | Format::Store) => files.extend(write_ahead_log(path)),
        _ => {}
    }
    files
}

/// The files of a folder, a glob or a prefix on S3, which are all of one format. `None` for any other input.
pub fn members_of(input: &Input) -> Result<Option<Vec<Listed>>> {
    let is_layer = |path: &Path| Format::of_path(path).is_some() || is_zip(path);
    let members = match input {
        Input::File(path) if path.is_dir() && Lacking::of_name(path).is_some() => None,
        Input::File(path) => list_local(path, &is_layer)?,
        Input::Url(object) if is_prefix(object) => Some(list_s3(object.address(), &is_layer)?),
        _ => None,
    };
    let Some(members) = members else { return Ok(None) };
    let Some(first) = members.first() else {
        let cause = "there is no such file, and none of a known format matches it or lies below it";
        return Err(std::io::Error::new(std::io::ErrorKind::NotFound, cause).into());
    };
    let format = |member: &Listed| Format::of_path(Path::new(&member.below)).map_or("zip", Format::name);
    if let Some(odd) = members.iter().find(|member| format(member) != format(first)) {
        let cause = format!("it is {}, but {} is {}; a layer has one format", format(odd), first.input, format(first));
        return Err(Error::data(cause).in_file(&odd.input).advise("choose the files with a glob", &[]));
    }
    Ok(Some(members))
}

/// Whether a URL is on S3, and names no object there.
fn is_prefix(object: &Remote) -> bool {
    let Some((_, key)) = object.address().on_s3() else { return false };
    if key.is_empty() || key.ends_with('/') {
        return true;
    }
    match remote::begin(object).err().and_then(|failure| failure.status) {
        Some(404) => true,
        // A policy may allow the objects of a glob, and refuse every other key.
        Some(403) => has_wildcard(key) || object.address().file_name().extension().is_none(),
        _ => false,
    }
}

/// The format comes from the extension, or else from the content.
pub fn open(input: &Input, options: &ReadOptions, notes: &Notes) -> Result<Opened> {
    // A database is read through SQLite, and its reader knows better when it has changed.
    let is_database = |path: &Path| matches!(Format::of_path(path), Some(Format::GeoPackage | Format::Store));
    if input.path().is_none_or(is_database) {
        return open_unguarded(input, options, notes);
    }
    let files: Vec<OpenedFile> = files_of(input).iter().filter_map(|path| OpenedFile::at(path)).collect();
    let (format, reader) = unless_changed(&files, open_unguarded(input, options, notes))?;
    Ok((format, Box::new(Guarded { reader, files })))
}

fn open_unguarded(input: &Input, options: &ReadOptions, notes: &Notes) -> Result<Opened> {
    if let Some(path) = input.path()
        && let Some(opened) = open_path(path, options, notes)?
    {
        return Ok(opened);
    }
    if let Input::Url(object) = input
        && let Some(opened) = remote::open(object, options, notes)?
    {
        return Ok(opened);
    }
    if let Input::Table(table) = input {
        return Ok((Format::Arrow, arrow::open_held(table, options, notes)?));
    }
    let bytes = input.bytes()?;
    if let Input::Literal(_) = input {
        return Ok((Format::Wkt, wkt::open_literal(bytes, notes)?));
    }
    let opener = Opener { options, notes, allowance: Allowance::of(&bytes), zips: 0 };
    opener.open(bytes, input.file_name().as_deref())
}

/// For the formats that are more than one run of bytes.
fn open_path(path: &Path, options: &ReadOptions, notes: &Notes) -> Result<Option<Opened>> {
    if path.is_dir()
        && let Some(lacking) = Lacking::of_name(path)
    {
        return Err(lacking.error(notes.subject()));
    }
    let Some(format) = Format::of_path(path).filter(|_| Packing::of_path(path).is_none()) else { return Ok(None) };
    let reader = match format {
        Format::Shapefile => shapefile::open(shapefile::Files::beside(path)?, options, notes)?,
        #[cfg(feature = "sqlite")]
        Format::GeoPackage => geopackage::open(path, options, notes)?,
        #[cfg(feature = "sqlite")]
        Format::Store => lssdb::open(path)?,
        _ => return Ok(None),
    };
    Ok(Some((format, reader)))
}

/// Opens a run of bytes, which may be compressed or be a zip.
#[derive(Clone, Copy)]
pub(super) struct Opener<'a> {
    pub options: &'a ReadOptions,
    pub notes: &'a Notes,
    pub allowance: Allowance,
    /// How many zips the bytes have come out of.
    pub zips: usize,
}

impl Opener<'_> {
    /// `name` is the file's, or that of a zip's member.
    pub fn open(self, bytes: Bytes, name: Option<&Path>) -> Result<Opened> {
        let bytes = unpack(bytes, self.allowance)?;
        let by_extension = name.and_then(Format::of_path);
        if bytes.starts_with(b"PK\x03\x04") || name.is_some_and(is_zip) {
            return zipped::open(bytes, by_extension, self);
        }
        match by_extension.or_else(|| Format::of_magic(&bytes)) {
            Some(format) if !format.is_text() => Ok((format, self.open_as(bytes, format)?)),
            known => self.open_text(bytes, known, name),
        }
    }

    fn open_text(self, saved: Bytes, known: Option<Format>, name: Option<&Path>) -> Result<Opened> {
        let saved_len = saved.len();
        let text = text::normalise(saved)?;
        let mut options = self.options.clone();
        // Text that marks its own encoding is UTF-8 by now, whatever encoding was asked for.
        if text.len() != saved_len {
            options.encoding = Some("utf-8".to_owned());
        }
        if known.is_none()
            && let Some(lacking) = Lacking::of_content(&text)
        {
            return Err(lacking.error(self.notes.subject()));
        }
        let names_columns = options.x_column.is_some() || options.cell_column().is_some();
        let format = match known.or_else(|| Format::of_text(&text)) {
            Some(format) => format,
            None if names_columns => Format::Csv,
            None if text.trim_ascii().is_empty() => bail!("there is nothing to read"),
            None => match name.and_then(Lacking::of_name) {
                Some(lacking) => return Err(lacking.error(self.notes.subject())),
                None => bail!("not a known format; the extensions read are {EXTENSIONS}"),
            },
        };
        Ok((format, Opener { options: &options, ..self }.open_as(text, format)?))
    }

    pub fn open_as(self, bytes: Bytes, format: Format) -> Result<Box<dyn Reader>> {
        let Self { options, notes, .. } = self;
        match format {
            Format::Csv => csv::open(bytes, csv::Dialect::Csv, options, notes),
            Format::Tsv => csv::open(bytes, csv::Dialect::Tsv, options, notes),
            Format::GeoJson => geojson::open(bytes, notes),
            Format::GeoJsonL => geojson::open_sequence(bytes, notes),
            Format::Isif => isif::open(bytes, options, notes),
            Format::Wkt => wkt::open(bytes, notes),
            Format::Kml => xml::open_kml(bytes, options, notes),
            Format::Gpx => xml::open_gpx(bytes, options, notes),
            Format::FlatGeobuf => flatgeobuf::open(bytes, notes),
            Format::Arrow => arrow::open(bytes, self.allowance, options, notes),
            #[cfg(feature = "parquet")]
            Format::GeoParquet => geoparquet::open(bytes.into(), options, notes),
            #[cfg(feature = "spreadsheet")]
            Format::Spreadsheet => super::spreadsheet::open(bytes, self.allowance, options, notes),
            #[cfg(feature = "sqlite")]
            Format::GeoPackage => geopackage::open_copy(&bytes, options, notes),
            Format::Shapefile => bail!("a Shapefile is read from a path that ends in .shp, or from a zip"),
            #[cfg(feature = "sqlite")]
            Format::Store => bail!("a store is read from a path that ends in .lssdb"),
            #[allow(unreachable_patterns, reason = "only a build with fewer features gets here")]
            _ => Err(format.not_built()),
        }
    }
}

fn is_zip(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("zip"))
}

fn write_ahead_log(database: &Path) -> Option<PathBuf> {
    let mut log = database.canonicalize().ok()?.into_os_string();
    log.push("-wal");
    Some(PathBuf::from(log)).filter(|log| log.metadata().is_ok_and(|metadata| metadata.len() > 0))
}

impl ReadOptions {
    /// The column of a table whose cells hold the geometry. The options for tables alone come before the general one.
    pub(super) fn cell_column(&self) -> Option<&str> {
        let names_coordinates = self.x_column.is_some() || self.y_column.is_some();
        self.wkt_column.as_deref().or(self.geometry_column.as_deref().filter(|_| !names_coordinates))
    }

    /// Only the options that can change this file's geometry, so that no other spoils its sidecar.
    /// `is_table` is whether its reader [finds the geometry among the fields](Reader::is_table).
    pub fn shaping(&self, path: &Path, is_table: bool) -> Self {
        use Format::*;
        let format = Format::of_path(path);
        let may_be = |formats: &[Format]| format.is_none_or(|format| formats.contains(&format));
        let mut shaping = Self { short_edges: self.short_edges, ..Self::default() };
        if may_be(&[Isif]) {
            shaping.isif_closed = self.isif_closed;
        }
        if may_be(&[GeoPackage, Spreadsheet, Kml, Gpx]) {
            shaping.layer = self.layer.clone();
        }
        if may_be(&[GeoParquet, Arrow]) {
            shaping.geometry_column = self.geometry_column.clone();
        }
        if is_table || (may_be(&[Csv, Tsv]) && !is_zip(path)) {
            shaping.x_column = self.x_column.clone();
            shaping.y_column = self.y_column.clone();
            shaping.wkt_column = self.cell_column().map(str::to_owned);
            shaping.decimal = self.decimal;
        }
        shaping
    }
}
