//! Opening the right reader for an input.

use std::path::{Path, PathBuf};

#[cfg(feature = "parquet")]
use super::geoparquet;
use super::kind::starts_like_wkt;
use super::{Format, ReadOptions, Reader, csv, flatgeobuf, geojson, isif, shapefile, wkt};
#[cfg(feature = "sqlite")]
use super::{geopackage, lssdb};
use crate::error::{Result, bail};
use crate::input::{Input, text};
use crate::notes::Notes;
use crate::storage::Bytes;

const EXTENSIONS: &str = ".shp .zip .geojson .geojsonl .isif .wkt .csv .tsv .gpkg .fgb .parquet .lssdb";

/// The input that a user means by one word: a path, `-` or a WKT literal. A file that exists wins over a literal.
pub fn input_named(word: &Path) -> Input {
    let is_literal = |text: &str| starts_like_wkt(text.as_bytes()) && Format::of_path(word).is_none() && !word.exists();
    match word.to_str() {
        Some("-") => Input::Stdin,
        Some(text) if is_literal(text) => Input::Literal(text.to_owned()),
        _ => Input::File(word.to_owned()),
    }
}

/// Every file that a layer is read from, its own first.
pub fn files_of(input: &Input) -> Vec<PathBuf> {
    let Some(path) = input.path() else { return Vec::new() };
    let mut files = vec![path.to_owned()];
    match Format::of_path(path) {
        Some(Format::Shapefile) => files.extend(shapefile::companions(path)),
        // Rows committed to a write-ahead log leave the database file itself as it was.
        Some(Format::GeoPackage | Format::Store) => files.extend(write_ahead_log(path)),
        _ => {}
    }
    files
}

/// The format comes from the extension, or else from the content.
pub fn open(input: &Input, options: &ReadOptions, notes: &Notes) -> Result<(Format, Box<dyn Reader>)> {
    let by_extension = input.path().and_then(Format::of_path);
    if let (Some(path), Some(format @ (Format::Shapefile | Format::GeoPackage | Format::Store))) =
        (input.path(), by_extension)
    {
        return Ok((format, open_path(path, format, options, notes)?));
    }
    let bytes = input.bytes()?;
    if let Input::Literal(_) = input {
        return Ok((Format::Wkt, wkt::open_literal(bytes, notes)?));
    }
    if by_extension.is_none() && (bytes.starts_with(b"PK\x03\x04") || input.path().is_some_and(is_zip)) {
        return Ok((Format::Shapefile, shapefile::open_zip(bytes, options, notes)?));
    }
    match by_extension.or_else(|| Format::of_magic(&bytes)) {
        Some(format) if !format.is_text() => Ok((format, open_bytes(bytes, format, options, notes)?)),
        known => open_text(bytes, known, options, notes),
    }
}

/// For the formats that are more than one run of bytes.
fn open_path(path: &Path, format: Format, options: &ReadOptions, notes: &Notes) -> Result<Box<dyn Reader>> {
    match format {
        Format::Shapefile => shapefile::open(shapefile::Files::beside(path)?, options, notes),
        #[cfg(feature = "sqlite")]
        Format::GeoPackage => geopackage::open(path, options, notes),
        #[cfg(feature = "sqlite")]
        Format::Store => lssdb::open(path),
        _ => Err(format.not_built()),
    }
}

fn open_text(
    saved: Bytes,
    known: Option<Format>,
    options: &ReadOptions,
    notes: &Notes,
) -> Result<(Format, Box<dyn Reader>)> {
    let saved_len = saved.len();
    let text = text::normalise(saved)?;
    let mut options = options.clone();
    options.wkt_column = options.text_geometry_column();
    // Text that marks its own encoding is UTF-8 by now, whatever encoding was asked for.
    if text.len() != saved_len {
        options.encoding = None;
    }
    let names_columns = options.x_column.is_some() || options.wkt_column.is_some();
    let format = match known.or_else(|| Format::of_text(&text)) {
        Some(format) => format,
        None if names_columns => Format::Csv,
        None if text.trim_ascii().is_empty() => bail!("there is nothing to read"),
        None => bail!("not a known format; the extensions read are {EXTENSIONS}"),
    };
    Ok((format, open_bytes(text, format, &options, notes)?))
}

fn open_bytes(bytes: Bytes, format: Format, options: &ReadOptions, notes: &Notes) -> Result<Box<dyn Reader>> {
    match format {
        Format::Csv | Format::Tsv => csv::open(bytes, format == Format::Tsv, options, notes),
        Format::GeoJson => geojson::open(bytes, notes),
        Format::GeoJsonL => geojson::open_sequence(bytes, notes),
        Format::Isif => isif::open(bytes, options, notes),
        Format::Wkt => wkt::open(bytes, notes),
        Format::FlatGeobuf => flatgeobuf::open(bytes, notes),
        #[cfg(feature = "parquet")]
        Format::GeoParquet => geoparquet::open(bytes, options.geometry_column.as_deref(), notes),
        #[cfg(not(feature = "parquet"))]
        Format::GeoParquet => Err(format.not_built()),
        Format::Shapefile => bail!("a Shapefile is read from a path that ends in .shp"),
        Format::GeoPackage | Format::Store => {
            bail!("an SQLite database is read from a path that ends in .gpkg or .lssdb")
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
    /// The CSV column that holds WKT. The options that are for CSV alone come before the one for any format.
    fn text_geometry_column(&self) -> Option<String> {
        let names_coordinates = self.x_column.is_some() || self.y_column.is_some();
        self.wkt_column.clone().or(self.geometry_column.clone().filter(|_| !names_coordinates))
    }

    /// Only the options that can change this file's geometry, so that no other spoils its sidecar.
    pub fn shaping(&self, path: &Path) -> Self {
        let Self { isif_closed, layer, x_column, y_column, geometry_column, .. } = self.clone();
        let wkt_column = self.text_geometry_column();
        match Format::of_path(path) {
            Some(Format::Isif) => Self { isif_closed, ..Self::default() },
            Some(Format::Csv | Format::Tsv) => Self { x_column, y_column, wkt_column, ..Self::default() },
            Some(Format::GeoPackage) => Self { layer, ..Self::default() },
            Some(Format::GeoParquet) => Self { geometry_column, ..Self::default() },
            Some(_) => Self::default(),
            None if is_zip(path) => Self { layer, ..Self::default() },
            None => Self { isif_closed, layer, x_column, y_column, wkt_column, geometry_column, ..Self::default() },
        }
    }
}
