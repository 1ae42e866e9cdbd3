//! Shapefiles: shapes in a .shp, their places in a .shx, and attributes in a .dbf.

mod attributes;
mod cell;
mod dbf;
mod dbf_encoding;
mod dbf_number;
#[cfg(test)]
mod dbf_tests;
mod files;
mod index;
mod read;
mod record;
#[cfg(test)]
mod tests;
mod write;
mod zipped;

pub use files::{Files, companions};
pub use read::open;
pub use write::create;
pub use zipped::open_zip;
