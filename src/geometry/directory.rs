//! Finding a position among a layer's batches.

use std::sync::Arc;

use super::Batch;

const STRIDE: usize = 256;

/// The batch that holds every 256th position.
pub struct Directory(Vec<u32>);

impl Directory {
    pub fn new(batches: &[Arc<Batch>]) -> Self {
        let mut holders = Vec::new();
        for (number, batch) in (0..).zip(batches) {
            holders.resize(batch.positions().end.div_ceil(STRIDE), number);
        }
        Self(holders)
    }

    /// The batch and the index in it. A position past the end gives an index past the last batch's.
    #[inline(always)]
    pub fn find<'a>(&self, batches: &'a [Arc<Batch>], position: usize) -> (&'a Batch, usize) {
        let mut number = self.0.get(position / STRIDE).map_or(batches.len() - 1, |&number| number as usize);
        while batches.get(number + 1).is_some_and(|next| next.first <= position) {
            number += 1;
        }
        (&batches[number], position - batches[number].first)
    }
}
