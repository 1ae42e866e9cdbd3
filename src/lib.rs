//! Exact, fast distance joins straight from GIS files.
//!
//! A [`Request`] does all that the commands `buffer`, `nearest`, `range` and `convert` do. It gives Arrow
//! record batches, or writes a file:
//!
//! ```
#![doc = include_str!("../examples/request.rs")]
//! ```
//!
//! For bare pairs, open a [`Layer`], run [`buffer`] or [`nearest`], and read the [`Pair`]s:
//!
//! ```
#![doc = include_str!("../examples/join_in_memory.rs")]
//! ```
#![deny(unsafe_code)]
#![cfg_attr(not(feature = "internals"), deny(missing_docs))]
// A build with fewer features leaves some shared code unused. The default build is the one that checks for dead code.
#![cfg_attr(not(all(feature = "plot", feature = "parquet", feature = "spreadsheet")), allow(dead_code, unused_imports))]

#[cfg(target_endian = "big")]
compile_error!("lssgis maps little-endian files straight into memory");

mod api;
#[cfg(feature = "bindings")]
#[doc(hidden)]
pub mod bindings;
#[cfg(feature = "cli")]
mod cli;
mod crs;
mod distance;
mod error;
mod format;
mod geometry;
mod index;
mod input;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;
mod join;
mod layer;
mod lss;
mod message;
#[cfg(feature = "cli")]
mod moving;
mod notes;
mod parallel;
#[cfg(feature = "plot")]
mod plot;
mod rows;
mod storage;
mod table;
#[cfg(test)]
mod testing;
mod topology;
mod url;

pub use api::{
    Batches, JoinOptions, Layer, Observer, OpenOptions, Operation, Pair, PairColumn, Pairs, Report, Request, Sort,
    Source, Windows, WriteOptions, buffer, buffer_pairs, nearest, nearest_pairs,
};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::run_command_line;
pub use distance::{Filters, Refine};
pub use error::{Error, ErrorKind, Result};
pub use format::{DecimalMark, Format, IsifClosed};
pub use join::{Counters, FieldCondition, Length, MetricChoice, Seconds, Stats, Tally};
pub use layer::Shard;
pub use message::{Message, Setting};
pub use notes::Note;
pub use rows::{Emit, How, Pick, RowGeometry, Summary, Table};
pub use topology::Predicate;
