//! One line or polygon against a right layer of points, which are measured a leaf at a time.
//!
//! On the globe a feature may span more latitude than any frame suits, so frames come from the points' side.

use super::{Descent, FAR, LARGE, MAX_SHARED_STRETCH};
use crate::distance::{Boxes, FilterVerdict, LANES, Mask, Metric, PointSet, Reach, ShapeId, each_lane};
use crate::geometry::{Rect, Shape};
use crate::index::{Branch, Node};
use crate::join::{Key, Want};

/// The search for one left feature's matches.
pub struct ToPoints<'a, 'd> {
    descent: &'a mut Descent<'d>,
    /// Its number in the range.
    feature: u32,
    id: ShapeId,
    shape: Shape<'d>,
    /// Its key, in a join on equal fields.
    key: Key,
    /// Whether matches are listed. They are if they are wanted, or if one could be met twice.
    lists_matches: bool,
    /// The matches so far, if they are not listed.
    count: u32,
}

impl<'a, 'd> ToPoints<'a, 'd> {
    pub fn new(descent: &'a mut Descent<'d>, feature: u32, key: Key) -> Self {
        let scope = descent.scope;
        let id = ShapeId::Left(scope.position(feature));
        Self { descent, feature, id, shape: scope.shape(feature), key, lists_matches: true, count: 0 }
    }

    pub fn run(mut self) {
        let scope = self.descent.scope;
        let reach = self.descent.reach_from(&self.shape.bounds);
        let window = reach.window(&self.shape.bounds);
        let turns = scope.metric.turns(&window, &scope.right.bounds);
        self.lists_matches = scope.want >= Want::Pairs || scope.right.index.repeats();
        self.descent.found.clear();

        let list_start = self.descent.branches.len();
        for turn in turns.clone() {
            scope.right.branches(&window.turned(turn), self.key, self.descent.branches);
        }
        let mut branches = self.descent.branches.split_off(list_start);
        if turns.start() < turns.end() {
            branches.sort_unstable_by_key(|branch| branch.node);
            branches.dedup_by_key(|branch| branch.node);
        }
        for branch in &branches {
            self.visit(branch, &reach);
        }
        self.write_matches();
    }

    /// `reach` is for a box around the feature, or around the branch. A path between them starts in either.
    fn visit(&mut self, branch: &Branch, reach: &Reach) {
        let scope = self.descent.scope;
        if scope.want == Want::Any && (self.count > 0 || !self.descent.found.is_empty()) {
            return;
        }
        if scope.rules_out(branch, self.key) {
            return;
        }
        let is_loose = reach.frame.x == 0.0 || (reach.stretch > MAX_SHARED_STRETCH && reach.limit > 0.0);
        let reach = &if is_loose { self.descent.reach_from(&branch.bounds) } else { *reach };
        let node = scope.right.node(branch);
        let turns = scope.metric.turns(&reach.window(&branch.bounds), &self.shape.bounds);
        let mut near: Mask = 0;
        for turn in turns.clone() {
            near |= node.boxes.near(&self.shape.bounds.turned(-turn), reach);
        }
        if near == 0 {
            return;
        }
        if branch.height == 0 {
            self.measure_leaf(node, &branch.bounds, near, turns, reach);
            return;
        }
        let is_settled = turns == (0..=0) && reach.frame.x > 0.0 && self.settle_whole(branch, reach);
        if !is_settled {
            for lane in each_lane(near) {
                self.visit(&node.child(lane, branch.height), reach);
            }
        }
    }

    /// Accepts or rejects all that is under a branch, if its box alone can decide that.
    fn settle_whole(&mut self, branch: &Branch, reach: &Reach) -> bool {
        let from_vertex = reach.frame.max_dist(&Rect::at(self.shape.vertices[0]), &branch.bounds);
        if self.descent.scope.want < Want::Distances && from_vertex <= reach.accept {
            self.accept_whole(branch);
            return true;
        }
        // A small shape is measured to a leaf as quickly as it is held against a box.
        if self.shape.runs.is_empty() && branch.height < 2 {
            return false;
        }
        let side = self.descent.meter.side_of(&branch.bounds, &self.shape, self.id, reach);
        match side {
            Some(true) => self.accept_whole(branch),
            Some(false) => self.count_rejected(branch, reach),
            None => {}
        }
        side.is_some()
    }

    /// Matches all that is under a branch, at distance 0 if that is asked.
    fn accept_whole(&mut self, branch: &Branch) {
        let scope = self.descent.scope;
        let node = scope.right.node(branch);
        if !self.lists_matches && scope.keys.is_none() {
            self.count += node.features(branch.height);
            self.count_accepted(node.features(branch.height));
        } else if branch.height > 0 {
            for lane in each_lane(node.boxes.used()) {
                self.accept_whole(&node.child(lane, branch.height));
            }
        } else {
            let entries = self.with_own_key(node, node.boxes.used());
            self.count_accepted(entries.count_ones());
            self.record(node, entries, &[0.0; LANES]);
        }
    }

    fn count_accepted(&mut self, pairs: u32) {
        self.descent.counters.candidates += u64::from(pairs);
        self.descent.counters.accepted_1_object += u64::from(pairs);
    }

    /// Counts the candidates under a branch that is out of reach of the feature, though not of its box.
    fn count_rejected(&mut self, branch: &Branch, reach: &Reach) {
        let node = self.descent.scope.right.node(branch);
        let near = node.boxes.near(&self.shape.bounds, reach);
        let candidates = if self.shape.bounds.contains(&branch.bounds) && self.descent.scope.keys.is_none() {
            node.features(branch.height)
        } else if branch.height == 0 {
            self.with_own_key(node, near).count_ones()
        } else {
            for lane in each_lane(near) {
                self.count_rejected(&node.child(lane, branch.height), reach);
            }
            0
        };
        self.descent.counters.candidates += u64::from(candidates);
        self.descent.counters.rejected_1_object += u64::from(candidates);
    }

    fn with_own_key(&self, leaf: &Node, entries: Mask) -> Mask {
        let scope = self.descent.scope;
        if scope.keys.is_none() {
            return entries;
        }
        each_lane(entries)
            .filter(|&entry| !scope.fails_condition(leaf.ids[entry], self.key))
            .map(|entry| 1 << entry)
            .sum()
    }

    fn measure_leaf(
        &mut self,
        leaf: &Node,
        bounds: &Rect,
        near: Mask,
        turns: std::ops::RangeInclusive<i32>,
        reach: &Reach,
    ) {
        let scope = self.descent.scope;
        let entries = self.with_own_key(leaf, near);
        self.descent.counters.candidates += u64::from(entries.count_ones());
        self.descent.counters.refined += u64::from(entries.count_ones());
        let is_by_chords =
            scope.want >= Want::Distances && scope.metric.is_geodesic() && self.shape.vertices.len() > LARGE;
        if is_by_chords && entries & !leaf.boxes.points() == 0 && reach.limit < FAR {
            let points = PointSet { boxes: &leaf.boxes, lanes: entries, around: bounds };
            let (within, distances) =
                self.descent.meter.distances_on_globe(points, &self.shape, self.id, scope.metric, reach.limit);
            return self.record(leaf, within, &distances);
        }
        // A frame that ignores longitude can measure nothing.
        let lanes = if reach.frame.x > 0.0 { entries & leaf.boxes.points() } else { 0 };
        let mut verdict = FilterVerdict { accepted: 0, undecided: entries & !lanes };
        let mut distances = [0.0; LANES];
        for turn in turns {
            let turned: Boxes;
            let boxes = if turn == 0 {
                &leaf.boxes
            } else {
                turned = leaf.boxes.turned(turn);
                &turned
            };
            let points = PointSet { boxes, lanes, around: &bounds.turned(turn) };
            let of_turn = self.measure_points(points, reach, &mut distances);
            verdict.accepted |= of_turn.accepted;
            verdict.undecided |= of_turn.undecided;
        }
        for entry in each_lane(verdict.undecided & !verdict.accepted) {
            let other = scope.right.shape(leaf.ids[entry]);
            let reach = self.descent.reach_from(&other.bounds);
            let refiner = &mut self.descent.refiner;
            let is_within = if scope.want >= Want::Distances {
                distances[entry] = refiner.distance(&other, &self.shape, &reach, reach.limit).unwrap_or(f64::INFINITY);
                distances[entry] <= reach.limit
            } else {
                scope.boxes_suit(&self.shape, &other) && self.descent.is_within(&other, &self.shape, &reach)
            };
            verdict.accepted |= Mask::from(is_within) << entry;
        }
        self.record(leaf, verdict.accepted, &distances);
    }

    /// If distances are wanted, it accepts only the points whose distances it has filled in.
    fn measure_points(&mut self, points: PointSet, reach: &Reach, distances: &mut [f64; LANES]) -> FilterVerdict {
        let Descent { scope, meter, .. } = self.descent;
        if scope.want < Want::Distances {
            return meter.within(points, &self.shape, self.id, reach);
        }
        if let Metric::Planar { unit } = scope.metric
            && let Some(squared) = meter.distances(points, &self.shape, self.id, &reach.frame, &[reach.reject; LANES])
        {
            *distances = squared.map(|squared| squared.sqrt() * unit);
            return FilterVerdict::of_distances(&squared, points.lanes, reach);
        }
        let verdict = meter.within(points, &self.shape, self.id, reach);
        FilterVerdict { accepted: 0, undecided: verdict.accepted | verdict.undecided }
    }

    fn record(&mut self, leaf: &Node, entries: Mask, distances: &[f64; LANES]) {
        if self.lists_matches {
            self.descent.found.extend(each_lane(entries).map(|entry| (leaf.ids[entry], distances[entry])));
        } else {
            self.count += entries.count_ones();
        }
    }

    fn write_matches(self) {
        let Descent { scope, found, matches, .. } = self.descent;
        found.sort_unstable_by_key(|&(right, _)| right);
        found.dedup_by_key(|&mut (right, _)| right);
        if scope.want < Want::Pairs {
            matches.counts[self.feature as usize] = self.count + found.len() as u32;
            return;
        }
        self.descent.write_found(self.feature as usize);
    }
}
