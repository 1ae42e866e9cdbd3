//! Shapefiles: shapes in a .shp, their places in a .shx, and attributes in a .dbf.

mod attributes;
mod cell;
mod dbf;
mod files;
mod index;
mod read;
mod record;
#[cfg(test)]
mod tests;
mod write;
mod write_dbf;
mod write_shp;
#[cfg(test)]
mod write_tests;
mod zipped;

pub use files::{Files, companions};
pub use read::open;
pub use write::create;
pub use zipped::open_zip;
