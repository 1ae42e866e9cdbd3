//! Which parts of a remote file to fetch before they are asked for.

use std::collections::BTreeSet;
use std::sync::Mutex;

use crate::parallel::lock;

/// The numbers of the parts, such as row groups, that a job will read.
#[derive(Default)]
pub struct ReadAhead(Mutex<BTreeSet<usize>>);

impl ReadAhead {
    pub fn expect(&self, parts: impl Iterator<Item = usize>) {
        lock(&self.0).extend(parts);
    }

    /// This part, and then up to `count` of the expected ones after it.
    pub fn from(&self, part: usize, count: usize) -> Vec<usize> {
        [part].into_iter().chain(lock(&self.0).range(part + 1..).copied().take(count)).collect()
    }
}
