//! Exact, fast distance joins straight from GIS files.
//!
//! Open a [`Layer`], run [`buffer`] or [`nearest`], and read the [`Pair`]s:
//!
//! ```
#![doc = include_str!("../examples/join_in_memory.rs")]
//! ```
#![deny(unsafe_code)]
#![cfg_attr(not(feature = "internals"), deny(missing_docs))]

#[cfg(target_endian = "big")]
compile_error!("lssgis maps little-endian files straight into memory");

mod api;
mod cli;
mod crs;
mod distance;
mod error;
mod feed;
mod format;
mod generate;
mod geometry;
mod index;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;
mod join;
mod layer;
mod lss;
mod notes;
mod ordered;
mod plot;
mod report;
mod storage;
mod store;
mod table;
#[cfg(test)]
mod testing;
mod watch;

pub use api::{JoinOptions, Layer, OpenOptions, Pair, buffer, nearest};
#[doc(hidden)]
pub use cli::run_command_line;
pub use error::{Error, ErrorKind, Result};
pub use join::MetricChoice;
