//! CSV and TSV, with geometry in a WKT column or in two columns of coordinates.

mod cell;
mod columns;
mod decode;
mod formula;
mod header;
mod read;
mod scan;
#[cfg(test)]
mod tests;
mod write;

pub use header::looks_like;
pub use read::open;
pub use write::create;
