//! Best-first search for one feature where no plane will do: far from its neighbours, near a pole, or
//! across the antimeridian. Its only bound is the chord through the Earth, which holds all over the globe.

use super::Round;
use super::queue::{Queued, QueuedNode};
use crate::distance::{each_lane, longest_chord, min_chord};

impl Round<'_> {
    /// Ranks the neighbours of the round's one lane.
    pub fn search_global(&mut self) {
        let lane = self.lanes.trailing_zeros() as usize;
        // It only falls, so an entry that is past it now will never be wanted.
        let mut cutoff = longest_chord(self.cutoff(lane));

        // Several turns can name the same branch.
        self.memory.branches.sort_unstable_by_key(|branch| branch.node);
        self.memory.branches.dedup_by_key(|branch| branch.node);
        for at in 0..self.memory.branches.len() {
            let branch = self.memory.branches[at];
            self.push(min_chord(&branch.bounds, &self.bounds, cutoff), QueuedNode::Branch(branch));
        }

        while let Some(Queued { min_dist, entry }) = self.memory.queue.pop() {
            // All that is still queued is at least as far.
            if min_dist > cutoff {
                break;
            }
            match entry {
                _ if self.lanes_not_losing_ties(self.lanes, &entry) == 0 => {}
                QueuedNode::Branch(branch) => {
                    let node = self.scope.right.node(&branch);
                    let children = node.boxes.used();
                    let chords = node.boxes.min_chords(children, &self.bounds, cutoff, &self.reach.frame);
                    for child in each_lane(children).filter(|&child| chords[child] <= cutoff) {
                        self.push(chords[child], QueuedNode::under(&branch, node, child));
                    }
                }
                QueuedNode::Feature(id, _) => {
                    let may_pair = (self.scope.excluded_lanes(self.leaf, self.key, id) & self.lanes) == 0;
                    if may_pair && (!self.scope.right.index.repeats() || self.memory.seen.insert(id)) {
                        self.counters.candidates += 1;
                        self.features_met += 1;
                        self.measure(lane, id);
                        cutoff = longest_chord(self.cutoff(lane));
                    }
                }
            }
        }
    }

    #[inline]
    fn push(&mut self, chord: f64, entry: QueuedNode) {
        self.memory.queue.push(Queued::new(chord, self.first_id(&entry), entry));
    }
}
