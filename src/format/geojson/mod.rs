//! GeoJSON: a collection, a feature, a bare geometry, or any sequence or array of them.

mod brackets;
mod crs;
mod cursor;
mod geometry;
mod place;
mod properties;
mod quoted;
mod read;
#[cfg(test)]
mod read_tests;
mod single;
mod text;
mod walk;
mod write;

pub use read::{crs_of_geometry, open, open_lon_lat, open_sequence, parse_geometry};
pub use write::{create, create_sequence};
