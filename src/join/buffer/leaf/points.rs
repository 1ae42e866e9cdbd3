//! The points of a left leaf meet a right leaf. They are measured exactly, as that is no dearer than a filter.

use std::borrow::Cow;

use super::{Candidate, Descent, LeafJoin};
use crate::distance::{FilterVerdict, LANES, Mask, PointSet, ShapeId, each_lane};
use crate::geometry::Rect;
use crate::index::Node;
use crate::join::Want;
use crate::join::buffer::{FAR, LARGE};

impl LeafJoin<'_, '_> {
    /// Settles every pair of one of `lanes`, which are points, and one of the right leaf's `entries`.
    pub(super) fn measure_points(&mut self, right: &Node, entries: Mask, lanes: Mask) {
        let scope = self.scope;
        let keeps_distances = scope.want >= Want::Distances && !scope.metric.is_geodesic();
        for entry in each_lane(entries) {
            let id = right.ids[entry];
            let rect = right.boxes.get(entry);
            let eligible = lanes & self.searching & !scope.excluded_lanes(self.leaf, self.key, id);
            let by_box = self.boxes.zero_object_of_points(&rect, &self.reach);
            let candidates = (by_box.accepted | by_box.undecided) & eligible;
            if candidates == 0 {
                continue;
            }
            self.descent.counters.candidates += u64::from(candidates.count_ones());
            if keeps_distances {
                self.keep_distances(id, &rect, candidates);
            } else if !(scope.want >= Want::Distances && self.keep_distances_on_globe(id, &rect, candidates)) {
                let verdict = self.settle(id, &rect, by_box.accepted & candidates, by_box.undecided & candidates);
                self.record(id, verdict);
            }
        }
    }

    /// Decides the lanes that the right feature's box has left `in_doubt`, as far as the frame can.
    #[inline(always)]
    fn settle(&mut self, right: u32, rect: &Rect, accepted_by_box: Mask, in_doubt: Mask) -> FilterVerdict {
        let mut verdict = FilterVerdict { accepted: 0, undecided: in_doubt };
        if in_doubt != 0 && !rect.is_point() {
            let points = PointSet { boxes: &self.boxes, lanes: in_doubt, around: &self.bounds };
            let shape = self.scope.right.shape(right);
            verdict = self.descent.meter.within(points, &shape, ShapeId::Right(right), &self.reach);
        }
        let may_accept = self.may_accept();
        let counters = &mut self.descent.counters;
        counters.rejected_1_object += u64::from((in_doubt & !verdict.accepted & !verdict.undecided).count_ones());
        if !may_accept {
            return FilterVerdict { accepted: 0, undecided: verdict.undecided | verdict.accepted | accepted_by_box };
        }
        counters.accepted_0_object += u64::from(accepted_by_box.count_ones());
        counters.accepted_1_object += u64::from(verdict.accepted.count_ones());
        FilterVerdict { accepted: verdict.accepted | accepted_by_box, ..verdict }
    }

    /// Notes a right feature as a candidate, with its distance in the plane from each of `lanes`.
    #[inline(always)]
    fn keep_distances(&mut self, right: u32, rect: &Rect, lanes: Mask) {
        let frame = &self.reach.frame;
        let points = PointSet { boxes: &self.boxes, lanes, around: &self.bounds };
        let measured = if rect.is_point() {
            Some(points.distances_to(*rect.south_west(), frame))
        } else {
            let shape = self.scope.right.shape(right);
            self.descent.meter.distances(points, &shape, ShapeId::Right(right), frame, &[self.reach.reject; LANES])
        };
        let Some(squared) = measured else {
            self.record(right, FilterVerdict { accepted: 0, undecided: lanes });
            return;
        };
        self.descent.counters.refined += u64::from(lanes.count_ones());
        let verdict = FilterVerdict::of_distances(&squared, lanes, &self.reach);
        if verdict.accepted != 0 {
            self.descent.candidates.push(Candidate { right, verdict, measured: self.descent.measured.len() as u32 });
            let unit = self.scope.metric.most_distance(1.0, &self.reach);
            self.descent.measured.push(squared.map(|squared| squared.sqrt() * unit));
        }
    }

    /// As [`keep_distances`](Self::keep_distances), on the globe. Returns false for a feature that is better
    /// measured pair by pair.
    fn keep_distances_on_globe(&mut self, right: u32, rect: &Rect, lanes: Mask) -> bool {
        // Candidates from several turns are merged, and only one of their distances would be kept.
        if rect.is_point() || self.has_several_turns || matches!(self.boxes, Cow::Owned(_)) || self.reach.limit > FAR {
            return false;
        }
        let shape = self.scope.right.shape(right);
        if shape.vertices.len() <= LARGE {
            return false;
        }
        let Descent { meter, candidates, measured, counters, .. } = self.descent;
        let points = PointSet { boxes: &self.boxes, lanes, around: &self.bounds };
        let (accepted, distances) =
            meter.distances_on_globe(points, &shape, ShapeId::Right(right), self.scope.metric, self.reach.limit);
        counters.refined += u64::from(lanes.count_ones());
        if accepted != 0 {
            candidates.push(Candidate {
                right,
                verdict: FilterVerdict { accepted, undecided: 0 },
                measured: measured.len() as u32,
            });
            measured.push(distances);
        }
        true
    }
}
