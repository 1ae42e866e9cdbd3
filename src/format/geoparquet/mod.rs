//! GeoParquet: a Parquet file with a column of WKB.

mod attribute;
mod bulk;
mod check;
mod decode;
mod geometry_column;
mod logical;
mod nesting;
mod pages;
mod read;
mod shared;
mod snappy;
mod source;
mod strings;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod type_tests;
mod unwind;
mod write;

pub use read::open;
#[cfg(feature = "cli")]
pub use unwind::is_decoding;
pub use write::create;
