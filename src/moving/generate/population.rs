//! Which object each modification of a workload falls on.

use super::chance::Chance;

/// Living objects, apart by whether they are owed modifications, and dead ones likewise.
pub struct Population {
    /// The modifications that each object is to have. With `None`, no object is owed any or lives twice.
    quota: Option<u32>,
    unborn: u64,
    counts: Vec<u32>,
    living: [Vec<usize>; 2],
    dead: [Vec<usize>; 2],
    /// Modifications made that were owed.
    pub paid: u64,
}

const OWED: usize = 0;
const DONE: usize = 1;

/// Takes any object of the kind preferred, or else of the other.
fn take(pools: &mut [Vec<usize>; 2], preferred: usize, chance: &mut Chance) -> Option<usize> {
    let pool = &mut pools[if pools[preferred].is_empty() { 1 - preferred } else { preferred }];
    (!pool.is_empty()).then(|| pool.swap_remove(chance.below(pool.len())))
}

impl Population {
    pub fn new(objects: u64, quota: Option<u32>) -> Self {
        Self {
            quota,
            unborn: objects,
            counts: Vec::new(),
            living: Default::default(),
            dead: Default::default(),
            paid: 0,
        }
    }

    pub fn is_owed_any(&self) -> bool {
        self.unborn > 0 || !self.living[OWED].is_empty() || !self.dead[OWED].is_empty()
    }

    fn count(&mut self, object: usize, lives: bool) -> usize {
        let (count, quota) = (&mut self.counts[object], self.quota.unwrap_or(0));
        self.paid += u64::from(*count < quota);
        *count = count.saturating_add(1);
        if lives || self.quota.is_some() {
            (if lives { &mut self.living } else { &mut self.dead })[usize::from(*count >= quota)].push(object);
        }
        object
    }

    /// The object, and whether it is new. `None` when all are alive.
    pub fn insert(&mut self, chance: &mut Chance) -> Option<(usize, bool)> {
        if self.unborn == 0 {
            return take(&mut self.dead, OWED, chance).map(|object| (self.count(object, true), false));
        }
        self.unborn -= 1;
        self.counts.push(0);
        Some((self.count(self.counts.len() - 1, true), true))
    }

    pub fn update(&mut self, chance: &mut Chance) -> Option<usize> {
        take(&mut self.living, OWED, chance).map(|object| self.count(object, true))
    }

    /// In a mix with no updates, deletes are all that a living object can be paid in.
    pub fn delete(&mut self, has_updates: bool, chance: &mut Chance) -> Option<usize> {
        take(&mut self.living, if has_updates { DONE } else { OWED }, chance).map(|object| self.count(object, false))
    }

    pub fn any_living(&self, chance: &mut Chance) -> Option<usize> {
        let [owed, done] = &self.living;
        let n = chance.below(owed.len() + done.len());
        owed.get(n).or_else(|| done.get(n - owed.len())).copied()
    }
}
