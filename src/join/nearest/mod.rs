//! The nearest join of one range: a best-first search of the right index for each left leaf.
//!
//! A search goes in rounds, and each round finds the nearest neighbours within a radius. A feature that has
//! k of them is finished, since anything outside the radius is farther. The others try again with a larger one.
//!
//! A planar search of an R-tree needs only one round, whose radius takes in the whole layer. The other indexes
//! need a small window, the globe a tight frame and points a first bound, so there the radius starts from what recent leaves needed.

mod global;
mod local;
mod points;
mod queue;
mod ranking;

use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use self::queue::{Queued, QueuedNode};
use self::ranking::Ranking;
use super::piles::{LeftCopy, leave_out_copies};
use super::{Counters, Interruption, Key, Matches, Scope};
use crate::distance::{HALF_WAY_ROUND, LANES, Mask, Metric, PointMeter, Reach, Refine, Refiner, Shortlist, each_lane};
use crate::geometry::{Rect, greater};
use crate::index::{BatchTree, Branch, IndexKind, Node};

/// A leaf's first radius is this many times what the leaf before needed.
const HINT_MARGIN: f64 = 1.5;
/// A round that has met more features than this in a layer with piles guards against ties from then on.
const CROWD: usize = 200;

/// A search for each left feature's nearest neighbours.
#[derive(Clone, Debug)]
pub struct Nearest {
    /// How many neighbours to find. It is at least 1.
    pub k: usize,
    /// In the unit that the join measures in. It is `f64::MAX` for no limit.
    pub max_distance: f64,
    /// Whether to give all that are as far as the k-th, too.
    pub ties: bool,
}

/// One thread's working memory.
#[derive(Default)]
pub struct NearestSearch {
    left_tree: BatchTree,
    memory: RoundMemory,
    /// A little more than the radius that recent leaves needed. It affects only the speed.
    radius_hint: f64,
}

/// What a round fills, and the next one reuses.
#[derive(Default)]
struct RoundMemory {
    /// For each lane.
    rankings: [Ranking; LANES],
    /// What is yet to be looked at, the nearest first.
    queue: BinaryHeap<Queued>,
    /// The right branches that the round starts from.
    branches: Vec<Branch>,
    /// The right features met so far, where one can be met twice.
    seen: FxHashSet<u32>,
    /// The rest serve a search from points.
    meter: PointMeter,
    shortlist: Shortlist,
    stack: Vec<Branch>,
}

impl NearestSearch {
    /// Fills `matches` for the range in `scope`.
    pub fn run(&mut self, query: &Nearest, scope: &Scope, matches: &mut Matches) -> Result<Counters, Interruption> {
        if scope.right.bounds.is_empty() {
            return Ok(Counters::default());
        }
        scope.pack(scope.boxes, &mut self.left_tree);
        // In a self-join, equal features have different neighbours: each other.
        let copies = if scope.is_self_join { Vec::new() } else { leave_out_copies(scope, &mut self.left_tree) };
        self.memory.meter.prepare(scope.metric, scope.boundary);
        let mut search = LeafSearch {
            query,
            scope,
            needs_tight_radius: scope.metric.is_geodesic() || scope.right.index.kind() != IndexKind::Rtree,
            radius_hint: &mut self.radius_hint,
            pending: Vec::new(),
            memory: &mut self.memory,
            refiner: Refiner::new(scope.metric, Refine::Auto, scope.boundary),
            counters: Counters::default(),
            matches,
        };
        for leaf in self.left_tree.leaves() {
            search.run(leaf)?;
            scope.check_size(search.matches)?;
        }
        for LeftCopy { feature, original } in copies {
            search.matches.repeat_feature(feature, original);
            scope.check_size(search.matches)?;
        }
        let segment_pairs = search.refiner.segment_pairs + search.memory.meter.segment_pairs();
        Ok(Counters { segment_pairs, ..search.counters })
    }
}

/// Takes each left leaf of a range through its rounds.
struct LeafSearch<'a> {
    query: &'a Nearest,
    scope: &'a Scope<'a>,
    needs_tight_radius: bool,
    radius_hint: &'a mut f64,
    /// The rounds that the leaf in hand still needs.
    pending: Vec<PendingRound>,
    memory: &'a mut RoundMemory,
    refiner: Refiner,
    counters: Counters,
    matches: &'a mut Matches,
}

/// Lanes of one key that are yet to be searched within a radius.
#[derive(Clone, Copy)]
struct PendingRound {
    lanes: Mask,
    key: Key,
    radius: f64,
}

impl LeafSearch<'_> {
    /// Finds and writes the neighbours of each of a leaf's features.
    #[inline]
    fn run(&mut self, leaf: &Node) -> Result<(), Interruption> {
        let scope = self.scope;
        let leaf_bounds = leaf.boxes.bounds(leaf.boxes.used());
        let last_radius = radius_of_whole_layer(scope, &leaf_bounds).min(self.query.max_distance);
        let hint: f64 = *self.radius_hint;
        let is_tight = self.needs_tight_radius || leaf.boxes.points() == leaf.boxes.used();
        let radius = if is_tight { hint.max(last_radius * 1e-7).min(last_radius) } else { last_radius };
        // The hint fades, so that one remote feature does not slow the leaves after it for long.
        *self.radius_hint = hint / 2.0;

        for (lanes, key) in scope.lanes_by_key(leaf) {
            self.pending.push(PendingRound { lanes, key, radius });
        }
        while let Some(pending) = self.pending.pop() {
            self.run_round(leaf, pending, last_radius)?;
            if scope.stop.is_asked() {
                return Err(Interruption::Stopped);
            }
        }
        Ok(())
    }

    /// Runs one round, and adds any that must follow it. No radius need be larger than `last_radius`.
    #[inline]
    fn run_round(&mut self, leaf: &Node, pending: PendingRound, last_radius: f64) -> Result<(), Interruption> {
        let PendingRound { lanes, key, mut radius } = pending;
        let scope = self.scope;
        let bounds = leaf.boxes.bounds(lanes);
        let reach = scope.metric.reach(&bounds, radius);
        let is_local = scope.metric.is_local(&reach, &bounds, &scope.right.bounds);
        let are_points = lanes & !leaf.boxes.points() == 0;
        let shares_search = are_points && radius < global::FAR_METRES;
        if !is_local && !shares_search && lanes.count_ones() > 1 {
            // No one frame suits all these features, though each may have its own.
            for lane in each_lane(lanes) {
                self.pending.push(PendingRound { lanes: 1 << lane, key, radius });
            }
            return Ok(());
        }
        let is_tree = scope.right.index.kind() == IndexKind::Rtree;

        let mut round = Round {
            scope,
            leaf,
            lanes,
            key,
            bounds,
            reach,
            memory: &mut *self.memory,
            refiner: &mut self.refiner,
            counters: &mut self.counters,
            matches: &mut *self.matches,
            written: 0,
            farthest_written: 0.0,
            features_met: 0,
        };
        let mut is_global = !is_local;
        if is_local {
            round.start(self.query);
            if !round.search_from_points(self.query) {
                is_global = are_points && scope.metric.is_geodesic();
                if !is_global {
                    round.search_local();
                }
            }
        }
        if is_global {
            if is_tree && !shares_search {
                // A wide feature's first neighbour is found as soon with no radius. Points save much by one, as the
                // large features whose boxes hold them would otherwise each be searched to the end.
                radius = last_radius;
                round.reach = scope.metric.reach(&bounds, radius);
            }
            round.start(self.query);
            round.search_global();
        }
        let lanes = lanes & !round.written;
        *self.radius_hint = greater(*self.radius_hint, HINT_MARGIN * round.farthest_written);
        let has_met_pile = each_lane(lanes).any(|lane| self.memory.rankings[lane].has_met_pile());
        if has_met_pile && !scope.right.is_thinned {
            return Err(Interruption::Pile);
        }

        let unfinished = self.write_finished(leaf, lanes, radius >= last_radius);
        if unfinished != 0 {
            let radius = (4.0 * radius).max(f64::MIN_POSITIVE).min(last_radius);
            self.pending.push(PendingRound { lanes: unfinished, key, radius });
        }
        Ok(())
    }

    /// Writes the neighbours of those of `lanes` that need no further round, and returns the others.
    #[inline]
    fn write_finished(&mut self, leaf: &Node, lanes: Mask, is_last_round: bool) -> Mask {
        let mut unfinished: Mask = 0;
        for lane in each_lane(lanes) {
            let ranking = &mut self.memory.rankings[lane];
            if ranking.is_full() || is_last_round {
                *self.radius_hint = greater(*self.radius_hint, HINT_MARGIN * ranking.limit());
                ranking.write(self.matches, leaf.ids[lane] as usize);
            } else {
                unfinished |= 1 << lane;
            }
        }
        unfinished
    }
}

/// A radius that takes in the whole right layer, from any point of `bounds`.
fn radius_of_whole_layer(scope: &Scope, bounds: &Rect) -> f64 {
    match scope.metric {
        // No two points of a box are farther apart than its width plus its height.
        Metric::Planar { unit } => (1.01 * unit * bounds.union(&scope.right.bounds).half_perimeter()).min(f64::MAX),
        Metric::Geodesic { .. } => HALF_WAY_ROUND,
    }
}

/// One search within one radius, for some of a leaf's features.
struct Round<'a> {
    scope: &'a Scope<'a>,
    leaf: &'a Node,
    /// The lanes that search.
    lanes: Mask,
    /// Their key, in a join on equal fields.
    key: Key,
    /// The box around them.
    bounds: Rect,
    /// The radius, from that box.
    reach: Reach,
    memory: &'a mut RoundMemory,
    refiner: &'a mut Refiner,
    counters: &'a mut Counters,
    matches: &'a mut Matches,
    /// The lanes whose neighbours went straight to `matches`, and the distance of the farthest of those.
    written: Mask,
    farthest_written: f64,
    features_met: usize,
}

impl Round<'_> {
    /// Forgets the round before, and asks the index for branches that hold all that is within the radius.
    fn start(&mut self, query: &Nearest) {
        let RoundMemory { rankings, queue, branches, seen, .. } = self.memory;
        for lane in each_lane(self.lanes) {
            rankings[lane].reset(query, self.reach.limit);
        }
        queue.clear();
        branches.clear();
        seen.clear();
        let window = self.reach.window(&self.bounds);
        for turn in self.scope.metric.turns(&window, &self.scope.right.bounds) {
            self.scope.right.branches(&window.turned(turn), self.key, branches);
        }
    }

    /// A right feature whose lower bound is over this cannot be among a lane's neighbours. It is not squared.
    #[inline]
    fn cutoff(&self, lane: usize) -> f64 {
        self.scope.metric.most_in_frame(self.memory.rankings[lane].limit())
    }

    /// Whether ties must be ruled out early, which costs more than it saves in an ordinary round.
    #[inline]
    fn is_crowded(&self) -> bool {
        self.features_met > CROWD && self.scope.right.is_thinned
    }

    /// The least id under an entry, once the right layer is thinned, and otherwise 0.
    #[inline]
    fn first_id(&self, entry: &QueuedNode) -> u32 {
        let first_ids = &self.scope.right.first_ids;
        match *entry {
            _ if first_ids.is_empty() => 0,
            QueuedNode::Branch(branch) => first_ids[branch.node as usize],
            QueuedNode::Feature(id, _) => id,
        }
    }

    /// Those of `lanes` that could still want anything under an entry.
    #[inline]
    fn lanes_not_losing_ties(&mut self, mut lanes: Mask, entry: &QueuedNode) -> Mask {
        if !self.is_crowded() {
            return lanes;
        }
        let first_id = self.first_id(entry);
        for lane in each_lane(lanes) {
            // In a plane, no distance is computed as less than the boxes' minDist, so that bound can show a tie.
            let at_least = match self.scope.metric {
                Metric::Planar { unit } => {
                    self.reach.frame.min_dist(&self.leaf.boxes.get(lane), entry.bounds()).sqrt() * unit
                }
                Metric::Geodesic { .. } => 0.0,
            };
            lanes &= !(Mask::from(self.memory.rankings[lane].loses(at_least, first_id)) << lane);
        }
        lanes
    }

    /// Measures one pair exactly, and ranks it.
    fn measure(&mut self, lane: usize, right: u32) {
        if self.scope.stop.is_asked() {
            return;
        }
        self.counters.refined += 1;
        let left_shape = self.scope.left_shape(self.leaf, lane);
        let right_shape = self.scope.right.shape(right);
        let ranking = &mut self.memory.rankings[lane];
        if let Some(distance) = self.refiner.distance(&left_shape, &right_shape, &self.reach, ranking.limit()) {
            ranking.add(distance, right);
        }
    }
}
