//! CSV and TSV, with geometry in a WKT column or in two columns of coordinates.

mod cell;
mod columns;
mod decode;
mod formula;
mod header;
mod outline;
mod read;
mod scan;
#[cfg(test)]
mod tests;
mod text_cells;
mod write;

pub use cell::coordinate;
pub use formula::without_guard;
pub use header::{DELIMITERS, looks_like};
pub use read::open;
pub use scan::RowScanner;
pub use text_cells::TextCells;
pub use write::create;
