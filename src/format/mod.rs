//! One file or folder a format: bytes to batches of features.

mod arcs;
pub mod arrow;
mod create;
pub mod csv;
pub mod encoding;
pub mod flatgeobuf;
mod geo_metadata;
mod geoarrow;
pub mod geojson;
#[cfg(feature = "sqlite")]
pub mod geopackage;
#[cfg(feature = "parquet")]
pub mod geoparquet;
mod guarded;
pub mod isif;
mod kind;
mod lacking;
mod lines;
#[cfg(feature = "sqlite")]
pub mod lssdb;
mod open;
mod read_ahead;
mod reader;
mod record_batch;
mod remote;
mod rings;
#[cfg(test)]
mod round_trip;
mod row_groups;
pub mod shapefile;
mod shared;
#[cfg(feature = "spreadsheet")]
mod spreadsheet;
mod tabular;
#[cfg(test)]
mod testing;
mod text_writer;
#[cfg(test)]
mod text_writer_tests;
mod unwind;
pub mod wkb;
pub mod wkt;
#[cfg(test)]
mod write_testing;
mod writer;
mod xml;
mod zipped;

pub use create::create;
pub use kind::Format;
pub use lines::excerpt;
pub use open::{files_of, input_named, members_of, open};
pub use reader::{Chunker, DeclaredCrs, IsifClosed, MAX_NESTING, ReadOptions, Reader, TextTable, only_point};
pub use record_batch::{arrow_schema, record_batch};
use record_batch::{geometry_name, wkb_column};
pub use rings::copy_as_polygons;
pub use tabular::{CandidateColumns, DecimalMark, GeometryColumns, Ordinates, position_of};
#[cfg(feature = "cli")]
pub use unwind::is_decoding;
pub use writer::{Append, Plan, Rows, Writer};
