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

pub use files::{Files, companions};
pub use read::open;
