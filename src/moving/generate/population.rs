//! Which object each modification of a workload falls on.

use super::random::RandomStream;

/// The living and the deleted objects, and how many modifications each has had.
pub struct Population {
    /// The modifications that each object is to have. With `None`, no object is owed any or lives twice.
    quota: Option<u32>,
    /// How many objects have yet to be inserted for the first time.
    unborn: u64,
    /// The modifications that each object has had.
    counts: Vec<u32>,
    living: Pools,
    /// Deleted objects that may be inserted again.
    dead: Pools,
    /// Modifications made that were owed.
    pub paid: u64,
}

/// Objects, apart by whether they have had their quota of modifications.
#[derive(Default)]
struct Pools {
    /// Those below the quota.
    owed: Vec<usize>,
    /// Those that have reached it.
    done: Vec<usize>,
}

impl Pools {
    /// Takes a random object that is owed modifications, or else one that is not.
    fn take_owed_first(&mut self, random: &mut RandomStream) -> Option<usize> {
        take(&mut self.owed, random).or_else(|| take(&mut self.done, random))
    }

    /// Takes a random object that has had its quota, or else one that has not.
    fn take_done_first(&mut self, random: &mut RandomStream) -> Option<usize> {
        take(&mut self.done, random).or_else(|| take(&mut self.owed, random))
    }
}

/// Removes a random object. An empty pool uses no random number.
fn take(pool: &mut Vec<usize>, random: &mut RandomStream) -> Option<usize> {
    if pool.is_empty() {
        return None;
    }
    Some(pool.swap_remove(random.below(pool.len())))
}

impl Population {
    pub fn new(objects: u64, quota: Option<u32>) -> Self {
        Self { quota, unborn: objects, counts: Vec::new(), living: Pools::default(), dead: Pools::default(), paid: 0 }
    }

    pub fn is_owed_any(&self) -> bool {
        self.unborn > 0 || !self.living.owed.is_empty() || !self.dead.owed.is_empty()
    }

    /// Counts a modification, and puts the object in the pool where it then belongs.
    fn record(&mut self, object: usize, lives: bool) {
        let quota = self.quota.unwrap_or(0);
        let count = &mut self.counts[object];
        if *count < quota {
            self.paid += 1;
        }
        *count = count.saturating_add(1);
        if lives || self.quota.is_some() {
            let pools = if lives { &mut self.living } else { &mut self.dead };
            let pool = if *count < quota { &mut pools.owed } else { &mut pools.done };
            pool.push(object);
        }
    }

    /// The object, and whether it is new. `None` when all are alive.
    pub fn insert(&mut self, random: &mut RandomStream) -> Option<(usize, bool)> {
        let is_new = self.unborn > 0;
        let object = if is_new {
            self.unborn -= 1;
            self.counts.push(0);
            self.counts.len() - 1
        } else {
            self.dead.take_owed_first(random)?
        };
        self.record(object, true);
        Some((object, is_new))
    }

    pub fn update(&mut self, random: &mut RandomStream) -> Option<usize> {
        let object = self.living.take_owed_first(random)?;
        self.record(object, true);
        Some(object)
    }

    /// In a mix with no updates, only a delete brings a living object closer to its quota.
    pub fn delete(&mut self, has_updates: bool, random: &mut RandomStream) -> Option<usize> {
        let object =
            if has_updates { self.living.take_done_first(random)? } else { self.living.take_owed_first(random)? };
        self.record(object, false);
        Some(object)
    }

    pub fn any_living(&self, random: &mut RandomStream) -> Option<usize> {
        let Pools { owed, done } = &self.living;
        let n = random.below(owed.len() + done.len());
        owed.get(n).or_else(|| done.get(n - owed.len())).copied()
    }
}
