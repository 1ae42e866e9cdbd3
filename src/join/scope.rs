//! What a search needs to know about the range in hand.

use super::keys::NO_KEY;
use super::labels::Labels;
use super::{Matches, Target, Want};
use crate::distance::{LANES, Mask, Metric, each_lane};
use crate::geometry::{Batch, Rect, Shape, Shapes};
use crate::index::{BatchTree, Branch, Node};
use crate::parallel::Stop;
use crate::topology::Predicate;

/// The left features of one search, in the working coordinates. They are numbered from 0.
#[derive(Clone, Copy)]
pub enum LeftFeatures<'a> {
    /// A batch's features from index `start` on.
    Consecutive { batch: &'a Batch, start: usize },
    /// Those at these offsets from the first of `shapes`, which are in the order of a curve.
    AlongCurve { shapes: &'a Shapes, offsets: &'a [u32] },
}

/// Some left features, and what they are joined with.
pub struct Scope<'a> {
    pub left: LeftFeatures<'a>,
    /// Each left feature's box. The ids in a left leaf index this.
    pub boxes: &'a [Rect],
    /// In a join with conditions on fields, a row for each feature in the range: its key, and then its labels.
    pub keys: Option<&'a [u32]>,
    pub right: &'a Target,
    pub metric: Metric,
    /// Whether to measure to polygons' outlines, also from inside.
    pub boundary: bool,
    pub is_self_join: bool,
    pub want: Want,
    /// Whether a pair must share a point exactly. A distance of 0 is not enough, as it is also what a point that is
    /// a hair off an edge rounds to.
    pub needs_contact: bool,
    /// A predicate that is decided after the search. A pair whose boxes rule it out needs no exact step.
    pub nesting: Option<Predicate>,
    /// A search gives up past this many pairs, and is tried again on a shorter range.
    pub max_pairs: usize,
    /// Once it is asked, the exact step is left out, and [`check_size`](Self::check_size) discards what was found.
    pub stop: &'a Stop,
}

/// What the conditions on fields ask of the matches of some left features, which all have the same key and labels.
#[derive(Clone, Copy)]
pub struct Key {
    /// The key that a match must have.
    pub number: u32,
    /// One of those features. A match must have none of its labels.
    feature: u32,
}

/// Why a search was given up.
#[derive(Clone, Copy, PartialEq)]
pub enum Interruption {
    /// It ran past [`Scope::max_pairs`].
    TooManyPairs,
    /// It met so many ties that the right layer should be [thinned](Target::thin) first.
    Pile,
    /// Nobody wants its result any more.
    Stopped,
}

impl<'a> Scope<'a> {
    /// Packs these boxes, which are the left features' or empty.
    pub fn pack(&self, boxes: &[Rect], tree: &mut BatchTree) {
        match self.left {
            LeftFeatures::Consecutive { .. } => tree.rebuild(boxes),
            LeftFeatures::AlongCurve { .. } => tree.rebuild_in_order(boxes),
        }
    }

    /// A left feature's position in its layer.
    #[inline]
    pub fn position(&self, feature: u32) -> usize {
        match self.left {
            LeftFeatures::Consecutive { batch, start } => batch.first + start + feature as usize,
            LeftFeatures::AlongCurve { shapes, offsets } => shapes.first + offsets[feature as usize] as usize,
        }
    }

    #[inline]
    pub fn shape(&self, feature: u32) -> Shape<'a> {
        match self.left {
            LeftFeatures::Consecutive { batch, start } => batch.shape(start + feature as usize),
            // A point's box says all that a search needs, and is in the cache.
            LeftFeatures::AlongCurve { .. } if self.boxes[feature as usize].is_point() => {
                Shape::of_point(self.boxes[feature as usize].south_west())
            }
            LeftFeatures::AlongCurve { shapes, .. } => shapes.get(self.position(feature)),
        }
    }

    /// The feature in one lane of a left leaf.
    #[inline]
    pub fn left_shape(&self, leaf: &Node, lane: usize) -> Shape<'a> {
        self.shape(leaf.ids[lane])
    }

    /// False if a pair's boxes alone rule out the predicate that follows the search.
    #[inline]
    pub fn boxes_suit(&self, left: &Shape, right: &Shape) -> bool {
        self.nesting.is_none_or(|predicate| predicate.suits_boxes(&left.bounds, &right.bounds))
    }

    /// Fails once a search has stored too many pairs, or is asked to stop.
    #[inline]
    pub fn check_size(&self, matches: &Matches) -> Result<(), Interruption> {
        if self.stop.is_asked() {
            return Err(Interruption::Stopped);
        }
        if matches.stored() > self.max_pairs { Err(Interruption::TooManyPairs) } else { Ok(()) }
    }

    /// A left feature's key, and then its labels. It is empty in a join with no conditions on fields.
    #[inline]
    pub fn key_row(&self, feature: u32) -> &'a [u32] {
        let (Some(rows), Some(keyed)) = (self.keys, &self.right.keyed) else { return &[] };
        let len = 1 + keyed.labels.len();
        &rows[feature as usize * len..][..len]
    }

    /// What a left feature asks of its matches, unless it can have none.
    #[inline]
    pub fn key_of(&self, feature: u32) -> Option<Key> {
        let number = self.key_row(feature).first().copied().unwrap_or(0);
        (number != NO_KEY).then_some(Key { number, feature })
    }

    /// Whether a right feature fails a condition on fields.
    #[inline]
    pub fn fails_condition(&self, right: u32, key: Key) -> bool {
        let Some(keyed) = &self.right.keyed else { return false };
        let has_own_label =
            |(field, labels): (usize, &Labels)| labels.by_id[right as usize] == self.key_row(key.feature)[1 + field];
        keyed.keys[right as usize] != key.number || keyed.labels.iter().enumerate().any(has_own_label)
    }

    /// Whether all that is under a right branch has a label from which a match must differ.
    #[inline]
    pub fn rules_out(&self, branch: &Branch, key: Key) -> bool {
        let Some(keyed) = &self.right.keyed else { return false };
        let has_own_label =
            |(field, labels): (usize, &Labels)| labels.fills(branch, self.key_row(key.feature)[1 + field]);
        keyed.labels.iter().enumerate().any(has_own_label)
    }

    /// Whether some pairs are ruled out, however near they are.
    #[inline]
    pub fn excludes_pairs(&self) -> bool {
        self.is_self_join || self.keys.is_some()
    }

    /// The lanes of a left leaf that may not pair with a right feature, because it fails a condition or
    /// because it is that lane's own feature.
    #[inline]
    pub fn excluded_lanes(&self, leaf: &Node, key: Key, right: u32) -> Mask {
        // The lanes of one search share a key, so a right feature suits all of them or none.
        if self.fails_condition(right, key) {
            return Mask::MAX;
        }
        if self.is_self_join { self.lanes_at(leaf, right as usize) } else { 0 }
    }

    /// The lane of a left leaf that holds the feature at a position, if any does.
    #[inline]
    fn lanes_at(&self, leaf: &Node, position: usize) -> Mask {
        let lanes_holding = |values: &[u32], wanted: usize| {
            values
                .iter()
                .enumerate()
                .fold(0, |mask, (lane, &value)| mask | (Mask::from(value as usize == wanted) << lane))
        };
        match self.left {
            LeftFeatures::Consecutive { .. } => match position.checked_sub(self.position(0)) {
                Some(feature) if feature < self.boxes.len() => lanes_holding(&leaf.ids, feature),
                _ => 0,
            },
            LeftFeatures::AlongCurve { shapes, offsets } => {
                let wanted = position.wrapping_sub(shapes.first);
                let [first, .., last] = leaf.ids.map(|id| id as usize);
                // Such features fill the leaves in their own order, so those of a full leaf are mostly consecutive.
                match offsets.get(first..=last) {
                    Some(own) if own.len() == LANES => lanes_holding(own, wanted),
                    _ => {
                        let is_wanted = |&lane: &usize| offsets[leaf.ids[lane] as usize] as usize == wanted;
                        each_lane(leaf.boxes.used()).find(is_wanted).map_or(0, |lane| 1 << lane)
                    }
                }
            }
        }
    }

    /// A left leaf's lanes, in groups that share a key and labels, less those that have no key.
    /// With no conditions on fields, all are one group.
    #[inline]
    pub fn lanes_by_key(&self, leaf: &Node) -> impl Iterator<Item = (Mask, Key)> {
        let mut ungrouped = leaf.boxes.used();
        let next_group = move || {
            let first = leaf.ids[each_lane(ungrouped).next()?];
            let lanes: Mask = if self.keys.is_some() {
                let row = self.key_row(first);
                let is_alike = |&lane: &usize| self.key_row(leaf.ids[lane]).iter().eq(row);
                each_lane(ungrouped).filter(is_alike).map(|lane| 1 << lane).sum()
            } else {
                ungrouped
            };
            ungrouped &= !lanes;
            Some((lanes, first))
        };
        std::iter::from_fn(next_group).filter_map(move |(lanes, first)| Some((lanes, self.key_of(first)?)))
    }
}
