//! FlatGeobuf: a header, perhaps an index, and then one flatbuffer a feature.

mod geometry;
mod indexed;
mod properties;
mod read;
#[cfg(test)]
mod tests;
mod write;

pub use read::{open, open_ranged};
pub use write::create;

/// The fourth byte is the major version, and the last the patch level.
const MAGIC: [u8; 8] = *b"fgb\x03fgb\0";
