//! GeoParquet: a Parquet file with a column of WKB or GeoArrow, or a plain table with coordinates.

mod allowance;
mod attribute;
mod bulk;
mod check;
mod decode;
mod file;
mod geometry_column;
mod leaf;
mod logical;
mod native;
mod nested;
mod nesting;
mod pages;
mod read;
mod snappy;
mod source;
mod statistics;
mod strings;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod type_tests;
mod write;

pub use read::open;
pub use write::create;
