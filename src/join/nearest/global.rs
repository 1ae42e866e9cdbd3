//! Best-first search for one feature where no plane will do: far from its neighbours, near a pole, or
//! across the antimeridian. Its only bound is a minDist that holds all over the globe.

use super::Round;
use super::queue::{Queued, QueuedNode};
use crate::distance::{each_lane, min_dist_on_globe};

impl Round<'_> {
    /// Ranks the neighbours of the round's one lane.
    pub fn search_global(&mut self) {
        let lane = self.lanes.trailing_zeros() as usize;
        // Several turns can name the same branch.
        self.memory.branches.sort_unstable_by_key(|branch| branch.node);
        self.memory.branches.dedup_by_key(|branch| branch.node);
        for at in 0..self.memory.branches.len() {
            self.enqueue_on_globe(QueuedNode::Branch(self.memory.branches[at]), f64::INFINITY);
        }

        while let Some(Queued { min_dist, entry }) = self.memory.queue.pop() {
            let cutoff = self.cutoff(lane);
            // All that is still queued is at least as far.
            if min_dist > cutoff {
                break;
            }
            match entry {
                _ if self.lanes_not_losing_ties(self.lanes, &entry) == 0 => {}
                QueuedNode::Branch(branch) => {
                    let node = self.scope.right.node(&branch);
                    for child in each_lane(node.boxes.used()) {
                        self.enqueue_on_globe(QueuedNode::under(&branch, node, child), cutoff);
                    }
                }
                QueuedNode::Feature(id, _) => {
                    let may_pair = (self.scope.excluded_lanes(self.leaf, self.key, id) & self.lanes) == 0;
                    if may_pair && self.memory.seen.insert(id) {
                        self.counters.candidates += 1;
                        self.features_met += 1;
                        self.measure(lane, id);
                    }
                }
            }
        }
    }

    /// The cutoff only falls, so an entry that is past it now will never be wanted.
    fn enqueue_on_globe(&mut self, entry: QueuedNode, cutoff: f64) {
        // `abs` turns -0 into 0, as the queue orders by bits.
        let min_dist = min_dist_on_globe(&self.bounds, entry.bounds()).abs();
        if min_dist <= cutoff {
            self.memory.queue.push(Queued::new(min_dist, self.first_id(&entry), entry));
        }
    }
}
