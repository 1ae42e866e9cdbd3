//! Things that are decoded once for the several threads that need them.

use std::sync::{Arc, Mutex, OnceLock};

use crate::error::Result;
use crate::parallel::lock;

/// The first thread that needs a thing decodes it into its slot, and any other waits for that.
pub type Slot<T> = Arc<OnceLock<Result<Arc<T>>>>;

/// Slots that are each kept until all their rows have been taken. The one that was used last comes last.
pub struct SharedSlots<T>(Mutex<Vec<KeptSlot<T>>>);

struct KeptSlot<T> {
    key: usize,
    unread_rows: usize,
    slot: Slot<T>,
}

impl<T> SharedSlots<T> {
    pub fn new() -> Self {
        Self(Mutex::default())
    }

    /// Where a thing that serves `rows` rows is or will be, for a caller that takes some of them.
    pub fn slot(&self, key: usize, rows: usize, rows_taken: usize) -> Slot<T> {
        let mut slots = lock(&self.0);
        let mut kept = match slots.iter().position(|kept| kept.key == key) {
            Some(place) => slots.remove(place),
            None => KeptSlot { key, unread_rows: rows, slot: Arc::default() },
        };
        let slot = kept.slot.clone();
        kept.unread_rows = kept.unread_rows.saturating_sub(rows_taken);
        if kept.unread_rows > 0 {
            slots.push(kept);
        }
        // Some chunks may never be asked for, so the oldest slot does not wait for them.
        if slots.len() > rayon::current_num_threads() + 1 {
            slots.remove(0);
        }
        slot
    }
}
