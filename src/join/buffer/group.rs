//! One left leaf against the right branches near it: filters, the exact step, and ordered pairs.

use std::borrow::Cow;

use super::Descent;
use super::sieve::Sieve;
use crate::distance::{Boxes, Filters, LANES, Mask, Reach, Verdict, each_lane};
use crate::geometry::{Rect, Shape};
use crate::index::{Branch, Node};
use crate::join::{Scope, Want};

/// A right feature, the lanes that match it, and those that the exact step must decide.
#[derive(Clone, Copy)]
pub struct Hit {
    right: u32,
    verdict: Verdict,
}

pub struct Group<'a, 'd> {
    descent: &'a mut Descent<'d>,
    scope: &'d Scope<'d>,
    leaf: &'a Node,
    /// The leaf's boxes and the box around them, turned as the present pass needs.
    boxes: Cow<'a, Boxes>,
    bounds: Rect,
    reach: Reach,
    girth: f64,
    members: Mask,
    key: u32,
    /// The members still looking for matches.
    live: Mask,
    /// A right feature may be met on two turns, so nothing is counted until the hits are merged.
    repeats: bool,
    index_repeats: bool,
    counts: [u32; LANES],
}

impl<'a, 'd> Group<'a, 'd> {
    pub fn new(
        leaf: &'a Node,
        members: Mask,
        key: u32,
        bounds: Rect,
        reach: Reach,
        descent: &'a mut Descent<'d>,
    ) -> Self {
        let (scope, boxes, girth) =
            (descent.scope, Cow::Borrowed(&leaf.boxes), leaf.boxes.mean_girth(members, &reach.frame));
        Self {
            descent,
            scope,
            leaf,
            boxes,
            bounds,
            reach,
            girth,
            members,
            key,
            live: members,
            repeats: false,
            index_repeats: scope.right.index.repeats(),
            counts: [0; LANES],
        }
    }

    /// Joins the leaf with the listed branches from `first` on, and any a turn of longitude away.
    pub fn join(mut self, first: usize) {
        self.descent.hits.clear();
        let (bounds, end) = (self.bounds, self.descent.branches.len());
        let turns = self.scope.metric.turns(&self.reach.window(&bounds), &self.scope.right.bounds);
        self.repeats = turns.start() < turns.end();
        for turn in turns {
            self.descent.seen.clear();
            let turned =
                if turn == 0 { Cow::Borrowed(&self.leaf.boxes) } else { Cow::Owned(self.leaf.boxes.turned(turn)) };
            (self.boxes, self.bounds) = (turned, bounds.turned(turn));
            if turn == 0 && self.descent.list_height.is_some() {
                self.visit_listed(first);
            } else {
                self.scope.right.branches(&self.reach.window(&self.bounds), self.key, self.descent.branches);
                self.visit_listed(end);
                self.descent.branches.truncate(end);
            }
        }
        if self.repeats {
            merge(self.descent.hits);
        }
        match self.scope.want {
            Want::Any | Want::Counts => self.tally(),
            _ if self.descent.hits.is_empty() => {}
            Want::Pairs => self.list(),
            Want::Distances | Want::Links => self.measure(),
        }
    }

    fn visit_listed(&mut self, first: usize) {
        for at in first..self.descent.branches.len() {
            let branch = self.descent.branches[at];
            if self.reach.frame.gap(&self.bounds, &branch.bounds) <= self.reach.reject {
                self.visit(&branch, self.live);
            }
        }
    }

    fn left(&self, lane: usize) -> Shape<'d> {
        self.scope.left_shape(self.leaf, lane)
    }

    /// A distance can come only from the exact step.
    fn may_accept(&self) -> bool {
        self.descent.query.filters != Filters::None && self.scope.want < Want::Distances
    }

    fn visit(&mut self, branch: &Branch, lanes: Mask) {
        let mut lanes = lanes & self.live & self.boxes.near(&branch.bounds, &self.reach);
        if lanes != 0 && self.may_accept() && self.scope.keys.is_none() && !self.index_repeats {
            let whole = lanes & self.boxes.reaching_all_of(&branch.bounds, &self.reach);
            if whole != 0 {
                lanes &= !self.accept_whole(branch, whole, lanes);
            }
        }
        if lanes == 0 {
            return;
        }
        let node = self.scope.right.index.nodes().node(branch);
        let mut near = node.boxes.near(&self.bounds, &self.reach);
        if self.index_repeats && branch.height == 0 {
            near = each_lane(near)
                .filter(|&entry| self.descent.seen.insert(node.ids[entry]))
                .map(|entry| 1 << entry)
                .sum();
        }
        if branch.height > 0 {
            each_lane(near).for_each(|child| self.visit(&node.child(child, branch.height), lanes));
        } else if near != 0 {
            self.meet(node, &branch.bounds, near, lanes);
        }
    }

    /// Matches lanes with all that is under a branch, untested. Returns the lanes so dealt with.
    fn accept_whole(&mut self, branch: &Branch, mut whole: Mask, lanes: Mask) -> Mask {
        if self.scope.is_self_join {
            let may_hold_itself = each_lane(whole).filter(|&lane| branch.bounds.contains(&self.leaf.boxes.get(lane)));
            whole = may_hold_itself.fold(whole, |whole, lane| whole & !(1 << lane));
        }
        // Where pairs must be listed anyway, testing sixteen lanes costs no more than testing one.
        let listed = self.scope.want == Want::Pairs || self.repeats;
        if whole == 0 || listed && whole != lanes {
            return 0;
        }
        let features = self.scope.right.index.nodes().node(branch).features(branch.height);
        let pairs = u64::from(features) * u64::from(whole.count_ones());
        self.descent.counters.candidates += pairs;
        self.descent.counters.accepted_0_object += pairs;
        if listed {
            self.list_whole(branch, whole);
        } else {
            self.count(whole, features);
        }
        whole
    }

    fn list_whole(&mut self, branch: &Branch, accepted: Mask) {
        let node = self.scope.right.index.nodes().node(branch);
        for lane in each_lane(node.boxes.used()) {
            if branch.height > 0 {
                self.list_whole(&node.child(lane, branch.height), accepted);
            } else {
                self.descent.hits.push(Hit { right: node.ids[lane], verdict: Verdict { accepted, open: 0 } });
            }
        }
    }

    /// Two leaves meet. As the paper found, the larger features are the ones to retrieve, so the
    /// side with the smaller boxes goes in the lanes.
    fn meet(&mut self, right: &Node, right_bounds: &Rect, entries: Mask, lanes: Mask) {
        let (scope, leaf) = (self.scope, self.leaf);
        // A frame that ignores longitude cannot tell what might lie inside a polygon.
        let one_object = self.descent.query.filters == Filters::All && self.reach.frame.x > 0.0;
        let sieve = Sieve { reach: self.reach, one_object, may_accept: self.may_accept() };
        let is_turned = matches!(self.boxes, Cow::Owned(_));
        if is_turned || right.boxes.mean_girth(entries, &self.reach.frame) >= self.girth {
            for entry in each_lane(entries) {
                let (id, rect) = (right.ids[entry], right.boxes.get(entry));
                let eligible = lanes & self.live & !scope.barred(leaf, self.key, id);
                let counters = &mut self.descent.counters;
                let verdict =
                    sieve.sift(&self.boxes, &self.bounds, eligible, &rect, || scope.right.shape(id), counters);
                self.record(id, verdict);
            }
            return;
        }
        let (mut verdicts, mut barred) = ([Verdict::default(); LANES], [0; LANES]);
        if scope.bars_pairs() {
            each_lane(entries).for_each(|entry| {
                each_lane(scope.barred(leaf, self.key, right.ids[entry])).for_each(|lane| barred[lane] |= 1 << entry)
            });
        }
        for lane in each_lane(lanes) {
            let shape = || scope.left_shape(leaf, lane);
            let (rect, counters) = (leaf.boxes.get(lane), &mut self.descent.counters);
            let across = sieve.sift(&right.boxes, right_bounds, entries & !barred[lane], &rect, shape, counters);
            for (entry, verdict) in verdicts.iter_mut().enumerate() {
                verdict.accepted |= (across.accepted >> entry & 1) << lane;
                verdict.open |= (across.open >> entry & 1) << lane;
            }
        }
        each_lane(entries).for_each(|entry| self.record(right.ids[entry], verdicts[entry]));
    }

    #[inline]
    fn record(&mut self, right: u32, mut verdict: Verdict) {
        if self.scope.want < Want::Pairs && !self.repeats {
            self.count(std::mem::take(&mut verdict.accepted), 1);
        }
        if verdict.accepted | verdict.open != 0 {
            self.descent.hits.push(Hit { right, verdict });
        }
    }

    #[inline]
    fn count(&mut self, lanes: Mask, features: u32) {
        for (lane, count) in self.counts.iter_mut().enumerate() {
            *count = count.wrapping_add(features * u32::from(lanes >> lane & 1));
        }
        if self.scope.want == Want::Any {
            self.live &= !lanes;
        }
    }

    /// The lanes in `open` that are within reach of a right feature.
    #[inline]
    fn refine(&mut self, right: u32, open: Mask) -> Mask {
        if open == 0 {
            return 0;
        }
        let other = self.scope.right.shape(right);
        self.descent.counters.refined += u64::from(open.count_ones());
        each_lane(open).fold(0, |mask, lane| {
            let own = self.left(lane);
            mask | Mask::from(self.descent.refiner.within(&own, &other, &self.reach)) << lane
        })
    }

    fn tally(&mut self) {
        for at in 0..self.descent.hits.len() {
            let Hit { right, verdict } = self.descent.hits[at];
            let within = self.refine(right, verdict.open & self.live);
            self.count(within | verdict.accepted, 1);
        }
        for lane in each_lane(self.members) {
            self.descent.matches.counts[self.leaf.ids[lane] as usize] = self.counts[lane];
        }
    }

    /// Sorting the hits once orders all sixteen features' pairs.
    fn list(&mut self) {
        let mut matched = 0;
        for at in 0..self.descent.hits.len() {
            let Hit { right, verdict } = self.descent.hits[at];
            let accepted = verdict.accepted | self.refine(right, verdict.open);
            self.descent.hits[at].verdict.accepted = accepted;
            matched |= accepted;
        }
        let Descent { hits, matches, .. } = self.descent;
        hits.sort_unstable_by_key(|hit| hit.right);
        for lane in each_lane(matched) {
            let start = matches.rights.len();
            matches.rights.resize(start + hits.len(), 0);
            let (out, mut len) = (&mut matches.rights[start..], 0);
            for hit in hits.iter() {
                out[len] = hit.right;
                len += usize::from(hit.verdict.accepted >> lane & 1);
            }
            matches.rights.truncate(start + len);
            matches.close(self.leaf.ids[lane] as usize, start);
        }
    }

    fn measure(&mut self) {
        self.descent.hits.sort_unstable_by_key(|hit| hit.right);
        for lane in each_lane(self.live) {
            let own = self.left(lane);
            let Descent { hits, matches, refiner, counters, .. } = self.descent;
            let start = matches.rights.len();
            for hit in hits.iter().filter(|hit| hit.verdict.open >> lane & 1 == 1) {
                counters.refined += 1;
                if let Some(distance) =
                    refiner.distance(&own, &self.scope.right.shape(hit.right), &self.reach, self.reach.limit)
                {
                    matches.rights.push(hit.right);
                    matches.distances.push(distance);
                }
            }
            matches.close(self.leaf.ids[lane] as usize, start);
        }
    }
}

/// Makes one hit of those for the same right feature.
fn merge(hits: &mut Vec<Hit>) {
    hits.sort_unstable_by_key(|hit| hit.right);
    hits.dedup_by(|next, kept| {
        let same = next.right == kept.right;
        if same {
            let accepted = kept.verdict.accepted | next.verdict.accepted;
            kept.verdict = Verdict { accepted, open: (kept.verdict.open | next.verdict.open) & !accepted };
        }
        same
    });
}
