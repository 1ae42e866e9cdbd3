//! Where a layer comes from, and opening the right reader for it.

use std::fmt;
use std::path::{Path, PathBuf};

use super::kind::starts_like_wkt;
use super::{
    Format, ReadOptions, Reader, csv, flatgeobuf, geojson, geopackage, geoparquet, isif, lssdb, shapefile, text, wkt,
};
use crate::error::{Result, bail};
use crate::notes::Notes;
use crate::storage::Bytes;

#[derive(Clone, Debug, PartialEq)]
pub enum Input {
    File(PathBuf),
    Stdin,
    /// A pipe that has been read already: its name and its bytes.
    Piped(String, Bytes),
    /// One geometry, as WKT.
    Literal(String),
}

impl Input {
    /// As a command line names it. A file that exists wins over a literal.
    pub fn from_argument(argument: &Path) -> Self {
        match argument.to_str() {
            Some("-") => Self::Stdin,
            Some(text)
                if starts_like_wkt(text.as_bytes()) && Format::of_path(argument).is_none() && !argument.exists() =>
            {
                Self::Literal(text.to_owned())
            }
            _ => Self::File(argument.to_owned()),
        }
    }

    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::File(path) => Some(path),
            _ => None,
        }
    }

    /// Every file that the layer is read from.
    pub fn files(&self) -> Vec<PathBuf> {
        let Some(path) = self.path() else { return Vec::new() };
        let companions = match Format::of_path(path) {
            Some(Format::Shapefile) => shapefile::companions(path),
            // Rows committed to a write-ahead log leave the database file itself as it was.
            Some(Format::GeoPackage | Format::Store) => write_ahead_log(path).into_iter().collect(),
            _ => Vec::new(),
        };
        std::iter::once(path.to_owned()).chain(companions).collect()
    }

    pub fn open(&self, options: &ReadOptions, notes: &Notes) -> Result<(Format, Box<dyn Reader>)> {
        let named = self.path().and_then(Format::of_path);
        match (self.path(), named) {
            (Some(path), Some(format @ Format::Shapefile)) => {
                return Ok((format, shapefile::open(shapefile::Files::beside(path)?, options, notes)?));
            }
            (Some(path), Some(format @ Format::Store)) => return Ok((format, lssdb::open(path)?)),
            (Some(path), Some(format @ Format::GeoPackage)) => {
                return Ok((format, geopackage::open(path, options, notes)?));
            }
            _ => {}
        }
        let bytes = match self {
            Self::File(path) => Bytes::open(path)?,
            Self::Stdin => Bytes::read(std::io::stdin().lock())?,
            Self::Piped(_, bytes) => bytes.clone(),
            Self::Literal(text) => text.clone().into_bytes().into(),
        };
        if named.is_none() && (bytes.starts_with(b"PK\x03\x04") || self.path().is_some_and(is_zip)) {
            return Ok((Format::Shapefile, shapefile::open_zip(bytes, options, notes)?));
        }
        let named = named.or_else(|| Format::of_magic(&bytes));
        let saved_len = bytes.len();
        let bytes = if matches!(named, Some(Format::FlatGeobuf | Format::GeoParquet)) {
            bytes
        } else {
            text::normalise(bytes)?
        };
        // Text that marks its own encoding is UTF-8 by now, whatever --encoding says.
        let options =
            &ReadOptions { encoding: options.encoding.clone().filter(|_| bytes.len() == saved_len), ..options.clone() };
        let has_columns = options.x_column.is_some() || options.wkt_column.is_some();
        let format = match named.or_else(|| Format::of_text(&bytes)) {
            Some(format) => format,
            None if has_columns => Format::Csv,
            None if bytes.trim_ascii().is_empty() => bail!("there is nothing to read"),
            None => bail!("not a known format; the extensions read are {EXTENSIONS}"),
        };
        let reader = match format {
            Format::Csv | Format::Tsv => csv::open(bytes, format == Format::Tsv, options, notes),
            Format::GeoJson => geojson::open(bytes, notes),
            Format::GeoJsonL => geojson::open_sequence(bytes, notes),
            Format::Isif => isif::open(bytes, options, notes),
            Format::Wkt => wkt::open(bytes, notes),
            Format::FlatGeobuf => flatgeobuf::open(bytes, notes),
            Format::GeoParquet => geoparquet::open(bytes, notes),
            Format::Shapefile => bail!("a Shapefile is read from a path that ends in .shp"),
            Format::GeoPackage | Format::Store => {
                bail!("an SQLite database is read from a path that ends in .gpkg or .lssdb")
            }
        };
        Ok((format, reader?))
    }
}

const EXTENSIONS: &str = ".shp .zip .geojson .geojsonl .isif .wkt .csv .tsv .gpkg .fgb .parquet .lssdb";

fn is_zip(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("zip"))
}

fn write_ahead_log(database: &Path) -> Option<PathBuf> {
    let mut log = database.canonicalize().ok()?.into_os_string();
    log.push("-wal");
    Some(PathBuf::from(log)).filter(|log| log.metadata().is_ok_and(|metadata| metadata.len() > 0))
}

impl ReadOptions {
    /// Only the options that can change this file's geometry, so that no other spoils its sidecar.
    pub fn shaping(&self, path: &Path) -> Self {
        let Self { isif_closed, layer, x_column, y_column, wkt_column, .. } = self.clone();
        match Format::of_path(path) {
            Some(Format::Isif) => Self { isif_closed, ..Self::default() },
            Some(Format::Csv | Format::Tsv) => Self { x_column, y_column, wkt_column, ..Self::default() },
            Some(Format::GeoPackage) => Self { layer, ..Self::default() },
            Some(_) => Self::default(),
            None if is_zip(path) => Self { layer, ..Self::default() },
            None => Self { isif_closed, layer, x_column, y_column, wkt_column, ..Self::default() },
        }
    }
}

impl fmt::Display for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(path) => path.display().fmt(f),
            Self::Stdin => f.write_str("stdin"),
            Self::Piped(name, _) => f.write_str(name),
            Self::Literal(text) if text.chars().count() > 40 => write!(f, "'{text:.37}...'"),
            Self::Literal(text) => write!(f, "'{text}'"),
        }
    }
}
