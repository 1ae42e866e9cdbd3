//! CSV and TSV, with geometry in one column or in two columns of coordinates.

mod cell;
mod decode;
mod formula;
mod header;
mod numbers;
mod outline;
mod read;
mod scan;
#[cfg(test)]
mod tests;
mod text_cells;
mod windows;
mod write;

pub use cell::{coordinate, with_cell_value};
pub use decode::to_utf8;
pub use formula::without_guard;
#[cfg(feature = "spreadsheet")]
pub use header::names_geometry;
pub use header::{DELIMITERS, Dialect, looks_like};
pub use read::open;
pub use scan::RowScanner;
pub use text_cells::TextCells;
pub use windows::read_windows;
pub use write::create;
