//! Best-first search for up to sixteen features at once, in one frame.
//!
//! The 1-object bounds rank most neighbours without measuring them, so the exact step is left for
//! last, and sees little more than the winners.

use super::Round;
use super::queue::{Queued, QueuedNode};
use super::ranking::Deferred;
use crate::distance::{LANES, Mask, Metric, PointSet, Reach, ShapeId, each_lane};
use crate::geometry::{Shape, greater};
use crate::index::Branch;

/// Each lane's [`Round::cutoff`], squared. It is negative for a lane that is not searching, which so wants nothing.
///
/// A cutoff only falls, so what no lane wants now will never be wanted.
type Cutoffs = [f64; LANES];

#[inline]
fn widest(cutoffs: &Cutoffs) -> f64 {
    cutoffs.iter().fold(0.0, |widest, &cutoff| greater(cutoff, widest))
}

impl Round<'_> {
    /// Ranks the neighbours of all the round's lanes.
    pub fn search_local(&mut self) {
        let mut cutoffs: Cutoffs = [-1.0; LANES];
        self.update_cutoffs(&mut cutoffs, self.lanes);
        for at in 0..self.memory.branches.len() {
            let branch = self.memory.branches[at];
            self.enqueue(QueuedNode::Branch(branch), &cutoffs);
        }
        while let Some(Queued { min_dist, entry }) = self.memory.queue.pop() {
            // The cutoffs may have fallen since this entry was queued.
            let (lanes, _) = self.leaf.boxes.within_limits(entry.bounds(), &cutoffs, &self.reach.frame);
            if lanes == 0 {
                // All that is still queued is at least this far from every lane that ever wanted it.
                if min_dist > widest(&cutoffs) {
                    break;
                }
                continue;
            }
            let lanes = self.lanes_not_losing_ties(lanes, &entry);
            match entry {
                _ if lanes == 0 => {}
                QueuedNode::Branch(branch) if self.scope.rules_out(&branch, self.key) => {}
                QueuedNode::Branch(branch) => self.enqueue_children(&branch, &cutoffs),
                QueuedNode::Feature(id, _) => {
                    if self.scope.right.index.repeats() && !self.memory.seen.insert(id) {
                        continue;
                    }
                    let lanes = lanes & !self.scope.excluded_lanes(self.leaf, self.key, id);
                    if lanes != 0 {
                        self.consider(id, lanes);
                        self.update_cutoffs(&mut cutoffs, lanes);
                    }
                }
            }
        }
        for lane in each_lane(self.lanes) {
            self.measure_deferred(lane);
        }
    }

    #[inline]
    fn update_cutoffs(&self, cutoffs: &mut Cutoffs, lanes: Mask) {
        for lane in each_lane(lanes) {
            // It stays finite, so that the empty box of an unused place is never within it.
            cutoffs[lane] = self.cutoff(lane).powi(2).min(f64::MAX);
        }
    }

    /// Queues an entry if any lane wants it, by its minDist to the nearest lane that does.
    #[inline]
    fn enqueue(&mut self, entry: QueuedNode, cutoffs: &Cutoffs) {
        let (lanes, min_dist) = self.leaf.boxes.within_limits(entry.bounds(), cutoffs, &self.reach.frame);
        if lanes != 0 {
            self.memory.queue.push(Queued::new(min_dist, self.first_id(&entry), entry));
        }
    }

    #[inline(always)]
    fn enqueue_children(&mut self, branch: &Branch, cutoffs: &Cutoffs) {
        let node = self.scope.right.node(branch);
        // No lane wants a child that is past the widest cutoff from the box around them all.
        let reach = Reach { reject: widest(cutoffs), ..self.reach };
        for child in each_lane(node.boxes.near(&self.bounds, &reach)) {
            self.enqueue(QueuedNode::under(branch, node, child), cutoffs);
        }
    }

    /// Ranks a right feature for each of `lanes`, by its bounds alone where that is cheaper.
    fn consider(&mut self, right: u32, lanes: Mask) {
        self.counters.candidates += u64::from(lanes.count_ones());
        self.features_met += 1;
        let shape = self.scope.right.shape(right);
        // A large feature's run boxes find its distance sooner than a pass over its segments would.
        // Among piles, only a measured distance can rule out the ties.
        if !shape.runs.is_empty() || self.is_crowded() {
            let lanes = lanes & !self.measure_points(right, &shape, lanes);
            for lane in each_lane(lanes) {
                self.measure(lane, right);
            }
            if self.is_crowded() {
                for lane in each_lane(self.lanes) {
                    self.measure_deferred(lane);
                }
            }
            return;
        }
        let metric = self.scope.metric;
        let estimate = self.leaf.boxes.estimate(lanes, &self.bounds, &shape, &self.reach.frame);
        for lane in each_lane(lanes) {
            let lower_bound = estimate.lower[lane];
            if lower_bound > self.cutoff(lane) {
                self.counters.rejected_1_object += 1;
            } else {
                let ranking = &mut self.memory.rankings[lane];
                ranking.deferred.push(Deferred { lower_bound, right });
                ranking.add_upper_bound(metric.most_distance(estimate.upper[lane], &self.reach));
            }
        }
    }

    /// In a plane, measures and ranks a right feature for those of `lanes` that are points, and returns those.
    fn measure_points(&mut self, right: u32, shape: &Shape, lanes: Mask) -> Mask {
        let Metric::Planar { unit } = self.scope.metric else { return 0 };
        let points =
            PointSet { boxes: &self.leaf.boxes, lanes: lanes & self.leaf.boxes.points(), around: &self.bounds };
        if points.lanes == 0 {
            return 0;
        }
        let mut cutoffs: Cutoffs = [-1.0; LANES];
        self.update_cutoffs(&mut cutoffs, points.lanes);
        let id = ShapeId::Right(right);
        let Some(squared) = self.memory.meter.distances(points, shape, id, &self.reach.frame, &cutoffs) else {
            return 0;
        };
        self.counters.refined += u64::from(points.lanes.count_ones());
        for lane in each_lane(points.lanes) {
            let distance = squared[lane].sqrt() * unit;
            let ranking = &mut self.memory.rankings[lane];
            if distance <= ranking.limit() && !ranking.loses(distance, right) {
                ranking.add(distance, right);
            }
        }
        points.lanes
    }

    /// Measures a lane's deferred features, the most promising first, so that the cutoff rules out the rest.
    fn measure_deferred(&mut self, lane: usize) {
        let mut deferred = std::mem::take(&mut self.memory.rankings[lane].deferred);
        deferred.sort_unstable_by(|a, b| a.lower_bound.total_cmp(&b.lower_bound).then(a.right.cmp(&b.right)));
        for &Deferred { lower_bound, right } in &deferred {
            if lower_bound > self.cutoff(lane) || self.memory.rankings[lane].loses(0.0, right) {
                self.counters.rejected_1_object += 1;
            } else {
                self.measure(lane, right);
            }
        }
        // The next round reuses its memory.
        deferred.clear();
        self.memory.rankings[lane].deferred = deferred;
    }
}
