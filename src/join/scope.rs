//! What a search needs to know about the range in hand.

use std::ops::Range;

use super::keys::NO_KEY;
use super::{Matches, Target, Want};
use crate::distance::{LANES, Mask, Metric, each_lane};
use crate::geometry::{Batch, Rect, Shape};
use crate::index::Node;

/// One range of left features, and what it is joined with.
pub struct Scope<'a> {
    /// The batch that holds the range, in the working coordinates.
    pub left: &'a Batch,
    /// Indexes into `left`. The ids in a left leaf count from its start.
    pub range: Range<usize>,
    /// In a join on equal fields, the key of each feature in the range.
    pub keys: Option<&'a [u32]>,
    pub right: &'a Target,
    pub metric: Metric,
    /// Whether to measure to polygons' outlines, also from inside.
    pub boundary: bool,
    pub is_self_join: bool,
    pub want: Want,
    /// A search gives up past this many pairs, and is tried again on a shorter range.
    pub max_pairs: usize,
}

/// A search ran past [`Scope::max_pairs`].
pub struct Overflow;

impl<'a> Scope<'a> {
    /// The boxes of the range's features.
    pub fn boxes(&self) -> Vec<Rect> {
        self.left.boxes_in(self.range.clone()).collect()
    }

    /// The feature in one lane of a left leaf.
    #[inline]
    pub fn left_shape(&self, leaf: &Node, lane: usize) -> Shape<'a> {
        self.left.shape(self.range.start + leaf.ids[lane] as usize)
    }

    /// Fails once a search has stored too many pairs.
    #[inline]
    pub fn check_size(&self, matches: &Matches) -> Result<(), Overflow> {
        if matches.stored() > self.max_pairs { Err(Overflow) } else { Ok(()) }
    }

    /// Whether some pairs are ruled out, however near they are.
    #[inline]
    pub fn excludes_pairs(&self) -> bool {
        self.is_self_join || self.keys.is_some()
    }

    /// The lanes of a left leaf that may not pair with a right feature, because its key is not `key` or
    /// because it is that lane's own feature.
    #[inline]
    pub fn excluded_lanes(&self, leaf: &Node, key: u32, right: u32) -> Mask {
        // The lanes of one search share a key, so a right feature suits all of them or none.
        if let Some(keyed) = &self.right.keyed
            && keyed.keys[right as usize] != key
        {
            return Mask::MAX;
        }
        // In a self-join a right id is a position, so this is the id that the same feature has in a left leaf.
        match (right as usize).checked_sub(self.left.first + self.range.start) {
            Some(id) if self.is_self_join && id < self.range.len() => {
                (0..LANES).fold(0, |mask, lane| mask | (Mask::from(leaf.ids[lane] as usize == id) << lane))
            }
            _ => 0,
        }
    }

    /// A left leaf's lanes, in groups that share a key, less those that have none. Without keys, all are one group.
    #[inline]
    pub fn lanes_by_key(&self, leaf: &Node) -> impl Iterator<Item = (Mask, u32)> {
        let key_of = |lane: usize| self.keys.map_or(0, |keys| keys[leaf.ids[lane] as usize]);
        let mut ungrouped = leaf.boxes.used();
        let next_group = move || {
            let first_lane = each_lane(ungrouped).next()?;
            let key = key_of(first_lane);
            let lanes: Mask = if self.keys.is_some() {
                each_lane(ungrouped).filter(|&lane| key_of(lane) == key).map(|lane| 1 << lane).sum()
            } else {
                ungrouped
            };
            ungrouped &= !lanes;
            Some((lanes, key))
        };
        std::iter::from_fn(next_group).filter(|&(_, key)| key != NO_KEY)
    }
}
