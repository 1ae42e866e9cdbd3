//! Track files: tables of timed positions, in any format that is read as a layer of points.
//!
//! A live feed is read a row at a time, as it arrives ([`stream`]). Any other file goes through the readers of
//! layers, on all threads ([`table`]). Both give [`Block`]s of the same rows.

mod columns;
mod file;
mod ground;
mod ids;
mod rewind;
mod row;
mod samples;
mod sort;
mod stream;
mod table;

pub use columns::SpeedColumns;
pub use file::{Blocks, TrackFile, TrackOptions};
pub use ground::Ground;
pub use ids::IdTable;
pub use rewind::source_of;
pub use row::{Block, Fix, Report, Row};
pub use samples::{Run, Sample, Samples, SetRule};
