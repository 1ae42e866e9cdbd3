//! Where a layer comes from, and opening the right reader for it.

use std::fmt;
use std::path::{Path, PathBuf};

use super::kind::starts_like_wkt;
use super::{Format, ReadOptions, Reader, geojson, isif, shapefile, text, wkt};
use crate::error::{Result, bail};
use crate::notes::Notes;
use crate::storage::Bytes;

#[derive(Clone, Debug, PartialEq)]
pub enum Input {
    File(PathBuf),
    Stdin,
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
        let companions = (Format::of_path(path) == Some(Format::Shapefile)).then(|| shapefile::companions(path));
        std::iter::once(path.to_owned()).chain(companions.into_iter().flatten()).collect()
    }

    pub fn open(&self, options: &ReadOptions, notes: &Notes) -> Result<(Format, Box<dyn Reader>)> {
        let named = self.path().and_then(Format::of_path);
        let bytes = match (self, named) {
            (Self::File(path), Some(format @ Format::Shapefile)) => {
                return Ok((format, shapefile::open(shapefile::Files::beside(path)?, options, notes)?));
            }
            (Self::File(path), _) => Bytes::open(path)?,
            (Self::Stdin, _) => Bytes::read(std::io::stdin().lock())?,
            (Self::Literal(text), _) => text.clone().into_bytes().into(),
        };
        let bytes = text::normalise(bytes)?;
        let format = named.or_else(|| Format::of_text(&bytes));
        let reader = match format {
            Some(Format::GeoJson) => geojson::open(bytes, notes),
            Some(Format::GeoJsonL) => geojson::open_sequence(bytes, notes),
            Some(Format::Isif) => isif::open(bytes, options, notes),
            Some(Format::Wkt) => wkt::open(bytes, notes),
            _ if bytes.trim_ascii().is_empty() => bail!("there is nothing to read"),
            _ => bail!("not a known format: expected a Shapefile (.shp), GeoJSON, ISIF or WKT"),
        };
        Ok((format.unwrap_or(Format::Wkt), reader?))
    }
}

impl fmt::Display for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(path) => path.display().fmt(f),
            Self::Stdin => f.write_str("stdin"),
            Self::Literal(text) if text.chars().count() > 40 => write!(f, "'{text:.37}...'"),
            Self::Literal(text) => write!(f, "'{text}'"),
        }
    }
}
