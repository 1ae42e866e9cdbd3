//! One file or folder a format: bytes to batches of features.

pub mod csv;
pub mod encoding;
pub mod flatgeobuf;
pub mod geojson;
pub mod geopackage;
pub mod geoparquet;
mod input;
pub mod isif;
mod kind;
mod lines;
pub mod lssdb;
mod output;
mod reader;
mod rings;
#[cfg(test)]
mod round_trip;
pub mod shapefile;
mod staging;
#[cfg(test)]
mod testing;
mod text;
mod text_writer;
#[cfg(test)]
mod text_writer_tests;
pub mod wkb;
pub mod wkt;
#[cfg(test)]
mod write_testing;
mod writer;

pub use input::Input;
pub use kind::Format;
pub use lines::excerpt;
pub use reader::{Chunker, DeclaredCrs, IsifClosed, MAX_NESTING, ReadOptions, Reader};
pub use rings::copy_as_polygons;
pub use text::{marked_encoding, read_text};
pub use writer::{Append, Plan, Rows, Writer};
