//! GeoParquet: a Parquet file with a column of WKB.

mod blame;
mod check;
mod geo;
mod meaning;
mod nesting;
mod pages;
mod read;
mod source;
#[cfg(test)]
mod tests;
mod write;

pub use blame::explain_panic;
pub use read::open;
pub use write::create;
