//! One file or folder a format: bytes to batches of features.

pub mod encoding;
pub mod geojson;
pub mod isif;
mod lines;
mod reader;
pub mod shapefile;
#[cfg(test)]
mod testing;
pub mod wkt;

pub use reader::{Chunker, DeclaredCrs, IsifClosed, MAX_NESTING, ReadOptions, Reader};
