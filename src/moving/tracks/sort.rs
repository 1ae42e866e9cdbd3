//! Putting samples in order of point and time.

use std::io;

use bytemuck::{Pod, Zeroable};

use super::Sample;
use crate::storage::{Keyed, Sorter, prefetch};

/// A list may have twice the room that it uses.
const BYTES_A_SAMPLE: usize = 2 * size_of::<Sample>();
/// For a list's header, and the room that it starts with.
const BYTES_A_POINT: usize = 200;

/// A row on its way through the external sort.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct SortedRow {
    sample: Sample,
    point: u32,
    /// It keeps samples with one time in their order.
    row: u32,
}

impl Keyed for SortedRow {
    #[inline]
    fn key(&self) -> (u64, u64) {
        let bits = self.sample.time.to_bits();
        // These bits order as the times do.
        let time = if bits >> 63 == 1 { !bits } else { bits | 1 << 63 };
        (u64::from(self.point) << 32 | time >> 32, time << 32 | u64::from(self.row))
    }
}

/// A stable sort of up to 2³² samples.
///
/// Each point's samples usually come in time order, so a list for each point leaves nothing to sort. Once the lists
/// outgrow the budget, all goes through an external sort.
pub struct SampleSorter {
    budget: usize,
    lists: Vec<Vec<Sample>>,
    external: Option<Sorter<SortedRow>>,
    count: usize,
}

impl SampleSorter {
    /// It keeps within about `budget` bytes of heap.
    pub fn new(budget: usize) -> Self {
        Self { budget: budget / 2, lists: Vec::new(), external: None, count: 0 }
    }

    /// Takes in points' numbers with their samples.
    pub fn extend(&mut self, rows: &[(u32, Sample)]) -> io::Result<()> {
        // Each row goes to another list, so the list and then its end are asked of memory some rows ahead.
        let point_of = |row: usize| rows.get(row).map_or(usize::MAX, |&(point, _)| point as usize);
        for (row, &(point, sample)) in rows.iter().enumerate() {
            prefetch(self.lists.get(point_of(row + 32)));
            prefetch(self.lists.get_mut(point_of(row + 16)).and_then(|list| list.spare_capacity_mut().first()));
            self.push(point, sample)?;
        }
        Ok(())
    }

    #[inline]
    fn push(&mut self, point: u32, sample: Sample) -> io::Result<()> {
        let row = self.count as u32;
        self.count += 1;
        if let Some(sorter) = &mut self.external {
            return sorter.push(SortedRow { sample, point, row });
        }
        if self.lists.len() <= point as usize {
            self.lists.resize_with(point as usize + 1, Vec::new);
        }
        self.lists[point as usize].push(sample);
        let held = self.count * BYTES_A_SAMPLE + self.lists.len() * BYTES_A_POINT;
        if held > self.budget { self.go_external() } else { Ok(()) }
    }

    #[cold]
    fn go_external(&mut self) -> io::Result<()> {
        let sorter = self.external.insert(Sorter::new(self.budget, 0));
        for (point, list) in (0..).zip(std::mem::take(&mut self.lists)) {
            for (row, sample) in (0..).zip(list) {
                sorter.push(SortedRow { sample, point, row })?;
            }
        }
        Ok(())
    }

    /// Calls `each` with every point and sample, in order.
    pub fn drain(self, mut each: impl FnMut(u32, Sample) -> io::Result<()>) -> io::Result<()> {
        if let Some(sorter) = self.external {
            return sorter.drain(|row| each(row.point, row.sample));
        }
        for (point, mut list) in (0..).zip(self.lists) {
            list.sort_by(|a, b| a.time.total_cmp(&b.time));
            list.into_iter().try_for_each(|sample| each(point, sample))?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::random;

    #[test]
    fn every_budget_gives_the_order_of_a_stable_sort() {
        let mut random = random(5);
        let mut rows: Vec<(u32, Sample)> = Vec::new();
        for row in 0..5000 {
            let sample = Sample { time: random.whole(0..40) - 20.0, at: [f64::from(row); 3] };
            rows.push((random.whole(0..30) as u32, sample));
        }
        let mut expected = rows.clone();
        expected.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.time.total_cmp(&b.1.time)));
        for budget in [0, 200_000, 1 << 30] {
            let mut sorter = SampleSorter::new(budget);
            sorter.extend(&rows).unwrap();
            let mut sorted = Vec::new();
            let keep = |point, sample| {
                sorted.push((point, sample));
                Ok(())
            };
            sorter.drain(keep).unwrap();
            assert!(sorted == expected, "{budget}");
        }
    }
}
