//! Naming a format that is not read, and the command that converts it.

use std::path::Path;

use crate::error::Error;

/// A format that people have and that is not read.
#[derive(Clone, Copy)]
pub enum Lacking {
    FileGeodatabase,
    Gml,
    SpatiaLite,
    Dxf,
    MapInfo,
    GeoTiff,
}

impl Lacking {
    /// By a file's first bytes. An extension is not enough: a `.tab` may be a table with tabs.
    pub fn of_content(bytes: &[u8]) -> Option<Self> {
        if [b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"].iter().any(|magic| bytes.starts_with(*magic)) {
            return Some(Self::GeoTiff);
        }
        let head = String::from_utf8_lossy(&bytes[..bytes.len().min(4096)]).to_ascii_lowercase();
        let words: Vec<&str> = head.split_whitespace().take(3).collect();
        match words[..] {
            ["0", "section", ..] | ["autocad", "binary", _] => Some(Self::Dxf),
            ["999", ..] if head.contains("section") => Some(Self::Dxf),
            ["!table", ..] | ["version", _, "charset"] => Some(Self::MapInfo),
            [first, ..] if first.starts_with('<') && head.contains("opengis.net/gml") => Some(Self::Gml),
            _ => None,
        }
    }

    /// By a name, for a folder, a zip's member, or a file whose content shows nothing.
    pub fn of_name(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "gdb" | "gdbtable" => Some(Self::FileGeodatabase),
            "gml" => Some(Self::Gml),
            "sqlite" => Some(Self::SpatiaLite),
            "dxf" => Some(Self::Dxf),
            "tab" | "mif" => Some(Self::MapInfo),
            "tif" | "tiff" => Some(Self::GeoTiff),
            _ => None,
        }
    }

    /// `source` is the file as GDAL would be told of it.
    pub fn error(self, source: &str) -> Error {
        let name = match self {
            Self::FileGeodatabase => "a File Geodatabase",
            Self::Gml => "GML",
            Self::SpatiaLite => "a SpatiaLite database",
            Self::Dxf => "a DXF drawing",
            Self::MapInfo => "a MapInfo file",
            Self::GeoTiff => return Error::data("this is a GeoTIFF or another TIFF picture, and rasters are not read"),
        };
        let source = shell_word(source);
        Error::data(format_args!("this is {name}, which is not read; convert it with: ogr2ogr converted.gpkg {source}"))
    }
}

/// A path that can be pasted into a shell, whatever it holds.
fn shell_word(path: &str) -> String {
    let path = if path.starts_with('-') { format!("./{path}") } else { path.to_owned() };
    let is_plain = path.chars().all(|letter| letter.is_alphanumeric() || "/._-".contains(letter));
    if is_plain { path } else { format!("'{}'", path.replace('\'', r"'\''")) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_format_is_known_by_its_content_and_a_name_stays_one_word() {
        let said = |text: &str| Lacking::of_content(text.as_bytes()).map(|kind| kind.error("it's $(x).a").to_string());
        assert!(said("  0\r\nSECTION\r\n").unwrap().ends_with(r"converted.gpkg 'it'\''s $(x).a'"));
        assert!(said("!table\n!version 300").unwrap().contains("MapInfo"));
        assert!(said("II*\0").is_some_and(|text| !text.contains("ogr2ogr")));
        assert_eq!(said("version\tx\ty\n1\t2\t3"), None);
    }
}
