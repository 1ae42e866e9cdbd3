//! A left leaf meets a right leaf: the 0-object filter, then the 1-object filter, counting what each settles.
//!
//! A "lane" is a place in the left leaf, and an "entry" a place in the right one.

use std::borrow::Cow;

use super::{Candidate, LeafJoin};
use crate::distance::{Boxes, FilterVerdict, Filters, LANES, Mask, Reach, each_lane, lane_bit};
use crate::geometry::{Rect, Shape};
use crate::index::Node;
use crate::join::{Counters, Want};

impl LeafJoin<'_, '_> {
    /// Filters every pair of one of `lanes` and one of the right leaf's `entries`.
    pub(super) fn filter(&mut self, right: &Node, right_bounds: &Rect, entries: Mask, lanes: Mask) {
        // A frame that ignores longitude cannot tell what might lie inside a polygon.
        let uses_one_object = self.descent.query.filters == Filters::All && self.reach.frame.x > 0.0;
        let chain = FilterChain { reach: self.reach, uses_one_object, may_accept: self.may_accept() };
        // As the paper found, the 1-object filter does best when it retrieves the larger feature of a pair.
        // On another turn only the left boxes have moved, so the left features' vertices cannot be used.
        let is_turned = matches!(self.boxes, Cow::Owned(_));
        if is_turned || right.boxes.mean_size(entries, &self.reach.frame) >= self.mean_box_size {
            self.filter_retrieving_right(&chain, right, entries, lanes);
        } else {
            self.filter_retrieving_left(&chain, right, right_bounds, entries, lanes);
        }
    }

    /// Holds each right feature against the left boxes.
    #[inline(always)]
    fn filter_retrieving_right(&mut self, chain: &FilterChain, right: &Node, entries: Mask, lanes: Mask) {
        let scope = self.scope;
        for entry in each_lane(entries) {
            let id = right.ids[entry];
            let rect = right.boxes.get(entry);
            let eligible = lanes & self.searching & !scope.excluded_lanes(self.leaf, self.key, id);
            let retrieve = || scope.right.shape(id);
            let counters = &mut self.descent.counters;
            let verdict = chain.apply(&self.boxes, &self.bounds, eligible, &rect, retrieve, counters);
            self.record(id, verdict);
        }
    }

    /// Holds each left feature against the right boxes. That gives a set of entries for each lane, which is
    /// transposed into a set of lanes for each entry.
    #[inline(always)]
    fn filter_retrieving_left(
        &mut self,
        chain: &FilterChain,
        right: &Node,
        right_bounds: &Rect,
        entries: Mask,
        lanes: Mask,
    ) {
        let scope = self.scope;
        let leaf = self.leaf;
        let excluded = self.excluded_entries(right, entries);
        let mut of_entries = [FilterVerdict::default(); LANES];
        for lane in each_lane(lanes) {
            let rect = leaf.boxes.get(lane);
            let eligible = entries & !excluded[lane];
            let retrieve = || scope.left_shape(leaf, lane);
            let counters = &mut self.descent.counters;
            let of_lane = chain.apply(&right.boxes, right_bounds, eligible, &rect, retrieve, counters);
            for (entry, of_entry) in of_entries.iter_mut().enumerate() {
                of_entry.accepted |= lane_bit(of_lane.accepted, entry) << lane;
                of_entry.undecided |= lane_bit(of_lane.undecided, entry) << lane;
            }
        }
        for entry in each_lane(entries) {
            self.record(right.ids[entry], of_entries[entry]);
        }
    }

    /// For each lane, the entries that it may not pair with.
    #[inline(always)]
    fn excluded_entries(&self, right: &Node, entries: Mask) -> [Mask; LANES] {
        let mut excluded: [Mask; LANES] = [0; LANES];
        if self.scope.excludes_pairs() {
            for entry in each_lane(entries) {
                for lane in each_lane(self.scope.excluded_lanes(self.leaf, self.key, right.ids[entry])) {
                    excluded[lane] |= 1 << entry;
                }
            }
        }
        excluded
    }

    /// Keeps what the filters found for a right feature. A match that need only be counted is never stored.
    #[inline]
    pub(super) fn record(&mut self, right: u32, mut verdict: FilterVerdict) {
        if self.scope.want < Want::Pairs && !self.has_several_turns {
            self.count(verdict.accepted, 1);
            verdict.accepted = 0;
        }
        if verdict.undecided != 0 {
            self.scope.right.shapes.prefetch_record(right as usize);
        }
        if (verdict.accepted | verdict.undecided) != 0 {
            self.descent.candidates.push(Candidate::unmeasured(right, verdict));
        }
    }
}

/// The filters in their order.
struct FilterChain {
    reach: Reach,
    uses_one_object: bool,
    /// If not, a pair that is certainly within reach stays undecided, and so takes the exact step.
    may_accept: bool,
}

impl FilterChain {
    /// Holds one feature against the `eligible` of `boxes`, all of which lie in `around`.
    /// The feature's box is `rect`, and the feature itself is retrieved only if that does not suffice.
    #[inline(always)]
    fn apply<'s>(
        &self,
        boxes: &Boxes,
        around: &Rect,
        eligible: Mask,
        rect: &Rect,
        retrieve: impl FnOnce() -> Shape<'s>,
        counters: &mut Counters,
    ) -> FilterVerdict {
        let pairs_in = |mask: Mask| u64::from(mask.count_ones());

        let zero_object = boxes.zero_object(rect, &self.reach);
        let candidates = (zero_object.accepted | zero_object.undecided) & eligible;
        let mut accepted = if self.may_accept { zero_object.accepted & eligible } else { 0 };
        let mut undecided = candidates & !accepted;
        counters.candidates += pairs_in(candidates);
        counters.accepted_0_object += pairs_in(accepted);

        let in_doubt = zero_object.undecided & eligible;
        if in_doubt != 0 && self.uses_one_object {
            let one_object = boxes.one_object(in_doubt, around, &retrieve(), &self.reach);
            let also_accepted = if self.may_accept { one_object.accepted } else { 0 };
            let rejected = in_doubt & !(one_object.accepted | one_object.undecided);
            counters.accepted_1_object += pairs_in(also_accepted);
            counters.rejected_1_object += pairs_in(rejected);
            accepted |= also_accepted;
            undecided &= !(also_accepted | rejected);
        }
        FilterVerdict { accepted, undecided }
    }
}
