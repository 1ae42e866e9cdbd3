//! The one front door. A [`Request`] is plain data, and gives record batches or writes a file.

mod advice;
mod batches;
mod columns;
mod job;
mod layer;
mod pairs;
mod request;
mod stream;
mod table;
#[cfg(test)]
mod tests;
mod windows;
mod write;
mod zones;

pub use batches::Batches;
pub use job::{Observer, Report};
pub use layer::{Layer, OpenOptions, Source};
pub use pairs::{JoinOptions, Pair, Pairs, buffer, buffer_pairs, nearest, nearest_pairs};
pub use request::{Operation, PairColumn, Request, Sort};
#[cfg(feature = "bindings")]
pub use stream::Stream;
pub use windows::Windows;
#[cfg(feature = "cli")]
pub use windows::parse_window;
pub use write::WriteOptions;
#[cfg(feature = "cli")]
pub use write::format_of;
