//! Sorting more than fits in memory: sorted runs go to a temporary file, and are merged from there.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::io::{self, Write};

use bytemuck::Pod;
use rayon::prelude::*;

use super::Spool;

/// An item that a [`Sorter`] can order and spill.
pub trait Keyed: Pod + Send {
    /// Items come out in ascending order of this.
    fn key(&self) -> (u64, u64);
}

/// An external merge sort: [`push`](Self::push) every item, then [`drain`](Self::drain) them.
pub struct Sorter<T> {
    /// The run that is being filled.
    open: Vec<T>,
    /// The items in a full run.
    run_len: usize,
    /// The full runs, each sorted, one after another.
    spilled: Spool,
    spilled_runs: usize,
}

impl<T: Keyed> Sorter<T> {
    /// It keeps within about `budget` bytes of heap. `expected` is a guess at the number of items.
    pub fn new(budget: usize, expected: usize) -> Self {
        let run_len = (budget / size_of::<T>()).max(1024);
        let open = Vec::with_capacity(run_len.min(expected));
        Self { open, run_len, spilled: Spool::default(), spilled_runs: 0 }
    }

    #[inline]
    pub fn push(&mut self, item: T) -> io::Result<()> {
        if self.open.len() == self.run_len {
            self.spill()?;
        }
        // A vector's own doubling could overshoot the budget.
        if self.open.len() == self.open.capacity() {
            let growth = self.open.len() / 4 + 1024;
            self.open.reserve_exact(growth.min(self.run_len - self.open.len()));
        }
        self.open.push(item);
        Ok(())
    }

    fn spill(&mut self) -> io::Result<()> {
        self.open.par_sort_unstable_by_key(T::key);
        self.spilled.write_all(bytemuck::cast_slice(&self.open))?;
        self.open.clear();
        self.spilled_runs += 1;
        Ok(())
    }

    /// Calls `each` with every item, in order.
    pub fn drain(mut self, each: impl FnMut(T) -> io::Result<()>) -> io::Result<()> {
        self.open.par_sort_unstable_by_key(T::key);
        if self.spilled_runs == 0 {
            return self.open.into_iter().try_for_each(each);
        }
        let spilled = self.spilled.finish()?;
        let mut runs: Vec<&[u8]> = spilled.chunks(self.run_len * size_of::<T>()).collect();
        runs.push(bytemuck::cast_slice(&self.open));
        merge(runs, each)
    }
}

/// Calls `each` with the items of some sorted runs, in order.
fn merge<T: Keyed>(mut runs: Vec<&[u8]>, mut each: impl FnMut(T) -> io::Result<()>) -> io::Result<()> {
    let first_item = |run: &[u8]| run.get(..size_of::<T>()).map(bytemuck::pod_read_unaligned::<T>);
    // The first key of each run that has items left, with the run's number.
    let mut heads = BinaryHeap::with_capacity(runs.len());
    for (number, &run) in runs.iter().enumerate() {
        if let Some(item) = first_item(run) {
            heads.push(Reverse((item.key(), number)));
        }
    }
    while let Some(Reverse((_, number))) = heads.pop() {
        if let Some(item) = first_item(runs[number]) {
            each(item)?;
        }
        runs[number] = &runs[number][size_of::<T>()..];
        if let Some(next) = first_item(runs[number]) {
            heads.push(Reverse((next.key(), number)));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    impl Keyed for u64 {
        fn key(&self) -> (u64, u64) {
            (*self, 0)
        }
    }

    #[test]
    fn spilled_runs_merge_in_order() {
        let mut sorter = Sorter::new(0, 0);
        for n in 0..5003u64 {
            sorter.push(n * 77 % 5003).unwrap();
        }
        assert_eq!(sorter.spilled_runs, 4);
        let mut sorted = Vec::new();
        let keep = |item| {
            sorted.push(item);
            Ok(())
        };
        sorter.drain(keep).unwrap();
        assert!(sorted.into_iter().eq(0..5003));
    }
}
