//! One set's ids, as small numbers that are used again once a point has gone.

use std::cmp::Ordering;

use compact_str::CompactString;
use rustc_hash::FxHashMap;

use crate::table::IdRank;

/// Maps ids to numbers, and back.
#[derive(Default)]
pub struct IdTable {
    /// An id of up to 24 bytes lies in the table itself, which saves a wait for memory on every row.
    numbers: FxHashMap<CompactString, u32>,
    /// By number.
    entries: Vec<IdEntry>,
    /// Points removed at this instant. They keep their numbers until their last events are written.
    leaving: Vec<u32>,
    /// Numbers that may be given out again.
    free: Vec<u32>,
}

/// The id that a number stands for.
struct IdEntry {
    text: CompactString,
    rank: IdRank,
    is_present: bool,
}

impl IdTable {
    /// The number of a point that is present from now on.
    #[inline]
    pub fn present(&mut self, id: &str) -> u32 {
        let number = self.find(id).unwrap_or_else(|| self.add(id));
        self.entries[number as usize].is_present = true;
        number
    }

    #[inline]
    pub fn find(&self, id: &str) -> Option<u32> {
        self.numbers.get(id).copied()
    }

    /// The number may be given out again after [`forget_absent`](Self::forget_absent).
    pub fn remove(&mut self, number: u32) {
        self.entries[number as usize].is_present = false;
        self.leaving.push(number);
    }

    /// Gives out a new number. Of ids that are added twice, only the later is found.
    pub fn add(&mut self, id: &str) -> u32 {
        let name = IdEntry { text: id.into(), rank: IdRank::of(id), is_present: true };
        let number = self.free.pop().unwrap_or(self.entries.len() as u32);
        self.numbers.insert(name.text.clone(), number);
        match self.entries.get_mut(number as usize) {
            Some(entry) => *entry = name,
            None => self.entries.push(name),
        }
        number
    }

    /// To be called once an instant's changes are written.
    pub fn forget_absent(&mut self) {
        for number in self.leaving.drain(..) {
            let name = &self.entries[number as usize];
            if !name.is_present
                && let Some(number) = self.numbers.remove(&name.text)
            {
                self.free.push(number);
            }
        }
    }

    pub fn text(&self, number: u32) -> &str {
        &self.entries[number as usize].text
    }

    /// Whole numbers by value, and then the rest as text.
    pub fn order(&self, a: u32, b: u32) -> Ordering {
        let key = |number: u32| {
            let IdEntry { text, rank, .. } = &self.entries[number as usize];
            (rank, text)
        };
        key(a).cmp(&key(b))
    }
}
