//! Updates held back and then written in key order, which walks the B-tree once instead of
//! jumping about in it. Whatever reads the table must write them first.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::table::Table;
use crate::error::{Result, bail};
use crate::lss::Region;

/// A larger table needs more for several to share a page.
const FEWEST_HELD: usize = 1 << 16;
const MOST_HELD: usize = 1 << 18;
/// Keys kept in memory, at 24 bytes each. Any other is looked up.
const MOST_KNOWN: usize = 7 << 20;

struct Update {
    id: i64,
    /// The key in the table, and the one to be.
    keys: [u64; 2],
    time: f64,
    region: Region,
}

#[derive(Default)]
pub struct Pending {
    /// An object's latest key, and where in `updates` its own is, if that has its id.
    known: FxHashMap<i64, (u64, usize)>,
    updates: Vec<Option<Update>>,
}

impl Pending {
    pub fn set_key(&mut self, id: i64, key: u64) {
        if self.known.len() < MOST_KNOWN || self.known.contains_key(&id) {
            self.known.insert(id, (key, usize::MAX));
        }
    }

    pub fn forget(&mut self, id: i64) {
        if let Some(held) = self.known.remove(&id).and_then(|(_, slot)| self.updates.get_mut(slot)) {
            held.take_if(|update| update.id == id);
        }
    }

    /// Returns the old and the new key, or `None` if there is no such object.
    pub fn update(
        &mut self,
        table: &mut Table,
        id: i64,
        time: f64,
        region: Region,
        key_after: impl FnOnce(u64) -> u64,
    ) -> Result<Option<[u64; 2]>> {
        if self.updates.len() >= (self.known.len() / 4).clamp(FEWEST_HELD, MOST_HELD) {
            self.write(table)?;
            (self.known.len() >= MOST_KNOWN).then(|| self.known.clear());
        }
        let (key, slot) = match self.known.entry(id) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => match table.key_of(id)? {
                Some(key) => entry.insert((key, usize::MAX)),
                None => return Ok(None),
            },
        };
        let keys = [*key, key_after(*key)];
        *key = keys[1];
        match self.updates.get_mut(*slot) {
            Some(Some(held)) if held.id == id => *held = Update { id, keys: [held.keys[0], *key], time, region },
            _ => {
                *slot = self.updates.len();
                self.updates.push(Some(Update { id, keys, time, region }));
            }
        }
        Ok(Some(keys))
    }

    pub fn write(&mut self, table: &mut Table) -> Result<()> {
        let mut order: Vec<(u64, &Update)> =
            self.updates.iter().flatten().map(|update| (update.keys[0], update)).collect();
        order.sort_unstable_by_key(|&(key, _)| key);
        for (_, Update { id, keys, time, region }) in order {
            if !table.update(*id, *keys, *time, region)? {
                bail!("another program has changed object {id}");
            }
        }
        self.updates.clear();
        Ok(())
    }
}
