//! Best-first search for up to sixteen features at once, in one plane.
//!
//! The 1-object bounds rank most neighbours without measuring them, so the exact step is left for
//! last, and sees little more than the winners.

use super::Round;
use super::ranking::{Entry, Waiting};
use crate::distance::{LANES, Mask, Reach, each_lane};

impl Round<'_> {
    pub fn search_together(&mut self) {
        // Each lane's limit, squared, in the frame. Lanes not searching can match nothing.
        let mut limits = [-1.0; LANES];
        self.update(&mut limits, self.lanes);
        for at in 0..self.memory.branches.len() {
            self.enqueue(Entry::Branch(self.memory.branches[at]), &limits);
        }
        while let Some(Waiting { gap, entry }) = self.memory.queue.pop() {
            let (lanes, _) = self.leaf.boxes.within(entry.bounds(), &limits, &self.reach.frame);
            let widest = || limits.iter().fold(0.0, |most, &limit| crate::geometry::greater(limit, most));
            match entry {
                _ if lanes == 0 && gap > widest() => break,
                _ if lanes == 0 => {}
                Entry::Branch(branch) => {
                    let node = self.scope.right.index.nodes().node(&branch);
                    for lane in each_lane(node.boxes.near(&self.bounds, &Reach { reject: widest(), ..self.reach })) {
                        self.enqueue(Entry::under(&branch, node, lane), &limits);
                    }
                }
                Entry::Feature(id, _) if self.scope.right.index.repeats() && !self.memory.seen.insert(id) => {}
                Entry::Feature(id, _) => {
                    let lanes = lanes & !self.scope.barred(self.leaf, self.key, id);
                    if lanes != 0 {
                        self.consider(id, lanes);
                        self.update(&mut limits, lanes);
                    }
                }
            }
        }
        each_lane(self.lanes).for_each(|lane| self.measure_deferred(lane));
    }

    #[inline]
    fn update(&self, limits: &mut [f64; LANES], lanes: Mask) {
        for lane in each_lane(lanes) {
            limits[lane] = self.scope.metric.in_frame(self.memory.rankings[lane].limit()).powi(2).min(f64::MAX);
        }
    }

    #[inline]
    fn enqueue(&mut self, entry: Entry, limits: &[f64; LANES]) {
        let (lanes, gap) = self.leaf.boxes.within(entry.bounds(), limits, &self.reach.frame);
        if lanes != 0 {
            self.memory.queue.push(Waiting { gap, entry });
        }
    }

    fn consider(&mut self, right: u32, lanes: Mask) {
        self.counters.candidates += u64::from(lanes.count_ones());
        let shape = self.scope.right.shape(right);
        // A large feature's run boxes find its distance sooner than a pass over its segments would.
        if !shape.runs.is_empty() {
            return each_lane(lanes).for_each(|lane| self.measure(lane, right));
        }
        let (metric, estimate) =
            (self.scope.metric, self.leaf.boxes.estimate(lanes, &self.bounds, &shape, &self.reach.frame));
        for lane in each_lane(lanes) {
            let ranking = &mut self.memory.rankings[lane];
            if estimate.lower[lane] > metric.in_frame(ranking.limit()) {
                self.counters.rejected_1_object += 1;
            } else {
                ranking.deferred.push((estimate.lower[lane], right));
                ranking.promise(metric.beyond(estimate.upper[lane], &self.reach));
            }
        }
    }

    fn measure_deferred(&mut self, lane: usize) {
        let mut deferred = std::mem::take(&mut self.memory.rankings[lane].deferred);
        deferred.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        for &(lower, right) in &deferred {
            let ranking = &mut self.memory.rankings[lane];
            if lower > self.scope.metric.in_frame(ranking.limit()) || ranking.is_closed_to(right) {
                self.counters.rejected_1_object += 1;
            } else {
                self.measure(lane, right);
            }
        }
        self.memory.rankings[lane].deferred = deferred;
    }
}
