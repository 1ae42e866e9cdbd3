//! The buffer join of one range. This file is the paper's MBR-join: a synchronised descent of two trees.
//!
//! The paper recurses on pairs of nodes. Here each left node has a list of the right branches near it,
//! which is narrowed and opened on the way down. A left leaf therefore meets all its candidates at one
//! time, in [`leaf`], and its pairs can be put in order there.

mod leaf;
mod own_distances;
mod to_points;

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use self::leaf::{Candidate, LeafJoin};
use self::to_points::ToPoints;
use super::piles::{LeftCopy, leave_out_copies};
use super::{Counters, DistanceField, Interruption, Key, Matches, Scope, Want};
use crate::distance::{Filters, LANES, Mask, Metric, PointMeter, Reach, Refine, Refiner, each_lane};
use crate::geometry::{Rect, Shape};
use crate::index::{BatchTree, Branch, IndexKind, Node};
use crate::topology::{Predicate, Relater};

/// A leaf's features always share a frame that stretches distances by no more than this.
const MAX_SHARED_STRETCH: f64 = 1.05;
/// On the globe, points are measured together to a feature with more vertices than this, up to so many metres.
const LARGE: usize = 200;
const FAR: f64 = 3e6;

/// A search for every pair of features within a distance.
#[derive(Clone, Debug)]
pub struct Buffer {
    /// In the unit that the join measures in. A pair exactly this far apart matches.
    pub distance: f64,
    /// What each left feature adds to `distance`.
    pub left_distances: Option<Arc<DistanceField>>,
    /// What each right feature adds to it.
    pub right_distances: Option<Arc<DistanceField>>,
    pub filters: Filters,
    pub refine: Refine,
}

impl Buffer {
    /// Whether the limit differs from pair to pair.
    pub fn has_own_distances(&self) -> bool {
        self.left_distances.is_some() || self.right_distances.is_some()
    }

    /// What the left feature at a position adds to the distance. With `None`, it matches nothing.
    #[inline]
    pub fn left_distance(&self, position: usize) -> Option<f64> {
        self.left_distances.as_ref().map_or(Some(0.0), |distances| distances.get(position))
    }

    #[inline]
    fn right_distance(&self, position: usize) -> Option<f64> {
        self.right_distances.as_ref().map_or(Some(0.0), |distances| distances.get(position))
    }

    /// The limit for two features with these distances. Theirs are added first, so that the sides can be swapped.
    #[inline]
    pub fn limit_of_pair(&self, left: f64, right: f64) -> f64 {
        (left + right + self.distance).min(f64::MAX)
    }

    /// Whether points are measured in lanes, which takes the place of the 1-object filter and of the exact step.
    /// A request for any particular one of those is honoured.
    fn measures_points(&self) -> bool {
        self.filters == Filters::All && self.refine == Refine::Auto
    }
}

/// One thread's working memory. [`Descent`] says what each part is for.
#[derive(Default)]
pub struct BufferSearch {
    left_tree: BatchTree,
    branches: Vec<Branch>,
    candidates: Vec<Candidate>,
    measured: Vec<[f64; LANES]>,
    seen: FxHashSet<u32>,
    meter: PointMeter,
    relater: Relater,
    found: Vec<(u32, f64)>,
}

/// The join of one range, under way.
struct Descent<'a> {
    query: &'a Buffer,
    scope: &'a Scope<'a>,
    left_nodes: &'a [Node],
    /// For the whole range.
    reach: Reach,
    /// The height of the left nodes that ask the right index for a list. If none, each [`LeafJoin`] asks.
    list_height: Option<u32>,
    /// A stack of lists of right branches: one for each left node on the way down.
    branches: &'a mut Vec<Branch>,
    /// Those of the leaf in hand.
    candidates: &'a mut Vec<Candidate>,
    /// The distances of those candidates that have been measured in lanes.
    measured: &'a mut Vec<[f64; LANES]>,
    /// The right features that the leaf in hand has met, where the index can give one twice.
    seen: &'a mut FxHashSet<u32>,
    meter: &'a mut PointMeter,
    relater: &'a mut Relater,
    /// The matches of one feature that is searched alone, with their distances if those are wanted.
    found: &'a mut Vec<(u32, f64)>,
    refiner: Refiner,
    counters: Counters,
    matches: &'a mut Matches,
}

impl BufferSearch {
    /// Fills `matches` for the range in `scope`.
    pub fn run(&mut self, query: &Buffer, scope: &Scope, matches: &mut Matches) -> Result<Counters, Interruption> {
        scope.pack(scope.boxes, &mut self.left_tree);
        // Listed pairs cost their rows anyway. In a self-join on two fields, equal features may differ in
        // whether they would have matched themselves.
        let shares_counts =
            scope.want < Want::Pairs && !query.has_own_distances() && !(scope.is_self_join && scope.keys.is_some());
        let copies = if shares_counts { leave_out_copies(scope, &mut self.left_tree) } else { Vec::new() };
        let Some(root) = self.left_tree.root else { return Ok(Counters::default()) };
        self.branches.clear();
        self.meter.prepare(scope.metric, scope.boundary);
        let mut descent = Descent {
            query,
            scope,
            left_nodes: &self.left_tree.nodes,
            reach: scope.metric.reach(&root.bounds, query.distance),
            list_height: list_height(scope, &root),
            branches: &mut self.branches,
            candidates: &mut self.candidates,
            measured: &mut self.measured,
            seen: &mut self.seen,
            meter: &mut self.meter,
            relater: &mut self.relater,
            found: &mut self.found,
            refiner: Refiner::new(scope.metric, query.refine, scope.boundary),
            counters: Counters::default(),
            matches,
        };
        if scope.needs_contact {
            // No distance then accepts a pair, as on the globe. Only containment and the exact step do.
            descent.reach.accept = -1.0;
        }
        if query.has_own_distances() {
            descent.search_with_own_distances()?;
        } else {
            descent.descend(&root, 0)?;
        }
        for LeftCopy { feature, original } in copies {
            let count = descent.matches.counts[original];
            descent.matches.counts[feature] = count;
            descent.counters.candidates += u64::from(count);
            descent.counters.accepted_0_object += u64::from(count);
        }
        let segment_pairs = descent.refiner.segment_pairs + descent.meter.segment_pairs();
        Ok(Counters { segment_pairs, ..descent.counters })
    }
}

/// Where in the left tree the right index is asked for branches.
fn list_height(scope: &Scope, left_root: &Branch) -> Option<u32> {
    if scope.keys.is_some() {
        // Each key has its own branches, so no list can be shared.
        None
    } else if scope.right.index.kind() == IndexKind::Rtree {
        Some(left_root.height)
    } else {
        // LSS and the grid file answer best for a small window.
        Some(left_root.height.min(1))
    }
}

impl Descent<'_> {
    /// The reach of the features in `bounds`. On the globe, a smaller box has a tighter one.
    #[inline]
    fn reach_from(&self, bounds: &Rect) -> Reach {
        match self.scope.metric {
            Metric::Planar { .. } => self.reach,
            Metric::Geodesic { .. } => self.scope.metric.reach(bounds, self.query.distance),
        }
    }

    /// The exact step, for a pair in either order. `reach` must be for a box around `a`.
    #[inline]
    fn is_within(&mut self, a: &Shape, b: &Shape, reach: &Reach) -> bool {
        if self.scope.needs_contact {
            Predicate::Intersects.holds(a, b, self.scope.metric, self.relater)
        } else {
            self.refiner.within(a, b, reach)
        }
    }

    /// Joins a left branch with its list, which runs from `list_start` to the top of the stack.
    fn descend(&mut self, left: &Branch, mut list_start: usize) -> Result<(), Interruption> {
        let scope = self.scope;
        let node = &self.left_nodes[left.node as usize];
        let reach = self.reach_from(&left.bounds);
        if self.list_height == Some(left.height) {
            self.branches.clear();
            scope.right.index.branches(&reach.window(&left.bounds), self.branches);
            list_start = 0;
        }
        if left.height == 0 {
            for (lanes, key) in scope.lanes_by_key(node) {
                let alone = self.lanes_to_search_alone(node, lanes);
                for lane in each_lane(alone) {
                    ToPoints::new(self, node.ids[lane], key).run();
                    scope.check_size(self.matches)?;
                }
                if lanes != alone {
                    self.join_leaf(node, lanes & !alone, key, left.bounds, reach, list_start);
                }
            }
            return scope.check_size(self.matches);
        }

        let list_end = self.branches.len();
        let has_list = self.list_height.is_some_and(|height| height >= left.height);
        if has_list {
            self.push_narrowed(list_start..list_end, left, &reach);
        }
        // A list holds every right feature in reach, so an empty one prunes all that is under this node.
        // The exception is a feature written a turn of longitude away, which each leaf looks for itself.
        let is_pruned = has_list
            && self.branches.len() == list_end
            && scope.metric.turns(&reach.window(&left.bounds), &scope.right.bounds) == (0..=0);
        if !is_pruned {
            for lane in each_lane(node.boxes.used()) {
                self.descend(&node.child(lane, left.height), list_end)?;
            }
        }
        self.branches.truncate(list_end);
        Ok(())
    }

    /// Gives a feature that was searched alone the matches in `found`, which are in order.
    fn write_found(&mut self, feature: usize) {
        let Self { scope, found, matches, .. } = self;
        let start = matches.rights.len();
        matches.rights.extend(found.iter().map(|&(right, _)| right));
        if scope.want >= Want::Distances {
            matches.distances.extend(found.iter().map(|&(_, distance)| distance));
        }
        matches.end_feature(feature, start);
    }

    /// Against a layer of points, those fill the lanes, and each left feature that is no point is searched alone.
    #[inline]
    fn lanes_to_search_alone(&self, leaf: &Node, lanes: Mask) -> Mask {
        let scope = self.scope;
        if scope.right.is_mostly_points && self.query.measures_points() && !scope.is_self_join {
            lanes & !leaf.boxes.points()
        } else {
            0
        }
    }

    /// Pushes the list for `left`'s children: what is near `left` in its own list.
    #[inline]
    fn push_narrowed(&mut self, list: Range<usize>, left: &Branch, reach: &Reach) {
        for at in list {
            let right = self.branches[at];
            // No pair under two branches is nearer than their minDist.
            if reach.frame.min_dist(&left.bounds, &right.bounds) <= reach.reject {
                self.push_opened(left, right, reach);
            }
        }
    }

    /// Pushes a right branch or, if it is larger than `left`, those of its descendants that are near `left`.
    fn push_opened(&mut self, left: &Branch, right: Branch, reach: &Reach) {
        // If the two branches' maxDist is within reach, every pair under them matches. The right one then
        // stays shut, so that each leaf can accept it whole.
        let stays_shut = right.height == 0
            || right.bounds.half_perimeter() <= left.bounds.half_perimeter()
            || reach.frame.max_dist(&left.bounds, &right.bounds) <= reach.accept;
        if stays_shut {
            self.branches.push(right);
            return;
        }
        let node = self.scope.right.node(&right);
        for lane in each_lane(node.boxes.near(&left.bounds, reach)) {
            self.push_opened(left, node.child(lane, right.height), reach);
        }
    }

    /// Joins the lanes of a left leaf that share a key. `bounds` and `reach` are the whole leaf's.
    fn join_leaf(&mut self, leaf: &Node, lanes: Mask, key: Key, bounds: Rect, reach: Reach, list_start: usize) {
        // A loose frame is still sound, but it settles few pairs. A frame for each feature is tighter only
        // when the stretch comes from the leaf's own spread in latitude, and not from the distance.
        let shares_frame =
            reach.stretch <= MAX_SHARED_STRETCH || (bounds.height() * reach.frame.y).powi(2) <= reach.reject;
        if shares_frame {
            LeafJoin::new(leaf, lanes, key, bounds, reach, self).run(list_start);
            return;
        }
        for lane in each_lane(lanes) {
            let bounds = leaf.boxes.get(lane);
            let reach = self.reach_from(&bounds);
            LeafJoin::new(leaf, 1 << lane, key, bounds, reach, self).run(list_start);
        }
    }
}
