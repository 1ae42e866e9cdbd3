//! One left feature against the right layer, when features have distances of their own.
//!
//! Each right node knows the greatest distance under it. So a feature that reaches far widens the search only in
//! the few nodes above it, and a left one only its own search.

use super::Descent;
use crate::distance::{Filters, Mask, Reach, each_lane};
use crate::geometry::{Rect, Shape};
use crate::index::Branch;
use crate::join::{Interruption, Key, Want};

impl Descent<'_> {
    /// Searches for each left feature in turn.
    pub(super) fn search_with_own_distances(&mut self) -> Result<(), Interruption> {
        let scope = self.scope;
        let mut roots = Vec::new();
        for (feature, bounds) in (0..).zip(scope.boxes).filter(|(_, bounds)| !bounds.is_empty()) {
            let position = scope.position(feature);
            let Some(left_distance) = self.query.left_distance(position) else { continue };
            let Some(key) = scope.key_of(feature) else { continue };
            roots.clear();
            scope.right.branches(&scope.right.bounds, key, &mut roots);
            self.found.clear();
            let mut search = FeatureSearch {
                shape: scope.shape(feature),
                position,
                key,
                left_distance,
                last_reach: scope.metric.reach(bounds, self.query.limit_of_pair(left_distance, 0.0)),
                count: 0,
                descent: self,
            };
            for root in &roots {
                search.visit(root);
            }
            search.write_matches(feature as usize);
            scope.check_size(self.matches)?;
        }
        Ok(())
    }
}

/// The search for one left feature's matches.
struct FeatureSearch<'a, 'd> {
    descent: &'a mut Descent<'d>,
    shape: Shape<'d>,
    /// In the left layer.
    position: usize,
    key: Key,
    left_distance: f64,
    /// It is kept because the next limit is often the same.
    last_reach: Reach,
    /// The matches so far.
    count: u32,
}

impl FeatureSearch<'_, '_> {
    /// The reach towards right features with this distance of their own.
    #[inline]
    fn reach(&mut self, right_distance: f64) -> Reach {
        let limit = self.descent.query.limit_of_pair(self.left_distance, right_distance);
        if limit != self.last_reach.limit {
            self.last_reach = self.descent.scope.metric.reach(&self.shape.bounds, limit);
        }
        self.last_reach
    }

    fn is_finished(&self) -> bool {
        self.descent.scope.want == Want::Any && self.count > 0
    }

    /// Whether all that lies in a box certainly matches, with no need to measure it.
    #[inline]
    fn accepts_all_in(&self, rect: &Rect, reach: &Reach) -> bool {
        let may_accept = self.descent.query.filters != Filters::None && self.descent.scope.want < Want::Distances;
        may_accept && reach.frame.max_dist(&self.shape.bounds, rect) <= reach.accept
    }

    fn visit(&mut self, branch: &Branch) {
        let scope = self.descent.scope;
        let span = scope.right.distance_span(branch);
        if span.greatest < 0.0 || self.is_finished() || scope.rules_out(branch, self.key) {
            return;
        }
        // A rounded sum never falls as a term grows, so no pair under the branch has a greater limit than this.
        let reach = self.reach(span.greatest);
        if self.accepts_all_in(&branch.bounds, &reach) && self.count_whole(branch, span.least) {
            return;
        }
        let node = scope.right.node(branch);
        let mut near: Mask = 0;
        for turn in scope.metric.turns(&reach.window(&self.shape.bounds), &branch.bounds) {
            near |= node.boxes.near(&self.shape.bounds.turned(turn), &reach);
        }
        for entry in each_lane(near & node.boxes.used()) {
            if branch.height > 0 {
                self.visit(&node.child(entry, branch.height));
            } else if !self.is_finished() {
                self.consider(node.ids[entry], &node.boxes.get(entry));
            }
        }
    }

    /// Counts all that is under a branch, if a count is enough and even its `least` distance reaches. Says if it has.
    fn count_whole(&mut self, branch: &Branch, least: f64) -> bool {
        let scope = self.descent.scope;
        let may_hold_itself = scope.is_self_join && branch.bounds.contains(&self.shape.bounds);
        if scope.want >= Want::Pairs || scope.keys.is_some() || may_hold_itself || least < 0.0 {
            return false;
        }
        let reach = self.reach(least);
        if !self.accepts_all_in(&branch.bounds, &reach) {
            return false;
        }
        let features = scope.right.node(branch).features(branch.height);
        self.count += features;
        self.descent.counters.candidates += u64::from(features);
        self.descent.counters.accepted_0_object += u64::from(features);
        true
    }

    /// Decides the pair with one right feature, whose box is `rect`.
    fn consider(&mut self, right: u32, rect: &Rect) {
        let scope = self.descent.scope;
        let position = scope.right.position(right) as usize;
        if (scope.is_self_join && position == self.position) || scope.fails_condition(right, self.key) {
            return;
        }
        let Some(right_distance) = self.descent.query.right_distance(position) else { return };
        let reach = self.reach(right_distance);
        let bounds = self.shape.bounds;
        let mut turns = scope.metric.turns(&reach.window(&bounds), rect);
        if !turns.any(|turn| reach.frame.min_dist(&bounds.turned(turn), rect) <= reach.reject) {
            return;
        }
        self.descent.counters.candidates += 1;
        if self.accepts_all_in(rect, &reach) {
            self.descent.counters.accepted_0_object += 1;
            self.record(right, 0.0);
        } else {
            self.refine(right, &reach);
        }
    }

    /// The exact step.
    fn refine(&mut self, right: u32, reach: &Reach) {
        let Descent { scope, refiner, counters, .. } = self.descent;
        if scope.stop.is_asked() {
            return;
        }
        counters.refined += 1;
        let other = scope.right.shape(right);
        if scope.want >= Want::Distances {
            if let Some(distance) = refiner.distance(&self.shape, &other, reach, reach.limit) {
                self.record(right, distance);
            }
        } else if refiner.within(&self.shape, &other, reach) {
            self.record(right, 0.0);
        }
    }

    /// Notes a match. Its distance matters only if distances are wanted.
    fn record(&mut self, right: u32, distance: f64) {
        self.count += 1;
        if self.descent.scope.want >= Want::Pairs {
            self.descent.found.push((right, distance));
        }
    }

    fn write_matches(self, feature: usize) {
        if self.descent.scope.want < Want::Pairs {
            self.descent.matches.counts[feature] = self.count;
        } else {
            self.descent.found.sort_unstable_by_key(|&(right, _)| right);
            self.descent.write_found(feature);
        }
    }
}
