//! Any feature of a layer, by its position.

use std::ops::Range;
use std::sync::Arc;

use super::{Batch, Point, Rect, Shape};

/// The positions between two entries of the table that finds a batch.
const STRIDE: usize = 256;
/// About how many features a processor's last cache holds.
const FEATURES_IN_CACHE: usize = 500_000;
/// The corners of the empty box.
const NOWHERE: [&Point; 2] =
    [&Point::new(Rect::EMPTY.west, Rect::EMPTY.south), &Point::new(Rect::EMPTY.east, Rect::EMPTY.north)];

/// Consecutive batches of a layer, with a table that finds a feature's batch in a step or two.
pub struct Shapes {
    pub batches: Vec<Arc<Batch>>,
    /// The position of the first batch's first feature.
    pub first: usize,
    /// The number of the batch that holds every `STRIDE`-th position from the first.
    batch_at_stride: Vec<u32>,
}

impl Shapes {
    pub fn new(batches: Vec<Arc<Batch>>) -> Self {
        let first = batches.first().map_or(0, |batch| batch.first);
        let mut batch_at_stride = Vec::new();
        for (number, batch) in (0..).zip(&batches) {
            batch_at_stride.resize((batch.positions().end - first).div_ceil(STRIDE), number);
        }
        Self { batches, first, batch_at_stride }
    }

    /// Where its features are in their layer.
    pub fn positions(&self) -> Range<usize> {
        self.first..self.batches.last().map_or(self.first, |batch| batch.positions().end)
    }

    /// A feature's batch, and its index there. A position past the end gives an index past the last batch's.
    #[inline(always)]
    fn find(&self, position: usize) -> Option<(&Batch, usize)> {
        let stride = (position - self.first) / STRIDE;
        let mut number = *self.batch_at_stride.get(stride).or(self.batch_at_stride.last())? as usize;
        while self.batches.get(number + 1).is_some_and(|next| next.first <= position) {
            number += 1;
        }
        let batch: &Batch = &self.batches[number];
        Some((batch, position - batch.first))
    }

    /// Null for a position past the end.
    #[inline]
    pub fn get(&self, position: usize) -> Shape<'_> {
        let Some((batch, index)) = self.find(position) else { return Shape::NULL };
        batch.shape(index)
    }

    /// Appends the boxes of the features at these offsets from the first. None of those may be empty.
    ///
    /// Such reads miss the cache. A short loop that does nothing else lets the processor wait for many at once.
    pub fn gather_boxes(&self, offsets: &[u32], out: &mut Vec<Rect>) {
        const AT_ONCE: usize = 128;
        let mut places = [NOWHERE; AT_ONCE];
        for offsets in offsets.chunks(AT_ONCE) {
            for (place, &offset) in places.iter_mut().zip(offsets) {
                let found = self.find(self.first + offset as usize);
                *place = found.and_then(|(batch, index)| batch.corners_of(index)).unwrap_or(NOWHERE);
            }
            out.extend(places[..offsets.len()].iter().map(|[low, high]| Rect::new(low.x, low.y, high.x, high.y)));
        }
    }

    /// Starts bringing a feature's record into the cache. It is the first of two waits for memory in [`get`](Self::get).
    #[inline]
    pub fn prefetch_record(&self, position: usize) {
        if self.outgrows_cache()
            && let Some((batch, index)) = self.find(position)
        {
            batch.prefetch_record(index);
        }
    }

    /// Starts the second wait, for what the record points to.
    #[inline]
    pub fn prefetch_content(&self, position: usize) {
        if self.outgrows_cache()
            && let Some((batch, index)) = self.find(position)
        {
            batch.prefetch_content(index);
        }
    }

    #[inline]
    fn outgrows_cache(&self) -> bool {
        self.batch_at_stride.len() * STRIDE > FEATURES_IN_CACHE
    }

    /// A feature's box, without reading its vertices.
    #[inline]
    pub fn bounds_of(&self, position: usize) -> Rect {
        let Some((batch, index)) = self.find(position) else { return Rect::EMPTY };
        batch.bounds_of(index)
    }
}
