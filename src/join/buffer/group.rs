//! One left leaf against the right branches near it: filters, the exact step, and ordered pairs.

use super::Descent;
use crate::distance::{Boxes, Filters, LANES, Mask, Reach, Verdict, each_lane};
use crate::geometry::{Rect, Shape};
use crate::index::{Branch, Node};
use crate::join::{Counters, Scope, Want};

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
    bounds: &'a Rect,
    reach: Reach,
    girth: f64,
    /// The lanes still looking for matches.
    live: Mask,
    counts: [u32; LANES],
}

impl<'a, 'd> Group<'a, 'd> {
    pub fn new(leaf: &'a Node, bounds: &'a Rect, descent: &'a mut Descent<'d>) -> Self {
        let (scope, reach, live) = (descent.scope, descent.reach, leaf.boxes.used());
        let girth = leaf.boxes.mean_girth(live, &reach.frame);
        Self { descent, scope, leaf, bounds, reach, girth, live, counts: [0; LANES] }
    }

    /// Joins the leaf with the listed branches from `first` on.
    pub fn join(mut self, first: usize) {
        self.descent.hits.clear();
        for at in first..self.descent.branches.len() {
            let branch = self.descent.branches[at];
            if self.reach.frame.gap(self.bounds, &branch.bounds) <= self.reach.reject {
                self.visit(&branch, self.live);
            }
        }
        match self.scope.want {
            Want::Any | Want::Counts => self.tally(),
            _ if self.descent.hits.is_empty() => {}
            Want::Pairs => self.list(),
            Want::Distances => self.measure(),
        }
    }

    fn left(&self, lane: usize) -> Shape<'d> {
        self.scope.left.shape(self.scope.range.start + self.leaf.ids[lane] as usize)
    }

    /// A distance can come only from the exact step.
    fn may_accept(&self) -> bool {
        self.descent.query.filters != Filters::None && self.scope.want < Want::Distances
    }

    fn visit(&mut self, branch: &Branch, lanes: Mask) {
        let mut lanes = lanes & self.live & self.leaf.boxes.near(&branch.bounds, &self.reach);
        if lanes != 0 && self.may_accept() {
            let whole = lanes & self.leaf.boxes.reaching_all_of(&branch.bounds, &self.reach);
            if whole != 0 {
                lanes &= !self.accept_whole(branch, whole, lanes);
            }
        }
        if lanes == 0 {
            return;
        }
        let node = self.scope.right.index.nodes().node(branch);
        let near = node.boxes.near(self.bounds, &self.reach);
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
        // Pairs must be listed anyway, and testing sixteen lanes costs no more than testing one.
        if whole == 0 || self.scope.want == Want::Pairs && whole != lanes {
            return 0;
        }
        let features = self.scope.right.index.nodes().node(branch).features(branch.height);
        let pairs = u64::from(features) * u64::from(whole.count_ones());
        self.descent.counters.candidates += pairs;
        self.descent.counters.accepted_0_object += pairs;
        if self.scope.want == Want::Pairs {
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

    /// The lanes that may not pair with a right feature.
    fn barred(&self, right: u32) -> Mask {
        let first = self.scope.left.first + self.scope.range.start;
        match (right as usize).checked_sub(first) {
            Some(id) if self.scope.is_self_join && id < self.scope.range.len() => {
                (0..LANES).fold(0, |mask, lane| mask | Mask::from(self.leaf.ids[lane] as usize == id) << lane)
            }
            _ => 0,
        }
    }

    /// Two leaves meet. As the paper found, the larger features are the ones to retrieve, so the
    /// side with the smaller boxes goes in the lanes.
    fn meet(&mut self, right: &Node, right_bounds: &Rect, entries: Mask, lanes: Mask) {
        let (scope, leaf) = (self.scope, self.leaf);
        let sieve = Sieve { reach: self.reach, filters: self.descent.query.filters, may_accept: self.may_accept() };
        if right.boxes.mean_girth(entries, &self.reach.frame) >= self.girth {
            for entry in each_lane(entries) {
                let (id, rect) = (right.ids[entry], right.boxes.get(entry));
                let eligible = lanes & self.live & !self.barred(id);
                let counters = &mut self.descent.counters;
                let verdict = sieve.sift(&leaf.boxes, self.bounds, eligible, &rect, || scope.right.shape(id), counters);
                self.record(id, verdict);
            }
            return;
        }
        let (mut verdicts, mut barred) = ([Verdict::default(); LANES], [0; LANES]);
        if scope.is_self_join {
            each_lane(entries)
                .for_each(|entry| each_lane(self.barred(right.ids[entry])).for_each(|lane| barred[lane] |= 1 << entry));
        }
        for lane in each_lane(lanes) {
            let shape = || scope.left.shape(scope.range.start + leaf.ids[lane] as usize);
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
        if self.scope.want < Want::Pairs {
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
            mask | Mask::from(
                self.descent.refiner.planar(&own, &other, &self.reach, self.reach.accept) <= self.reach.accept,
            ) << lane
        })
    }

    fn tally(&mut self) {
        for at in 0..self.descent.hits.len() {
            let Hit { right, verdict } = self.descent.hits[at];
            let within = self.refine(right, verdict.open & self.live);
            self.count(within, 1);
        }
        for lane in each_lane(self.leaf.boxes.used()) {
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
                let squared = refiner.planar(&own, &self.scope.right.shape(hit.right), &self.reach, 0.0);
                if squared <= self.reach.accept {
                    matches.rights.push(hit.right);
                    matches.distances.push(squared.sqrt());
                }
            }
            matches.close(self.leaf.ids[lane] as usize, start);
        }
    }
}

struct Sieve {
    reach: Reach,
    filters: Filters,
    may_accept: bool,
}

impl Sieve {
    /// One feature, retrieved only if its box does not suffice, against the `eligible` of `boxes`.
    #[inline(always)]
    fn sift<'s>(
        &self,
        boxes: &Boxes,
        around: &Rect,
        eligible: Mask,
        rect: &Rect,
        shape: impl FnOnce() -> Shape<'s>,
        counters: &mut Counters,
    ) -> Verdict {
        let tally = |mask: Mask| u64::from(mask.count_ones());
        let first = boxes.zero_object(rect, &self.reach);
        let candidates = (first.accepted | first.open) & eligible;
        let mut accepted = if self.may_accept { first.accepted & eligible } else { 0 };
        let mut open = candidates & !accepted;
        counters.candidates += tally(candidates);
        counters.accepted_0_object += tally(accepted);
        let unsure = first.open & eligible;
        if unsure != 0 && self.filters == Filters::All {
            let second = boxes.one_object(unsure, around, &shape(), &self.reach);
            let (sure, rejected) =
                (if self.may_accept { second.accepted } else { 0 }, unsure & !(second.accepted | second.open));
            counters.accepted_1_object += tally(sure);
            counters.rejected_1_object += tally(rejected);
            accepted |= sure;
            open &= !(sure | rejected);
        }
        Verdict { accepted, open }
    }
}
