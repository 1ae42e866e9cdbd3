//! Putting many features in the order of a Hilbert curve, on all threads.
//!
//! Each block of features is split by the top bits of its keys. Each of those buckets is then small enough
//! to be sorted in the cache. An entry is a key in the high half and a feature's offset in the low half.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::hilbert::{HilbertCurve, bulk_extent};
use crate::geometry::{Batch, Rect, Shapes};

/// The features in a block, at least.
const BLOCK: usize = 1 << 15;
const BUCKETS: usize = 256;
/// Below this many entries, comparing is faster than counting.
const FEW_ENTRIES: usize = 600;
/// More features than this in one cell of the curve get a finer curve of their own.
const CROWD: usize = 48;
/// Each finer curve has 65,536 cells a side, so this many exhaust the precision of a coordinate.
const MAX_REFINEMENTS: u32 = 3;

/// A block's entries, grouped by bucket.
struct Block {
    entries: Vec<u64>,
    /// Where each bucket ends.
    ends: [u32; BUCKETS],
}

impl Block {
    fn bucket(&self, number: usize) -> &[u64] {
        let start = number.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.entries[start as usize..self.ends[number] as usize]
    }
}

/// The features that have a box and are wanted, in the curve's order, as offsets from the first of `shapes`.
pub fn along_curve(shapes: &Shapes, is_wanted: impl Fn(u32, &Rect) -> bool + Sync) -> Vec<u32> {
    let positions = shapes.positions();
    let sample: Vec<Rect> =
        positions.clone().step_by(positions.len() / 2048 + 1).map(|at| shapes.bounds_of(at)).collect();
    let curve = HilbertCurve::over(&bulk_extent(&sample));
    let make_block = |scratch: &mut Vec<u64>, batches: &[Arc<Batch>]| {
        scratch.clear();
        for batch in batches {
            add_entries(batch, batch.first - shapes.first, curve, &is_wanted, scratch);
        }
        let mut entries = Vec::new();
        let ends = sort_by_digit::<BUCKETS>(scratch, &mut entries, 56);
        Block { entries, ends }
    };
    let batches_in_block = (BLOCK * shapes.batches.len()).div_ceil(positions.len().max(1)).max(1);
    let blocks: Vec<Block> = shapes.batches.par_chunks(batches_in_block).map_init(Vec::new, make_block).collect();

    let mut order = vec![0; blocks.iter().map(|block| block.entries.len()).sum()];
    let mut unassigned = &mut order[..];
    let mut buckets = Vec::with_capacity(BUCKETS);
    for number in 0..BUCKETS {
        let len: usize = blocks.iter().map(|block| block.bucket(number).len()).sum();
        buckets.extend(unassigned.split_off_mut(..len));
    }
    let fill_bucket = |sorter: &mut BucketSorter, (number, out): (usize, &mut [u32])| {
        sorter.entries.clear();
        for block in &blocks {
            sorter.entries.extend_from_slice(block.bucket(number));
        }
        sorter.sort(shapes);
        for (offset, &entry) in out.iter_mut().zip(&sorter.entries) {
            *offset = entry as u32;
        }
    };
    buckets.into_par_iter().enumerate().for_each_init(BucketSorter::default, fill_bucket);
    order
}

/// Adds an entry for each wanted feature of a batch that starts at offset `first`.
#[inline(never)]
fn add_entries(
    batch: &Batch,
    first: usize,
    curve: HilbertCurve,
    is_wanted: &impl Fn(u32, &Rect) -> bool,
    out: &mut Vec<u64>,
) {
    batch.each_box(
        #[inline(always)]
        |index, rect| {
            let offset = (first + index) as u32;
            if !rect.is_empty() && (*is_wanted)(offset, &rect) {
                out.push(curve.key::<4>(&rect) << 32 | u64::from(offset));
            }
        },
    );
}

/// Sorts entries whose top eight bits are equal.
#[derive(Default)]
struct BucketSorter {
    entries: Vec<u64>,
    scratch: Vec<u64>,
}

impl BucketSorter {
    fn sort(&mut self, shapes: &Shapes) {
        if self.entries.len() < FEW_ENTRIES {
            self.entries.sort_unstable();
        } else {
            sort_by_digit::<4096>(&self.entries, &mut self.scratch, 32);
            sort_by_digit::<4096>(&self.scratch, &mut self.entries, 44);
        }
        refine_crowds(&mut self.entries, shapes, MAX_REFINEMENTS);
    }
}

/// Sorts again wherever many features share a key, as those of one town do in a layer of the whole world.
fn refine_crowds(entries: &mut [u64], shapes: &Shapes, refinements: u32) {
    let bounds_of = |entry: u64| shapes.bounds_of(shapes.first + entry as u32 as usize);
    let mut start = 0;
    while let Some(crowd) = next_crowd(entries, start) {
        start = crowd.end;
        let crowd = &mut entries[crowd];
        let extent = crowd.iter().fold(Rect::EMPTY, |all, &entry| all.union(&Rect::at(bounds_of(entry).centre())));
        if extent.is_point() {
            continue;
        }
        let curve = HilbertCurve::over(&extent);
        for entry in crowd.iter_mut() {
            *entry = curve.key::<4>(&bounds_of(*entry)) << 32 | u64::from(*entry as u32);
        }
        crowd.sort_unstable();
        if refinements > 1 {
            refine_crowds(crowd, shapes, refinements - 1);
        }
    }
}

/// The first stretch from `start` on in which more than [`CROWD`] sorted entries share a key.
fn next_crowd(entries: &[u64], start: usize) -> Option<Range<usize>> {
    let key = |entry: u64| entry >> 32;
    let first = start + entries[start..].windows(CROWD + 1).position(|few| key(few[0]) == key(few[CROWD]))?;
    let len = entries[first..].partition_point(|&entry| key(entry) == key(entries[first]));
    Some(first..first + len)
}

/// One stable pass of a radix sort, on the digit that starts at bit `shift`. Returns where each digit's entries end.
#[inline]
pub fn sort_by_digit<const DIGITS: usize>(from: &[u64], to: &mut Vec<u64>, shift: u32) -> [u32; DIGITS] {
    let digit = |entry: u64| (entry >> shift) as usize % DIGITS;
    let mut next = [0u32; DIGITS];
    for &entry in from {
        next[digit(entry)] += 1;
    }
    // Turn each digit's count into the place where its entries start.
    let mut total = 0;
    for place in &mut next {
        let count = *place;
        *place = total;
        total += count;
    }
    to.resize(from.len(), 0);
    for &entry in from {
        to[next[digit(entry)] as usize] = entry;
        next[digit(entry)] += 1;
    }
    next
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{BatchBuilder, Kind, Point};
    use crate::testing::random;

    #[test]
    fn every_feature_comes_once_and_near_the_one_before_even_in_a_tiny_town() {
        let mut random = random(11);
        let mut batches = Vec::new();
        for first in (500..80_500).step_by(4000) {
            let mut builder = BatchBuilder::new(first);
            builder.end_feature(Kind::Null);
            for n in 1..4000 {
                let size = if n % 4 == 0 { 1e-3 } else { 1e6 };
                builder.point(Point::new(random.real(0.0..size), random.real(0.0..size)));
            }
            batches.push(Arc::new(builder.finish()));
        }
        let shapes = Shapes::new(batches);
        let mut order = along_curve(&shapes, |offset, _| offset != 7);

        let place = |offset: u32| shapes.bounds_of(500 + offset as usize);
        for size in [1e-3, 1e6] {
            let is_of_size = |rect: &Rect| (rect.east < 1e-3) == (size < 1.0);
            let places: Vec<Rect> = order.iter().map(|&offset| place(offset)).filter(is_of_size).collect();
            let walked: f64 = places.windows(2).map(|step| step[0].union(&step[1]).half_perimeter()).sum();
            assert!(walked < 2.0 * size * (places.len() as f64).sqrt());
        }
        order.sort_unstable();
        assert!(order.into_iter().eq((0..80_000).filter(|offset| offset % 4000 != 0 && *offset != 7)));
    }
}
