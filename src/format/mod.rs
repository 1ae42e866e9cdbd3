//! One file or folder a format: bytes to batches of features.

mod create;
pub mod csv;
pub mod encoding;
pub mod flatgeobuf;
pub mod geojson;
#[cfg(feature = "sqlite")]
pub mod geopackage;
#[cfg(feature = "parquet")]
pub mod geoparquet;
pub mod isif;
mod kind;
mod lines;
#[cfg(feature = "sqlite")]
pub mod lssdb;
mod open;
mod reader;
mod record_batch;
mod rings;
#[cfg(test)]
mod round_trip;
pub mod shapefile;
#[cfg(test)]
mod testing;
mod text_writer;
#[cfg(test)]
mod text_writer_tests;
pub mod wkb;
pub mod wkt;
#[cfg(test)]
mod write_testing;
mod writer;

pub use create::create;
pub use kind::Format;
pub use lines::excerpt;
pub use open::{files_of, input_named, open};
pub use reader::{Chunker, DeclaredCrs, IsifClosed, MAX_NESTING, ReadOptions, Reader};
pub use record_batch::{arrow_schema, record_batch};
#[cfg(feature = "parquet")]
use record_batch::{geometry_name, wkb_column};
pub use rings::copy_as_polygons;
pub use writer::{Append, Plan, Rows, Writer};
