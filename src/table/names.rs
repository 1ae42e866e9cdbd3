//! Keeping column names distinct.

use std::collections::HashSet;

/// Names handed out so far, compared without regard to letter case.
#[derive(Default)]
pub struct Names(HashSet<String>);

impl Names {
    /// `wanted` if it is free, and otherwise that with `_2`, `_3` and so on.
    pub fn claim(&mut self, wanted: &str) -> String {
        self.claim_within(wanted, usize::MAX)
    }

    /// The same, cut to at most `bytes` bytes.
    pub fn claim_within(&mut self, wanted: &str, bytes: usize) -> String {
        let mut suffix = String::new();
        for attempt in 2.. {
            let name = format!("{}{suffix}", &wanted[..wanted.floor_char_boundary(bytes.saturating_sub(suffix.len()))]);
            if self.0.insert(name.to_lowercase()) {
                return name;
            }
            suffix = format!("_{attempt}");
        }
        suffix
    }
}
