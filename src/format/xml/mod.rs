//! KML and GPX. Each is rewritten as GeoJSON lines as it is read, and then served from those.

mod elements;
mod feature;
mod gpx;
mod kml;
#[cfg(test)]
mod tests;

pub use elements::Elements;
pub use gpx::open as open_gpx;
pub use kml::open as open_kml;

use super::ReadOptions;
use super::csv::to_utf8;
use super::encoding::Encoding;
use crate::error::Result;
use crate::notes::Notes;
use crate::storage::Bytes;

/// The text as UTF-8, from the encoding that the user or its declaration names.
fn decoded(bytes: Bytes, options: &ReadOptions, notes: &Notes) -> Result<Bytes> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]).into_owned();
    let declaration = head.split_once("?>").map_or("", |(declaration, _)| declaration);
    let declared = declaration.split_once("encoding").and_then(|(_, rest)| rest.split(['"', '\'']).nth(1));
    to_utf8(bytes, options.encoding.as_deref().or(declared.filter(|name| Encoding::named(name).is_some())), notes)
}
