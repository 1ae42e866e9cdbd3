//! What a search needs to know about the range in hand.

use std::ops::Range;

use super::{Target, Want};
use crate::distance::{LANES, Mask, Metric};
use crate::geometry::{Batch, Rect, Shape};
use crate::index::Node;

pub struct Scope<'a> {
    pub left: &'a Batch,
    /// Indexes into `left`. The ids in a left leaf count from its start.
    pub range: Range<usize>,
    pub right: &'a Target,
    pub metric: Metric,
    pub boundary: bool,
    pub is_self_join: bool,
    pub want: Want,
    /// A search gives up past this many pairs, and is tried again on a shorter range.
    pub most_pairs: usize,
}

/// A search ran past [`Scope::most_pairs`].
pub struct Overflow;

impl<'a> Scope<'a> {
    pub fn boxes(&self) -> &'a [Rect] {
        self.left.boxes().get(self.range.clone()).unwrap_or_default()
    }

    #[inline]
    pub fn left_shape(&self, leaf: &Node, lane: usize) -> Shape<'a> {
        self.left.shape(self.range.start + leaf.ids[lane] as usize)
    }

    /// Whether some pairs are ruled out, however near they are.
    #[inline]
    pub fn bars_pairs(&self) -> bool {
        self.is_self_join
    }

    /// The lanes of a left leaf that may not pair with a right feature.
    #[inline]
    pub fn barred(&self, leaf: &Node, right: u32) -> Mask {
        match (right as usize).checked_sub(self.left.first + self.range.start) {
            Some(id) if self.is_self_join && id < self.range.len() => {
                (0..LANES).fold(0, |mask, lane| mask | Mask::from(leaf.ids[lane] as usize == id) << lane)
            }
            _ => 0,
        }
    }
}
