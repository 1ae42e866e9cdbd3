//! Any feature of a layer, by its position.

use std::sync::Arc;

use super::{Batch, Rect, Shape};

/// The positions between two entries of the table that finds a batch.
const STRIDE: usize = 256;

/// A layer's batches in order, with a table that finds a feature's batch in a step or two.
pub struct Shapes {
    pub batches: Vec<Arc<Batch>>,
    /// The number of the batch that holds each position that is a multiple of `STRIDE`.
    batch_at_stride: Vec<u32>,
}

impl Shapes {
    pub fn new(batches: Vec<Arc<Batch>>) -> Self {
        let mut batch_at_stride = Vec::new();
        for (number, batch) in (0..).zip(&batches) {
            batch_at_stride.resize(batch.positions().end.div_ceil(STRIDE), number);
        }
        Self { batches, batch_at_stride }
    }

    /// A feature's batch, and its index there. A position past the end gives an index past the last batch's.
    #[inline(always)]
    fn find(&self, position: usize) -> Option<(&Batch, usize)> {
        let mut number = *self.batch_at_stride.get(position / STRIDE).or(self.batch_at_stride.last())? as usize;
        while self.batches.get(number + 1).is_some_and(|next| next.first <= position) {
            number += 1;
        }
        let batch: &Batch = &self.batches[number];
        Some((batch, position - batch.first))
    }

    /// Null for a position past the end.
    #[inline]
    pub fn get(&self, position: usize) -> Shape<'_> {
        self.find(position).map_or(Shape::NULL, |(batch, index)| batch.shape(index))
    }

    /// A feature's box, without reading its vertices.
    #[inline]
    pub fn bounds_of(&self, position: usize) -> Rect {
        let Some((batch, index)) = self.find(position) else { return Rect::EMPTY };
        batch.boxes().get(index).copied().unwrap_or(Rect::EMPTY)
    }
}
