//! The formats, and telling them apart by extension or by content.

use std::path::Path;

/// A file format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[value(rename_all = "lower")]
pub enum Format {
    Csv,
    Tsv,
    #[value(alias = "shp")]
    Shapefile,
    #[value(alias = "json")]
    GeoJson,
    #[value(alias = "geojsons", alias = "geojsonseq", alias = "ndjson", alias = "jsonl")]
    GeoJsonL,
    #[value(alias = "sif")]
    Isif,
    Wkt,
    #[value(alias = "gpkg")]
    GeoPackage,
    #[value(alias = "fgb")]
    FlatGeobuf,
    #[value(alias = "parquet")]
    GeoParquet,
    /// Read as a layer, but written only by `store`.
    #[value(skip)]
    Store,
}

impl Format {
    /// An extension is any of a format's names.
    pub fn of_path(path: &Path) -> Option<Self> {
        let extension = path.extension()?.to_str()?;
        clap::ValueEnum::from_str(extension, true)
            .ok()
            .or(extension.eq_ignore_ascii_case("lssdb").then_some(Self::Store))
    }

    pub fn name(self) -> String {
        clap::ValueEnum::to_possible_value(&self).map_or("lssdb".into(), |value| value.get_name().to_owned())
    }

    /// Whether its rows have no geometry unless that is asked for.
    pub fn is_table(self) -> bool {
        matches!(self, Self::Csv | Self::Tsv)
    }

    /// By a binary file's first bytes.
    pub fn of_magic(bytes: &[u8]) -> Option<Self> {
        let magic: [(&[u8], _); 4] = [
            (b"\0\0\x27\x0a", Self::Shapefile),
            (b"SQLite format 3\0", Self::GeoPackage),
            (b"fgb\x03", Self::FlatGeobuf),
            (b"PAR1", Self::GeoParquet),
        ];
        magic.into_iter().find(|(start, _)| bytes.starts_with(start)).map(|(_, format)| format)
    }

    /// `text` has been through [`normalise`](super::text::normalise).
    pub fn of_text(text: &[u8]) -> Option<Self> {
        match text.trim_ascii_start() {
            [b'{' | b'[' | 0x1e, ..] => Some(Self::GeoJson),
            [a, b, c, b'/', ..] if [a, b, c].iter().all(|letter| letter.is_ascii_alphabetic()) => Some(Self::Isif),
            text if starts_like_wkt(text) => Some(Self::Wkt),
            text if super::csv::looks_like(text) => Some(Self::Csv),
            _ => None,
        }
    }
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
