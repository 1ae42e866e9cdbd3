//! GeoJSON: a collection, a feature, a bare geometry, or any sequence or array of them.

mod brackets;
mod crs;
mod cursor;
mod geometry;
mod properties;
mod read;
#[cfg(test)]
mod read_tests;
mod text;
mod walk;

pub use read::{open, open_sequence};
