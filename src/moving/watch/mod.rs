//! A join on moving points, kept current, after Iwerks, Samet and Smith, "Maintenance of Spatial
//! Semijoin Queries on Moving Points".

pub mod certificate;
pub mod engine;
mod events;
mod fuzzy;
mod ids;
mod interval;
pub mod motion;
mod run;
mod samples;
#[cfg(test)]
mod tests;
pub mod tpr;

pub use engine::Settings;
pub use fuzzy::Rule;
pub use run::{WatchOptions, watch};
