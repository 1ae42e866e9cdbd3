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
pub mod tests;
mod write;

pub use files::{COMPANIONS, Files, companions};
pub use read::open;
pub use write::create;
