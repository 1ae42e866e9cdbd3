//! Sorting more than fits in memory: sorted runs go to a temporary file, and are merged from there.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::io::{self, Write};

use bytemuck::Pod;
use rayon::prelude::*;

use super::Spool;

pub trait Keyed: Pod + Send {
    fn key(&self) -> (u64, u64);
}

pub struct Sorter<T> {
    open: Vec<T>,
    room: usize,
    spilled: Spool,
    runs: usize,
}

impl<T: Keyed> Sorter<T> {
    /// It keeps within about `budget` bytes of heap.
    pub fn new(budget: usize, expected: usize) -> Self {
        let room = (budget / size_of::<T>()).max(1024);
        Self { open: Vec::with_capacity(room.min(expected)), room, spilled: Spool::default(), runs: 0 }
    }

    #[inline]
    pub fn push(&mut self, item: T) -> io::Result<()> {
        if self.open.len() == self.room {
            self.open.par_sort_unstable_by_key(T::key);
            self.spilled.write_all(bytemuck::cast_slice(&self.open))?;
            self.open.clear();
            self.runs += 1;
        }
        if self.open.len() == self.open.capacity() {
            self.open.reserve_exact((self.open.len() / 4 + 1024).min(self.room - self.open.len()));
        }
        self.open.push(item);
        Ok(())
    }

    pub fn drain(mut self, mut each: impl FnMut(T) -> io::Result<()>) -> io::Result<()> {
        self.open.par_sort_unstable_by_key(T::key);
        if self.runs == 0 {
            return self.open.into_iter().try_for_each(each);
        }
        let spilled = self.spilled.finish()?;
        let runs = spilled.chunks(self.room * size_of::<T>()).chain([bytemuck::cast_slice(&self.open)]);
        let mut runs: Vec<&[u8]> = runs.collect();
        let head = |run: &[u8]| run.get(..size_of::<T>()).map(bytemuck::pod_read_unaligned::<T>);
        let mut heads: BinaryHeap<_> =
            runs.iter().enumerate().filter_map(|(n, run)| Some(Reverse((head(run)?.key(), n)))).collect();
        while let Some(Reverse((_, n))) = heads.pop() {
            head(runs[n]).map_or(Ok(()), &mut each)?;
            runs[n] = &runs[n][size_of::<T>()..];
            heads.extend(head(runs[n]).map(|item| Reverse((item.key(), n))));
        }
        Ok(())
    }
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
        let (mut sorter, mut sorted) = (Sorter::new(0, 0), Vec::new());
        (0..5003u64).for_each(|n| sorter.push(n * 77 % 5003).unwrap());
        assert_eq!(sorter.runs, 4);
        let keep = |item| {
            sorted.push(item);
            Ok(())
        };
        sorter.drain(keep).unwrap();
        assert!(sorted.into_iter().eq(0..5003));
    }
}
