//! Best-first search for one feature where no plane will do: far from its neighbours, near a pole, or
//! across the antimeridian. Its only bound is a minDist that holds all over the globe.

use super::Round;
use super::queue::{Queued, QueuedNode};
use crate::distance::{each_lane, min_dist_on_globe};

impl Round<'_> {
    /// Ranks the neighbours of the round's one lane.
    pub fn search_global(&mut self) {
        let lane = self.lanes.trailing_zeros() as usize;
        let bounds = self.bounds;
        // `abs` turns -0 into 0, as the queue orders by bits.
        let queued = |entry: QueuedNode| Queued { min_dist: min_dist_on_globe(&bounds, entry.bounds()).abs(), entry };

        // Several turns can name the same branch.
        self.memory.branches.sort_unstable_by_key(|branch| branch.node);
        self.memory.branches.dedup_by_key(|branch| branch.node);
        self.memory.queue.extend(self.memory.branches.iter().map(|&branch| queued(QueuedNode::Branch(branch))));

        while let Some(Queued { min_dist, entry }) = self.memory.queue.pop() {
            let cutoff = self.cutoff(lane);
            // All that is still queued is at least as far.
            if min_dist > cutoff {
                break;
            }
            match entry {
                QueuedNode::Branch(branch) => {
                    let node = self.scope.right.node(&branch);
                    let children =
                        each_lane(node.boxes.used()).map(|child| queued(QueuedNode::under(&branch, node, child)));
                    // The cutoff only falls, so a child that is past it now will never be wanted.
                    self.memory.queue.extend(children.filter(|child| child.min_dist <= cutoff));
                }
                QueuedNode::Feature(id, _) => {
                    let may_pair = (self.scope.excluded_lanes(self.leaf, self.key, id) & self.lanes) == 0;
                    if may_pair && self.memory.seen.insert(id) {
                        self.counters.candidates += 1;
                        self.measure(lane, id);
                    }
                }
            }
        }
    }
}
