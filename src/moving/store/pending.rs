//! Updates held back and then written in key order, which walks the B-tree once instead of
//! jumping about in it. Whatever reads the table must write them first.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::table::{KeyChange, RegionTable};
use crate::error::{Result, bail};
use crate::lss::Region;

/// The bounds on how many updates are held. A larger table needs more for several to share a page.
const FEWEST_HELD: usize = 1 << 16;
const MOST_HELD: usize = 1 << 18;
/// Keys kept in memory, at 24 bytes each. Any other is looked up.
const MOST_CACHED_KEYS: usize = 7 << 20;

/// How many updates are held for a table of so many objects.
pub fn most_held(objects: usize) -> usize {
    (objects / 4).clamp(FEWEST_HELD, MOST_HELD)
}

/// An object's new row.
struct PendingUpdate {
    id: i64,
    /// From the key that the table still has.
    keys: KeyChange,
    time: f64,
    region: Region,
}

/// What is remembered of an object.
struct CachedKey {
    /// Its latest key, which may not be in the table yet.
    key: u64,
    /// Where its update was put. Writing the updates leaves this stale, so it counts only if the
    /// update there has the object's id.
    slot: usize,
}

impl CachedKey {
    fn without_update(key: u64) -> Self {
        Self { key, slot: usize::MAX }
    }
}

/// The updates that are held back, at most one for each object.
#[derive(Default)]
pub struct PendingUpdates {
    /// By id.
    cached: FxHashMap<i64, CachedKey>,
    /// A slot is empty if its object has been deleted since.
    updates: Vec<Option<PendingUpdate>>,
}

impl PendingUpdates {
    /// Notes the key that the table has for an object with no update held.
    pub fn set_key(&mut self, id: i64, key: u64) {
        if self.cached.len() < MOST_CACHED_KEYS || self.cached.contains_key(&id) {
            self.cached.insert(id, CachedKey::without_update(key));
        }
    }

    /// Drops a deleted object's key and update.
    pub fn forget(&mut self, id: i64) {
        if let Some(cached) = self.cached.remove(&id)
            && let Some(slot) = self.updates.get_mut(cached.slot)
            && slot.as_ref().is_some_and(|update| update.id == id)
        {
            *slot = None;
        }
    }

    /// Holds an update back. `key_after` gives the new key from the old one. Returns `None` if there is no such object.
    pub fn update(
        &mut self,
        table: &mut RegionTable,
        id: i64,
        time: f64,
        region: Region,
        key_after: impl FnOnce(u64) -> u64,
    ) -> Result<Option<KeyChange>> {
        if self.updates.len() >= most_held(self.cached.len()) {
            self.write(table)?;
            // Only now does the table have every key, so that the cache can start anew.
            if self.cached.len() >= MOST_CACHED_KEYS {
                self.cached.clear();
            }
        }
        let cached = match self.cached.entry(id) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                let Some(key) = table.key_of(id)? else { return Ok(None) };
                entry.insert(CachedKey::without_update(key))
            }
        };
        let keys = KeyChange { old: cached.key, new: key_after(cached.key) };
        cached.key = keys.new;
        match self.updates.get_mut(cached.slot) {
            Some(Some(held)) if held.id == id => {
                held.keys.new = keys.new;
                held.time = time;
                held.region = region;
            }
            _ => {
                cached.slot = self.updates.len();
                self.updates.push(Some(PendingUpdate { id, keys, time, region }));
            }
        }
        Ok(Some(keys))
    }

    /// Writes all that is held.
    pub fn write(&mut self, table: &mut RegionTable) -> Result<()> {
        let mut by_key: Vec<(u64, &PendingUpdate)> =
            self.updates.iter().flatten().map(|update| (update.keys.old, update)).collect();
        by_key.sort_unstable_by_key(|&(key, _)| key);
        for (_, update) in by_key {
            let was_found = table.update(update.id, update.keys, update.time, &update.region)?;
            if !was_found {
                bail!("another program has changed object {}", update.id);
            }
        }
        self.updates.clear();
        Ok(())
    }
}
