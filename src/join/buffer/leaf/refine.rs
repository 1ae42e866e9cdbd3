//! The end of a left leaf's join: the exact step for what the filters left, and its matches in order.

use super::{Candidate, Descent, LeafJoin};
use crate::distance::{FilterVerdict, Mask, each_lane, lane_bit};
use crate::join::Want;

impl LeafJoin<'_, '_> {
    /// Turns the candidates into as much of a result as is wanted.
    #[inline]
    pub(super) fn write_matches(&mut self) {
        if self.has_several_turns {
            merge_repeats(self.descent.candidates);
        }
        for candidate in self.descent.candidates.iter().filter(|candidate| candidate.verdict.undecided != 0) {
            self.scope.right.shapes.prefetch_content(candidate.right as usize);
        }
        match self.scope.want {
            Want::Any | Want::Counts => self.write_counts(),
            _ if self.descent.candidates.is_empty() => {}
            Want::Pairs => self.write_pairs(),
            Want::Distances | Want::Links => self.write_distances(),
        }
    }

    /// The exact step: those of `lanes` that are within reach of a right feature.
    #[inline]
    fn refine(&mut self, right: u32, lanes: Mask) -> Mask {
        if lanes == 0 || self.scope.stop.is_asked() {
            return 0;
        }
        let right_shape = self.scope.right.shape(right);
        self.descent.counters.refined += u64::from(lanes.count_ones());
        let mut within: Mask = 0;
        for lane in each_lane(lanes) {
            let left_shape = self.scope.left_shape(self.leaf, lane);
            let is_within = self.scope.boxes_suit(&left_shape, &right_shape)
                && self.descent.is_within(&left_shape, &right_shape, &self.reach);
            within |= Mask::from(is_within) << lane;
        }
        within
    }

    fn write_counts(&mut self) {
        for at in 0..self.descent.candidates.len() {
            let Candidate { right, verdict, .. } = self.descent.candidates[at];
            let within = self.refine(right, verdict.undecided & self.searching);
            self.count(within | verdict.accepted, 1);
        }
        for lane in each_lane(self.members) {
            self.descent.matches.counts[self.leaf.ids[lane] as usize] = self.counts[lane];
        }
    }

    fn write_pairs(&mut self) {
        let mut matched: Mask = 0;
        for at in 0..self.descent.candidates.len() {
            let Candidate { right, verdict, .. } = self.descent.candidates[at];
            let accepted = verdict.accepted | self.refine(right, verdict.undecided);
            self.descent.candidates[at].verdict.accepted = accepted;
            matched |= accepted;
        }
        let Descent { candidates, matches, .. } = self.descent;
        // One sort orders the pairs of all sixteen features.
        candidates.sort_unstable_by_key(|candidate| candidate.right);
        for lane in each_lane(matched) {
            let start = matches.rights.len();
            matches.rights.resize(start + candidates.len(), 0);
            // Each candidate is written, and counted only if it matches this lane, which needs no branch.
            let out = &mut matches.rights[start..];
            let mut len = 0;
            for candidate in candidates.iter() {
                out[len] = candidate.right;
                len += usize::from(lane_bit(candidate.verdict.accepted, lane));
            }
            matches.rights.truncate(start + len);
            matches.end_feature(self.leaf.ids[lane] as usize, start);
        }
    }

    /// When distances are wanted, a pair is accepted only by being measured in lanes.
    fn write_distances(&mut self) {
        let Descent { candidates, measured, matches, refiner, counters, .. } = self.descent;
        candidates.sort_unstable_by_key(|candidate| candidate.right);
        for lane in each_lane(self.searching) {
            let left_shape = self.scope.left_shape(self.leaf, lane);
            let start = matches.rights.len();
            for candidate in candidates.iter() {
                let mut distance = None;
                if lane_bit(candidate.verdict.accepted, lane) == 1 {
                    distance = Some(measured[candidate.measured as usize][lane]);
                } else if lane_bit(candidate.verdict.undecided, lane) == 1 && !self.scope.stop.is_asked() {
                    counters.refined += 1;
                    let right_shape = self.scope.right.shape(candidate.right);
                    distance = refiner.distance(&left_shape, &right_shape, &self.reach, self.reach.limit);
                }
                if let Some(distance) = distance {
                    matches.rights.push(candidate.right);
                    matches.distances.push(distance);
                }
            }
            matches.end_feature(self.leaf.ids[lane] as usize, start);
        }
    }
}

/// Makes one candidate of those for the same right feature. A lane that any turn accepted is accepted.
fn merge_repeats(candidates: &mut Vec<Candidate>) {
    candidates.sort_unstable_by_key(|candidate| candidate.right);
    candidates.dedup_by(|next, kept| {
        let is_repeat = next.right == kept.right;
        if is_repeat {
            let accepted = kept.verdict.accepted | next.verdict.accepted;
            let undecided = (kept.verdict.undecided | next.verdict.undecided) & !accepted;
            kept.verdict = FilterVerdict { accepted, undecided };
        }
        is_repeat
    });
}
