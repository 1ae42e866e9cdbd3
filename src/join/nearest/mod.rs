//! The nearest join of one range: a best-first search of the right index for each left leaf.
//!
//! A search has a radius. Where the index or the metric needs a tight one, it starts from what the
//! last leaf needed, and grows for the features that have not yet found enough.

mod anywhere;
mod ranking;
mod together;

use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use self::ranking::{Ranking, Waiting};
use super::{Counters, Matches, Overflow, Scope};
use crate::distance::{HALF_WAY_ROUND, LANES, Mask, Metric, Reach, Refine, Refiner, each_lane};
use crate::geometry::{Rect, Shape};
use crate::index::{BatchTree, Branch, IndexKind, Node};

#[derive(Clone, Debug)]
pub struct Nearest {
    pub k: usize,
    pub max_distance: f64,
    /// Also all that are as far as the k-th.
    pub ties: bool,
}

/// One thread's working memory.
#[derive(Default)]
pub struct NearestSearch {
    tree: BatchTree,
    memory: Memory,
    radius: f64,
}

#[derive(Default)]
struct Memory {
    rankings: [Ranking; LANES],
    queue: BinaryHeap<Waiting>,
    branches: Vec<Branch>,
    seen: FxHashSet<u32>,
}

/// One search, for some of a leaf's features.
struct Round<'a> {
    scope: &'a Scope<'a>,
    leaf: &'a Node,
    lanes: Mask,
    key: u32,
    bounds: Rect,
    reach: Reach,
    memory: &'a mut Memory,
    refiner: &'a mut Refiner,
    counters: &'a mut Counters,
}

/// Past this, a frame's bounds are too loose to rank by.
const MOST_STRETCH: f64 = 1.25;

impl NearestSearch {
    pub fn run(&mut self, query: &Nearest, scope: &Scope, matches: &mut Matches) -> Result<Counters, Overflow> {
        let mut counters = Counters::default();
        if scope.right.bounds.is_empty() || self.tree.rebuild(scope.boxes()).is_none() {
            return Ok(counters);
        }
        let mut refiner = Refiner::new(scope.metric, Refine::Auto, scope.boundary);
        let needs_radius = scope.metric == Metric::Geodesic || scope.right.index.kind() != IndexKind::Rtree;
        let mut searches = Vec::new();
        for leaf in self.tree.leaves() {
            let farthest = farthest(scope, &leaf.boxes.bounds(leaf.boxes.used())).min(query.max_distance);
            let first = if needs_radius { self.radius.max(farthest * 1e-7).min(farthest) } else { farthest };
            searches.extend(scope.by_key(leaf).map(|(lanes, key)| (lanes, key, first)));
            self.radius /= 2.0;
            while let Some((lanes, key, radius)) = searches.pop() {
                let bounds = leaf.boxes.bounds(lanes);
                let reach = scope.metric.reach(&bounds, radius);
                let is_local = reach.stretch < MOST_STRETCH
                    && scope.metric.turns(&reach.window(&bounds), &scope.right.bounds) == (0..=0);
                if !is_local && lanes.count_ones() > 1 {
                    searches.extend(each_lane(lanes).map(|lane| (1 << lane, key, radius)));
                    continue;
                }
                each_lane(lanes).for_each(|lane| self.memory.rankings[lane].reset(query, radius));
                let (memory, refiner, counters) = (&mut self.memory, &mut refiner, &mut counters);
                let mut round = Round { scope, leaf, lanes, key, bounds, reach, memory, refiner, counters };
                round.seed();
                if is_local {
                    round.search_together()
                } else {
                    round.search_anywhere()
                }

                let mut short = 0;
                for lane in each_lane(lanes) {
                    let ranking = &mut self.memory.rankings[lane];
                    if ranking.is_full() || radius >= farthest {
                        self.radius = self.radius.max(1.5 * ranking.limit());
                        ranking.write(matches, leaf.ids[lane] as usize);
                    } else {
                        short |= 1 << lane;
                    }
                }
                searches.extend((short != 0).then_some((
                    short,
                    key,
                    (4.0 * radius).max(f64::MIN_POSITIVE).min(farthest),
                )));
            }
            if matches.stored() > scope.most_pairs {
                return Err(Overflow);
            }
        }
        Ok(Counters { segment_pairs: refiner.segment_pairs, ..counters })
    }
}

/// A radius that takes in the whole right layer.
fn farthest(scope: &Scope, bounds: &Rect) -> f64 {
    match scope.metric {
        Metric::Planar { unit } => (1.01 * unit * bounds.union(&scope.right.bounds).girth()).min(f64::MAX),
        Metric::Geodesic => HALF_WAY_ROUND,
    }
}

impl<'a> Round<'a> {
    fn seed(&mut self) {
        let Memory { queue, branches, seen, .. } = self.memory;
        queue.clear();
        branches.clear();
        seen.clear();
        let window = self.reach.window(&self.bounds);
        for turn in self.scope.metric.turns(&window, &self.scope.right.bounds) {
            self.scope.right.branches(&window.turned(turn), self.key, branches);
        }
    }

    fn left(&self, lane: usize) -> Shape<'a> {
        self.scope.left_shape(self.leaf, lane)
    }

    /// Measures one pair exactly, and ranks it.
    fn measure(&mut self, lane: usize, right: u32) {
        self.counters.refined += 1;
        let (own, other) = (self.left(lane), self.scope.right.shape(right));
        let ranking = &mut self.memory.rankings[lane];
        if let Some(distance) = self.refiner.distance(&own, &other, &self.reach, ranking.limit()) {
            ranking.add(distance, right);
        }
    }
}
