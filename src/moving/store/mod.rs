//! Moving regions in SQLite, each under one LSS key in an ordinary B-tree.

pub mod apply;
mod census;
mod file;
mod pending;
mod plan;
mod query;
mod state;
mod table;
#[cfg(test)]
mod tests;
mod upkeep;
pub mod writer;

pub use apply::apply;
pub use file::{Database, Reading};
pub use writer::Writer;
