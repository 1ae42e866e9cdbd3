//! One left leaf against the right branches near it. Each of its sixteen features has a lane.
//!
//! This file goes down the right branches, as the paper's windowQuery does. At each right leaf, [`filter`]
//! settles what it can and notes the rest as candidates, or [`points`] measures the features that are points.
//! At the end, [`refine`] decides those and writes the pairs.

mod filter;
mod points;
mod refine;

use std::borrow::Cow;

use super::Descent;
use crate::distance::{Boxes, FilterVerdict, Filters, LANES, Mask, Reach, each_lane, lane_bit};
use crate::geometry::Rect;
use crate::index::{Branch, Node};
use crate::join::{Key, Scope, Want};

/// A right feature, with the lanes that match it and those that the exact step must decide.
#[derive(Clone, Copy)]
pub struct Candidate {
    right: u32,
    verdict: FilterVerdict,
    /// If distances are wanted and some lanes are accepted, where theirs are among those measured.
    measured: u32,
}

impl Candidate {
    fn unmeasured(right: u32, verdict: FilterVerdict) -> Self {
        Self { right, verdict, measured: 0 }
    }
}

/// The join of those features of a left leaf that share a key and a frame.
pub struct LeafJoin<'a, 'd> {
    descent: &'a mut Descent<'d>,
    scope: &'d Scope<'d>,
    leaf: &'a Node,
    /// The lanes being joined.
    members: Mask,
    /// The members still looking for matches. One drops out only when its first match is all that is wanted.
    searching: Mask,
    /// The members that are measured as points, in lanes.
    points: Mask,
    /// The members' key, in a join on equal fields.
    key: Key,
    /// The leaf's boxes, moved by the turn of longitude in hand. They are borrowed when that is none.
    boxes: Cow<'a, Boxes>,
    /// A box around the members, moved likewise.
    bounds: Rect,
    reach: Reach,
    mean_box_size: f64,
    /// A right feature may then be met on two turns, so nothing is counted until the candidates are merged.
    has_several_turns: bool,
    /// Whether the right index can hold a feature under more than one branch.
    index_repeats: bool,
    /// Each lane's matches so far, when they are only counted.
    counts: [u32; LANES],
}

impl<'a, 'd> LeafJoin<'a, 'd> {
    pub fn new(
        leaf: &'a Node,
        members: Mask,
        key: Key,
        bounds: Rect,
        reach: Reach,
        descent: &'a mut Descent<'d>,
    ) -> Self {
        let scope = descent.scope;
        // A frame that ignores longitude can measure nothing.
        let measures_points = descent.query.measures_points() && reach.frame.x > 0.0;
        Self {
            points: if measures_points { members & leaf.boxes.points() } else { 0 },
            descent,
            scope,
            leaf,
            members,
            searching: members,
            key,
            boxes: Cow::Borrowed(&leaf.boxes),
            bounds,
            reach,
            mean_box_size: leaf.boxes.mean_size(members, &reach.frame),
            has_several_turns: false,
            index_repeats: scope.right.index.repeats(),
            counts: [0; LANES],
        }
    }

    /// Joins the members with the listed branches from `list_start` on, and with any a turn of longitude away.
    pub fn run(mut self, list_start: usize) {
        self.descent.candidates.clear();
        self.descent.measured.clear();
        let bounds = self.bounds;
        let turns = self.scope.metric.turns(&self.reach.window(&bounds), &self.scope.right.bounds);
        self.has_several_turns = turns.start() < turns.end();
        for turn in turns {
            self.descent.seen.clear();
            self.bounds = bounds.turned(turn);
            self.boxes =
                if turn == 0 { Cow::Borrowed(&self.leaf.boxes) } else { Cow::Owned(self.leaf.boxes.turned(turn)) };
            if turn == 0 && self.descent.list_height.is_some() {
                self.visit_list(list_start);
            } else {
                self.visit_own_list();
            }
        }
        self.write_matches();
    }

    /// Asks the right index for branches, and visits them. The stack of lists is left as it was.
    #[inline]
    fn visit_own_list(&mut self) {
        let list_start = self.descent.branches.len();
        let window = self.reach.window(&self.bounds);
        self.scope.right.branches(&window, self.key, self.descent.branches);
        self.visit_list(list_start);
        self.descent.branches.truncate(list_start);
    }

    fn visit_list(&mut self, list_start: usize) {
        for at in list_start..self.descent.branches.len() {
            let branch = self.descent.branches[at];
            // A branch out of reach of the box around the members is out of reach of each of them.
            if self.reach.frame.min_dist(&self.bounds, &branch.bounds) <= self.reach.reject {
                self.visit(&branch, self.searching);
            }
        }
    }

    /// Whether a bound may accept a pair. A distance can come only from the exact step.
    fn may_accept(&self) -> bool {
        self.descent.query.filters != Filters::None && self.scope.want < Want::Distances
    }

    /// Joins `lanes` with all that is under a right branch.
    fn visit(&mut self, branch: &Branch, lanes: Mask) {
        // A lane whose minDist to the branch is out of reach can match nothing under it.
        let mut lanes = lanes & self.searching & self.boxes.near(&branch.bounds, &self.reach);
        // A branch can be taken whole only if it holds no feature of another key, and none met elsewhere.
        if lanes != 0 && self.may_accept() && self.scope.keys.is_none() && !self.index_repeats {
            let reaching_all = lanes & self.boxes.reaching_all_of(&branch.bounds, &self.reach);
            if reaching_all != 0 {
                lanes &= !self.accept_whole(branch, reaching_all, lanes);
            }
        }
        if lanes == 0 || self.scope.rules_out(branch, self.key) {
            return;
        }
        let node = self.scope.right.node(branch);
        let mut entries = node.boxes.near(&self.bounds, &self.reach);
        if branch.height > 0 {
            for entry in each_lane(entries) {
                self.visit(&node.child(entry, branch.height), lanes);
            }
            return;
        }
        if self.index_repeats {
            entries = self.keep_unseen(node, entries);
        }
        if entries != 0 && lanes & self.points != 0 {
            self.measure_points(node, entries, lanes & self.points);
        }
        if entries != 0 && lanes & !self.points != 0 {
            self.filter(node, &branch.bounds, entries, lanes & !self.points);
        }
    }

    /// The entries of a right leaf whose features are met for the first time.
    ///
    /// A leaf's box holds the whole box of each of its features, so the first meeting had every lane in reach.
    #[inline]
    fn keep_unseen(&mut self, right: &Node, entries: Mask) -> Mask {
        let mut unseen: Mask = 0;
        for entry in each_lane(entries) {
            if self.descent.seen.insert(right.ids[entry]) {
                unseen |= 1 << entry;
            }
        }
        unseen
    }

    /// Matches lanes with all that is under a branch, untested, and returns the lanes so dealt with.
    /// `reaching_all` are those of `lanes` whose MinMaxDistMBR to the branch is within reach.
    fn accept_whole(&mut self, branch: &Branch, reaching_all: Mask, lanes: Mask) -> Mask {
        let mut accepted = reaching_all;
        if self.scope.is_self_join {
            // A feature must not match itself, and it can be only under a branch whose box holds its own.
            for lane in each_lane(reaching_all) {
                if branch.bounds.contains(&self.leaf.boxes.get(lane)) {
                    accepted &= !(1 << lane);
                }
            }
        }
        // If pairs are listed and some lane must go down the branch, the others go along at no extra cost.
        let must_list = self.scope.want == Want::Pairs || self.has_several_turns;
        if accepted == 0 || (must_list && accepted != lanes) {
            return 0;
        }
        let features = self.scope.right.node(branch).features(branch.height);
        let pairs = u64::from(features) * u64::from(accepted.count_ones());
        self.descent.counters.candidates += pairs;
        self.descent.counters.accepted_0_object += pairs;
        if must_list {
            self.list_whole(branch, accepted);
        } else {
            self.count(accepted, features);
        }
        accepted
    }

    /// Notes every feature under a branch as a match of the `accepted` lanes.
    fn list_whole(&mut self, branch: &Branch, accepted: Mask) {
        let node = self.scope.right.node(branch);
        for entry in each_lane(node.boxes.used()) {
            if branch.height > 0 {
                self.list_whole(&node.child(entry, branch.height), accepted);
            } else {
                let verdict = FilterVerdict { accepted, undecided: 0 };
                self.descent.candidates.push(Candidate::unmeasured(node.ids[entry], verdict));
            }
        }
    }

    /// Counts this many more matches for each of `lanes`.
    #[inline]
    fn count(&mut self, lanes: Mask, features: u32) {
        // With no branch and no check for overflow, this loop becomes a few vector instructions.
        for (lane, count) in self.counts.iter_mut().enumerate() {
            *count = count.wrapping_add(features * u32::from(lane_bit(lanes, lane)));
        }
        if self.scope.want == Want::Any {
            self.searching &= !lanes;
        }
    }
}
