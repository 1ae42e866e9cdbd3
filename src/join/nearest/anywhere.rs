//! Best-first search for one feature where no plane will do: far apart, near a pole, or across the
//! antimeridian.

use super::Round;
use super::ranking::{Entry, Waiting};
use crate::distance::{each_lane, gap_on_globe};

impl Round<'_> {
    pub fn search_anywhere(&mut self) {
        let lane = self.lanes.trailing_zeros() as usize;
        let limit = |round: &Self| round.scope.metric.in_frame(round.memory.rankings[lane].limit());
        let bounds = self.bounds;
        let waiting = |entry: Entry| Waiting { gap: gap_on_globe(&bounds, entry.bounds()).abs(), entry };
        // Several turns can name the same branch.
        self.memory.branches.sort_unstable_by_key(|branch| branch.node);
        self.memory.branches.dedup_by_key(|branch| branch.node);
        self.memory.queue.extend(self.memory.branches.iter().map(|&branch| waiting(Entry::Branch(branch))));
        while let Some(Waiting { entry, .. }) = self.memory.queue.pop().filter(|next| next.gap <= limit(self)) {
            match entry {
                Entry::Branch(branch) => {
                    let (node, limit) = (self.scope.right.index.nodes().node(&branch), limit(self));
                    let children = each_lane(node.boxes.used()).map(|lane| waiting(Entry::under(&branch, node, lane)));
                    self.memory.queue.extend(children.filter(|child| child.gap <= limit));
                }
                Entry::Feature(id, _)
                    if self.scope.barred(self.leaf, self.key, id) & self.lanes == 0 && self.memory.seen.insert(id) =>
                {
                    self.counters.candidates += 1;
                    self.measure(lane, id);
                }
                Entry::Feature(..) => {}
            }
        }
    }
}
