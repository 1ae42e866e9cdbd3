//! Arrow's IPC format, as a file or a stream, with GeoArrow's metadata.

mod geometry;
mod ipc;
mod read;
#[cfg(test)]
mod tests;
mod values;
mod write;

pub use ipc::open;
pub use write::create;
