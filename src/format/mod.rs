//! One file or folder a format: bytes to batches of features.

pub mod encoding;
pub mod geojson;
mod input;
pub mod isif;
mod kind;
mod lines;
mod reader;
pub mod shapefile;
#[cfg(test)]
mod testing;
mod text;
pub mod wkt;

pub use input::Input;
pub use kind::Format;
pub use reader::{Chunker, DeclaredCrs, IsifClosed, MAX_NESTING, ReadOptions, Reader};
