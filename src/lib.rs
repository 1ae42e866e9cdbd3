//! Exact, fast distance joins straight from GIS files.
#![deny(unsafe_code, missing_docs)]

#[cfg(target_endian = "big")]
compile_error!("lssgis maps little-endian files straight into memory");

mod cli;
mod crs;
mod distance;
mod error;
mod format;
mod geometry;
mod index;
mod join;
mod layer;
mod notes;
mod ordered;
mod report;
mod storage;
mod table;
#[cfg(test)]
mod testing;

#[doc(hidden)]
pub use cli::run_command_line;
pub use error::{Error, ErrorKind, Result};
