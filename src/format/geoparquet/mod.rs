//! GeoParquet: a Parquet file with a column of WKB.

mod check;
mod geo;
mod meaning;
mod pages;
mod read;
mod source;
#[cfg(test)]
mod tests;
mod write;

pub use read::open;
pub use write::create;
