//! Moving data as text: snapshots, workloads and times, from a file or from a pipe that stays open.

mod ahead;
mod clock;
mod lines;
mod records;
mod stamp;
mod workload;

pub use ahead::parse_ahead;
pub use clock::Clock;
pub use lines::Lines;
pub use records::Records;
pub use stamp::DateForm;
pub use workload::{Snapshot, StoreOperation, write_corners, write_ids, write_snapshot};

/// Of any number in tracks, so that fourth powers stay finite.
pub const LARGEST: f64 = 1e30;
