//! Exact, fast distance joins straight from GIS files.
#![deny(unsafe_code, missing_docs)]

mod error;
mod format;
mod geometry;
mod notes;
mod storage;
mod table;

pub use error::{Error, ErrorKind, Result};
