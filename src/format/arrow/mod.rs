//! Arrow's IPC format, as a file or a stream, with GeoArrow's metadata.

mod geometry;
mod held;
mod ipc;
mod read;
#[cfg(test)]
mod tests;
mod values;
mod write;

pub use held::open_held;
pub use ipc::open;
pub use write::create;
