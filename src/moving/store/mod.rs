//! Moving regions in SQLite, each under one LSS key in an ordinary B-tree.

mod apply;
mod census;
mod file;
mod load;
mod maintenance;
mod pending;
mod plan;
mod query;
mod reach;
mod reader;
mod state;
mod table;
#[cfg(test)]
mod tests;
mod writer;

#[cfg(feature = "internals")]
pub use apply::BATCH;
pub use apply::apply;
pub use file::StoreFile;
pub use load::load;
#[cfg(feature = "internals")]
pub use pending::most_held;
pub use reader::{Found, StoreReader};
#[cfg(feature = "internals")]
pub use writer::Outcome;
pub use writer::StoreWriter;
