//! Keeping column names distinct.

use std::collections::HashSet;

use super::Field;
use crate::notes::Notes;

/// Names handed out so far, compared without regard to letter case.
#[derive(Default)]
pub struct Names(HashSet<String>);

impl Names {
    /// Renames each field whose name is taken by an earlier one, in any letter case.
    pub fn make_distinct(fields: &mut [Field], notes: &Notes) {
        let mut names = Self::default();
        fields.iter_mut().for_each(|field| rename(names.claim(&field.name), field, notes));
    }

    /// Renames only a field whose name is exactly an earlier one's.
    pub fn make_distinct_exactly(fields: &mut [Field], notes: &Notes) {
        let mut names = Self(fields.iter().map(|field| field.name.to_lowercase()).collect());
        let mut seen = HashSet::new();
        for field in fields {
            if !seen.insert(field.name.clone()) {
                rename(names.claim(&field.name), field, notes);
            }
        }
    }

    pub fn is_taken(&self, name: &str) -> bool {
        self.0.contains(&name.to_lowercase())
    }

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

fn rename(name: String, field: &mut Field, notes: &Notes) {
    if name != field.name {
        notes.note(format_args!("the column name `{}` is taken, so this one is `{name}`", field.name));
        field.name = name;
    }
}
