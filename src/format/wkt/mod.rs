//! Well-known text, and PostGIS's extension of it with an SRID.

mod parse;
mod read;
#[cfg(test)]
mod tests;

pub use parse::parse;
pub use read::open;
