//! Well-known text, and PostGIS's extension of it with an SRID.

mod literal;
mod parse;
mod read;
mod srid;
#[cfg(test)]
mod tests;
mod write;

pub use parse::parse;
pub use read::{open, open_literal};
pub use srid::Srids;
pub use write::{create, write};
