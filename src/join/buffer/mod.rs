//! The buffer join of one range: an MBR-join by synchronised descent of two trees.
//!
//! Going down the left tree, a list of right branches is narrowed and opened in step. At a left
//! leaf, its sixteen features meet what remains of the list together, one in each lane.

mod group;
mod sieve;

use rustc_hash::FxHashSet;

use self::group::{Group, Hit};
use super::{Counters, Matches, Overflow, Scope};
use crate::distance::{Filters, Mask, Metric, Reach, Refine, Refiner, each_lane};
use crate::geometry::Rect;
use crate::index::{BatchTree, Branch, IndexKind, Node};

#[derive(Clone, Debug)]
pub struct Buffer {
    pub distance: f64,
    pub filters: Filters,
    pub refine: Refine,
}

/// One thread's working memory.
#[derive(Default)]
pub struct BufferSearch {
    tree: BatchTree,
    branches: Vec<Branch>,
    hits: Vec<Hit>,
    seen: FxHashSet<u32>,
}

struct Descent<'a> {
    query: &'a Buffer,
    scope: &'a Scope<'a>,
    left_nodes: &'a [Node],
    /// For the whole range.
    reach: Reach,
    /// The height of the left nodes that ask the right index for branches. If none, each group asks.
    list_height: Option<u32>,
    seen: &'a mut FxHashSet<u32>,
    /// A stack of lists: one for each left node on the way down.
    branches: &'a mut Vec<Branch>,
    hits: &'a mut Vec<Hit>,
    refiner: Refiner,
    counters: Counters,
    matches: &'a mut Matches,
}

impl BufferSearch {
    pub fn run(&mut self, query: &Buffer, scope: &Scope, matches: &mut Matches) -> Result<Counters, Overflow> {
        let Some(root) = self.tree.rebuild(scope.boxes()) else { return Ok(Counters::default()) };
        let reach = scope.metric.reach(&root.bounds, query.distance);
        self.branches.clear();
        // LSS and the grid file answer best for a small window, and `--on` needs each key's own branches.
        let list_height = scope
            .keys
            .is_none()
            .then(|| if scope.right.index.kind() == IndexKind::Rtree { root.height } else { root.height.min(1) });
        let seen = &mut self.seen;
        let mut descent = Descent {
            query,
            scope,
            left_nodes: &self.tree.nodes,
            reach,
            list_height,
            seen,
            branches: &mut self.branches,
            hits: &mut self.hits,
            refiner: Refiner::new(scope.metric, query.refine, scope.boundary),
            counters: Counters::default(),
            matches,
        };
        descent.descend(&root, 0)?;
        Ok(Counters { segment_pairs: descent.refiner.segment_pairs, ..descent.counters })
    }
}

impl Descent<'_> {
    #[inline]
    fn reach_from(&self, bounds: &Rect) -> Reach {
        match self.scope.metric {
            Metric::Planar { .. } => self.reach,
            metric => metric.reach(bounds, self.query.distance),
        }
    }

    /// Joins a left branch with the right branches from `first` on.
    fn descend(&mut self, left: &Branch, first: usize) -> Result<(), Overflow> {
        let (node, reach) = (&self.left_nodes[left.node as usize], self.reach_from(&left.bounds));
        if self.list_height == Some(left.height) {
            self.branches.clear();
            self.scope.right.index.branches(&reach.window(&left.bounds), self.branches);
        }
        let (end, is_listed) = (self.branches.len(), self.list_height >= Some(left.height));
        let first = if self.list_height == Some(left.height) { 0 } else { first };
        if left.height == 0 {
            let scope = self.scope;
            scope.by_key(node).for_each(|(lanes, key)| self.join_lanes(node, lanes, key, left.bounds, reach, first));
            return if self.matches.stored() > self.scope.most_pairs { Err(Overflow) } else { Ok(()) };
        }
        for at in (first..end).filter(|_| is_listed) {
            let right = self.branches[at];
            if reach.frame.gap(&left.bounds, &right.bounds) <= reach.reject {
                self.open(left, right, &reach);
            }
        }
        if self.branches.len() > end
            || !is_listed
            || self.scope.metric.turns(&reach.window(&left.bounds), &self.scope.right.bounds) != (0..=0)
        {
            each_lane(node.boxes.used()).try_for_each(|lane| self.descend(&node.child(lane, left.height), end))?;
        }
        self.branches.truncate(end);
        Ok(())
    }

    fn join_lanes(&mut self, leaf: &Node, lanes: Mask, key: u32, bounds: Rect, reach: Reach, first: usize) {
        // Features far apart in latitude share no good frame, so each takes its own.
        if reach.stretch <= 1.05 || (bounds.height() * reach.frame.y).powi(2) <= reach.reject {
            return Group::new(leaf, lanes, key, bounds, reach, self).join(first);
        }
        for (lane, bounds) in each_lane(lanes).map(|lane| (lane, leaf.boxes.get(lane))) {
            Group::new(leaf, 1 << lane, key, bounds, self.reach_from(&bounds), self).join(first);
        }
    }

    /// Lists a right branch, or in its place those of its children that are near `left`.
    fn open(&mut self, left: &Branch, right: Branch, reach: &Reach) {
        // A branch wholly within reach (the paper's maxDist) is settled whole, so it stays shut.
        if right.height == 0
            || right.bounds.girth() <= left.bounds.girth()
            || reach.frame.span(&left.bounds, &right.bounds) <= reach.accept
        {
            return self.branches.push(right);
        }
        let node = self.scope.right.index.nodes().node(&right);
        for lane in each_lane(node.boxes.near(&left.bounds, reach)) {
            self.open(left, node.child(lane, right.height), reach);
        }
    }
}
