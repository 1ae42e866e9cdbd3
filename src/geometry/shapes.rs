//! Any feature of a layer, by its position.

use std::sync::Arc;

use super::{Batch, Rect, Shape};

const STRIDE: usize = 256;

pub struct Shapes {
    pub batches: Vec<Arc<Batch>>,
    /// The batch that holds every 256th position.
    holders: Vec<u32>,
}

impl Shapes {
    pub fn new(batches: Vec<Arc<Batch>>) -> Self {
        let mut holders = Vec::new();
        for (number, batch) in (0..).zip(&batches) {
            holders.resize(batch.positions().end.div_ceil(STRIDE), number);
        }
        Self { batches, holders }
    }

    /// A position past the end gives an index past the last batch's.
    #[inline(always)]
    fn find(&self, position: usize) -> Option<(&Batch, usize)> {
        let mut number = *self.holders.get(position / STRIDE).or(self.holders.last())? as usize;
        while self.batches.get(number + 1).is_some_and(|next| next.first <= position) {
            number += 1;
        }
        Some((&self.batches[number], position - self.batches[number].first))
    }

    #[inline]
    pub fn get(&self, position: usize) -> Shape<'_> {
        self.find(position).map_or(Shape::NULL, |(batch, index)| batch.shape(index))
    }

    #[inline]
    pub fn bounds_of(&self, position: usize) -> Rect {
        self.find(position).and_then(|(batch, index)| batch.boxes().get(index).copied()).unwrap_or(Rect::EMPTY)
    }
}
