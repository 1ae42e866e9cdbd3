//! What a search needs to know about the range in hand.

use std::ops::Range;

use super::keys::NO_KEY;
use super::{Target, Want};
use crate::distance::{LANES, Mask, Metric, each_lane};
use crate::geometry::{Batch, Rect, Shape};
use crate::index::Node;

pub struct Scope<'a> {
    pub left: &'a Batch,
    /// Indexes into `left`. The ids in a left leaf count from its start.
    pub range: Range<usize>,
    /// With `--on`, the key of each feature in the range.
    pub keys: Option<&'a [u32]>,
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
        self.is_self_join || self.keys.is_some()
    }

    /// The lanes of a left leaf that may not pair with a right feature.
    #[inline]
    pub fn barred(&self, leaf: &Node, key: u32, right: u32) -> Mask {
        // Lanes that search together have one key, so a right feature suits all of them or none.
        if let Some((keys, _)) = &self.right.keyed
            && keys[right as usize] != key
        {
            return Mask::MAX;
        }
        match (right as usize).checked_sub(self.left.first + self.range.start) {
            Some(own) if self.is_self_join && own < self.range.len() => {
                (0..LANES).fold(0, |mask, lane| mask | Mask::from(leaf.ids[lane] as usize == own) << lane)
            }
            _ => 0,
        }
    }

    /// A leaf's lanes, in groups that have one key. Without `--on` that is all of them.
    #[inline]
    pub fn by_key(&self, leaf: &Node) -> impl Iterator<Item = (Mask, u32)> {
        let key = |lane: usize| self.keys.map_or(0, |keys| keys[leaf.ids[lane] as usize]);
        let mut rest = leaf.boxes.used();
        let next = move || {
            let first = key(each_lane(rest).next()?);
            let lanes = if self.keys.is_some() {
                each_lane(rest).filter(|&lane| key(lane) == first).map(|lane| 1 << lane).sum()
            } else {
                rest
            };
            rest &= !lanes;
            Some((lanes, first))
        };
        std::iter::from_fn(next).filter(|&(_, key)| key != NO_KEY)
    }
}
