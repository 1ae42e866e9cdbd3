//! A command that only builds a request, as the command line and Python both run it.

use crate::api::{Request, WriteOptions};

/// What the arguments of `join`, `buffer`, `nearest`, `range` or `convert` ask for.
pub struct Task {
    pub request: Request,
    pub writing: WriteOptions,
    pub shows_stats: bool,
}
