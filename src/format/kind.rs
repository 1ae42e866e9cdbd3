//! The formats, and telling them apart by extension or by content.

use std::path::Path;

use crate::error::Error;
use crate::storage::Packing;

/// A file format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Comma-separated text.
    Csv,
    /// Tab-separated text.
    Tsv,
    /// A `.shp` file and its companions.
    Shapefile,
    /// One feature collection.
    GeoJson,
    /// GeoJSON with one feature a line.
    GeoJsonL,
    /// Intergraph's Standard Interchange Format.
    Isif,
    /// Well-known text, one geometry a line.
    Wkt,
    /// Needs the cargo feature `sqlite`.
    GeoPackage,
    /// A `.fgb` file.
    FlatGeobuf,
    /// Needs the cargo feature `parquet`.
    GeoParquet,
    /// A `.lssdb` store, which is read as a layer but never written as one. Needs the cargo feature `sqlite`.
    Store,
    /// Arrow's IPC format, as a file or a stream.
    Arrow,
    /// An Excel or OpenDocument workbook, which is only read. Needs the cargo feature `spreadsheet`.
    Spreadsheet,
    /// Google Earth's format, which is only read.
    Kml,
    /// The GPS exchange format, which is only read.
    Gpx,
}

impl Format {
    pub(crate) const ALL: [Self; 15] = [
        Self::Csv,
        Self::Tsv,
        Self::Shapefile,
        Self::GeoJson,
        Self::GeoJsonL,
        Self::Isif,
        Self::Wkt,
        Self::GeoPackage,
        Self::FlatGeobuf,
        Self::GeoParquet,
        Self::Store,
        Self::Arrow,
        Self::Spreadsheet,
        Self::Kml,
        Self::Gpx,
    ];

    /// Its name in lower case, as in `geoparquet`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Csv => "csv",
            Self::Tsv => "tsv",
            Self::Shapefile => "shapefile",
            Self::GeoJson => "geojson",
            Self::GeoJsonL => "geojsonl",
            Self::Isif => "isif",
            Self::Wkt => "wkt",
            Self::GeoPackage => "geopackage",
            Self::FlatGeobuf => "flatgeobuf",
            Self::GeoParquet => "geoparquet",
            Self::Store => "lssdb",
            Self::Arrow => "arrow",
            Self::Spreadsheet => "spreadsheet",
            Self::Kml => "kml",
            Self::Gpx => "gpx",
        }
    }

    pub(crate) fn other_names(self) -> &'static [&'static str] {
        match self {
            Self::Shapefile => &["shp"],
            Self::GeoJson => &["json"],
            Self::GeoJsonL => &["geojsons", "geojsonseq", "ndjson", "jsonl"],
            Self::Isif => &["sif"],
            Self::GeoPackage => &["gpkg"],
            Self::FlatGeobuf => &["fgb"],
            Self::GeoParquet => &["parquet"],
            Self::Arrow => &["arrows", "feather"],
            Self::Spreadsheet => &["xlsx", "xlsm", "xls", "ods"],
            Self::Kml => &["kmz"],
            Self::Csv | Self::Tsv | Self::Wkt | Self::Store | Self::Gpx => &[],
        }
    }

    /// The format with this name or extension, in any letter case.
    pub fn named(name: &str) -> Option<Self> {
        let name = name.to_ascii_lowercase();
        Self::ALL.into_iter().find(|format| format.name() == name || format.other_names().contains(&name.as_str()))
    }

    /// By the extension, or by the one before `.gz` or `.zst`.
    pub(crate) fn of_path(path: &Path) -> Option<Self> {
        Self::named(Packing::inner_path(path).extension()?.to_str()?)
    }

    /// Whether rows can be written in it.
    pub(crate) fn is_written(self) -> bool {
        !matches!(self, Self::Store | Self::Spreadsheet | Self::Kml | Self::Gpx)
    }

    /// Whether its rows have no geometry unless that is asked for.
    pub(crate) fn is_table(self) -> bool {
        matches!(self, Self::Csv | Self::Tsv)
    }

    pub(crate) fn is_text(self) -> bool {
        use Format::*;
        matches!(self, Csv | Tsv | GeoJson | GeoJsonL | Isif | Wkt | Kml | Gpx)
    }

    /// The error for a format that a cargo feature has left out.
    pub(crate) fn not_built(self) -> Error {
        let feature = match self {
            Self::GeoParquet => "parquet",
            Self::Spreadsheet => "spreadsheet",
            _ => "sqlite",
        };
        Error::usage(format_args!("{} needs a build of lssgis with the cargo feature `{feature}`", self.name()))
    }

    /// By a binary file's first bytes.
    pub(crate) fn of_magic(bytes: &[u8]) -> Option<Self> {
        let magic: [(&[u8], _); 7] = [
            (b"\0\0\x27\x0a", Self::Shapefile),
            (b"SQLite format 3\0", Self::GeoPackage),
            (b"fgb\x03", Self::FlatGeobuf),
            (b"PAR1", Self::GeoParquet),
            (b"ARROW1", Self::Arrow),
            (b"\xff\xff\xff\xff", Self::Arrow),
            (b"\xd0\xcf\x11\xe0", Self::Spreadsheet),
        ];
        magic.into_iter().find(|(start, _)| bytes.starts_with(start)).map(|(_, format)| format)
    }

    /// `text` has been through [`normalise`](crate::input::text::normalise).
    pub(crate) fn of_text(text: &[u8]) -> Option<Self> {
        match text.trim_ascii_start() {
            [b'{' | b'[' | 0x1e, ..] => Some(Self::GeoJson),
            [a, b, c, b'/', ..] if [a, b, c].iter().all(|letter| letter.is_ascii_alphabetic()) => Some(Self::Isif),
            [b'<', ..] if has_tag(text, "kml") => Some(Self::Kml),
            [b'<', ..] if has_tag(text, "gpx") => Some(Self::Gpx),
            text if starts_like_wkt(text) => Some(Self::Wkt),
            text if super::csv::looks_like(text) => Some(Self::Csv),
            _ => None,
        }
    }
}

/// Whether an XML element of this name starts near the top.
fn has_tag(text: &[u8], name: &str) -> bool {
    let head = String::from_utf8_lossy(&text[..text.len().min(4096)]);
    [format!("<{name}"), format!(":{name} ")].iter().any(|start| head.contains(start))
}

/// A geometry's keyword and then a parenthesis or `EMPTY`; or an SRID.
pub fn starts_like_wkt(text: &[u8]) -> bool {
    const KEYWORDS: [&str; 11] =
        ["POINT", "LINE", "POLY", "MULTI", "GEOM", "TRIANGLE", "TIN", "CIRCULAR", "COMPOUND", "CURVE", "SRID"];
    let head = String::from_utf8_lossy(&text[..text.len().min(200)]).trim_start().to_ascii_uppercase();
    let words = head.find(|c: char| !c.is_ascii_alphabetic() && c != ' ' && c != '\t').unwrap_or(head.len());
    let (words, rest) = head.split_at(words);
    KEYWORDS.iter().any(|keyword| words.starts_with(keyword))
        && (rest.trim_start().starts_with(['(', '=']) || words.trim_end().ends_with("EMPTY"))
}
