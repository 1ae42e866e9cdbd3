//! Moving data as text: snapshots, workloads and tracks, from a file or from a pipe that stays open.

mod ahead;
mod lines;
mod workload;

pub use ahead::parse_ahead;
pub use lines::Lines;
pub use workload::{Operation, Snapshot, write_corners, write_ids, write_snapshot};
