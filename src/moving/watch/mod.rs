//! A join on moving points, kept current, after Iwerks, Samet and Smith, "Maintenance of Spatial
//! Semijoin Queries on Moving Points".
//!
//! Every motion is cut into straight pieces ([`leg`]), so each change of the result is the root of a quadratic.
//! The [`engine`] is the paper's, and serves whatever needs no knowledge of the future. Where each point's path is
//! known for a whole interval, [`ahead`] and [`fences`] find its [`spells`] at once, on all threads.

mod ahead;
pub mod certificate;
pub mod engine;
mod episodes;
mod fences;
mod follower;
mod fuzzy;
mod interval;
mod leg;
mod live;
pub mod motion;
mod output;
mod run;
mod sampled;
mod simplify;
mod spells;
#[cfg(test)]
mod tests;
pub mod tpr;
#[cfg(test)]
mod track_tests;
mod windows;

#[cfg(any(test, feature = "internals"))]
pub use engine::Settings;
pub use fuzzy::Rule;
pub use output::{Emit, Reporter, TableReporter, TextReporter};
pub use run::{FenceLayer, Question, Watch, WatchOptions};
