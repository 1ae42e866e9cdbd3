//! GeoPackage: feature tables in an SQLite database.

mod blob;
mod catalogue;
mod cell;
mod database;
mod output_table;
mod read;
mod srs;
mod staging;
#[cfg(test)]
mod tests;
mod time;
mod write;

pub use database::{ReadOnlyDatabase, journals};
pub use read::{open, open_copy};
pub use write::create;
