//! One file or folder a format: bytes to batches of features.

pub mod geojson;
mod reader;

pub use reader::{Chunker, DeclaredCrs, IsifClosed, MAX_NESTING, ReadOptions, Reader};
