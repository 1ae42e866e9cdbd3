//! Depth-first search for up to sixteen points at once, in one frame.
//!
//! Every feature that is met is measured exactly from all the points, and ranked in lanes. In a plane that is the
//! whole answer. On the globe it leaves little more than the winners to be measured on the ellipsoid.

use super::{Nearest, Round, RoundMemory};
use crate::distance::{LANES, Mask, Metric, PointSet, Reach, ShapeId, Shortlist, each_lane};
use crate::geometry::{Rect, greater};
use crate::index::Node;
use crate::join::Matches;

/// Ranking in lanes takes k steps for each feature, so past this a heap is faster.
const MAX_K: usize = 400;
/// On the globe, a feature with more vertices than this is better searched by chords than twice in a frame.
const LARGE: usize = 500;

/// Why the search must be left to the general method.
struct Unsuited;

impl Round<'_> {
    /// Ranks the neighbours of all the round's lanes, if they are points and this method suits what they meet.
    pub fn search_from_points(&mut self, query: &Nearest) -> bool {
        if self.lanes & !self.leaf.boxes.points() != 0 || query.k > MAX_K {
            return false;
        }
        // In a self-join a point finds itself too, and drops itself at the end.
        let k = query.k + usize::from(self.scope.is_self_join);
        self.memory.shortlist.reset(k, self.lanes, self.scope.metric, &self.reach);
        // Far more features than usual mean a pile.
        let usual_rows = if self.scope.right.is_thinned { 256 + 32 * k } else { 1024 + 64 * k };
        let max_rows = usual_rows.min(Shortlist::MAX_ROWS);
        if self.fill_shortlist(max_rows).is_err() {
            self.memory.seen.clear();
            return false;
        }
        for lane in each_lane(self.lanes) {
            if !self.write_if_settled(lane, query.k) {
                self.rank_shortlisted(lane);
            }
        }
        true
    }

    fn fill_shortlist(&mut self, max_rows: usize) -> Result<(), Unsuited> {
        let frame = self.reach.frame;
        self.memory.stack.clone_from(&self.memory.branches);
        while let Some(branch) = self.memory.stack.pop() {
            let cutoffs = self.memory.shortlist.cutoffs();
            // The cutoffs may have fallen since this branch was pushed.
            let (lanes, _) = self.leaf.boxes.within_limits(&branch.bounds, cutoffs, &frame);
            if lanes == 0 || self.scope.rules_out(&branch, self.key) {
                continue;
            }
            // No lane wants a child that is past the widest cutoff from the box around them all.
            let widest = cutoffs.iter().fold(0.0, |widest, &cutoff| greater(cutoff, widest));
            let node = self.scope.right.node(&branch);
            let near = node.boxes.near(&self.bounds, &Reach { reject: widest, ..self.reach });
            if branch.height > 0 {
                let order = NearestFirst::new(node, near, &self.bounds, &self.reach);
                self.memory.stack.extend(order.lanes().rev().map(|lane| node.child(lane, branch.height)));
            } else if self.memory.shortlist.rows() < max_rows {
                self.offer_leaf(node, near)?;
            } else {
                return Err(Unsuited);
            }
        }
        Ok(())
    }

    #[inline]
    fn offer_leaf(&mut self, leaf: &Node, mut entries: Mask) -> Result<(), Unsuited> {
        let scope = self.scope;
        let frame = &self.reach.frame;
        let RoundMemory { seen, meter, shortlist, .. } = self.memory;
        let may_repeat = scope.right.index.repeats();
        if may_repeat || scope.keys.is_some() {
            for entry in each_lane(entries) {
                let id = leaf.ids[entry];
                if scope.fails_condition(id, self.key) || (may_repeat && !seen.insert(id)) {
                    entries &= !(1 << entry);
                }
            }
        }
        let points = PointSet { boxes: &self.leaf.boxes, lanes: self.lanes, around: &self.bounds };
        let point_entries = entries & leaf.boxes.points();
        shortlist.offer_points(points, &leaf.boxes, &leaf.ids, point_entries, frame);
        self.counters.candidates += u64::from(point_entries.count_ones() * self.lanes.count_ones());
        if entries == point_entries {
            return Ok(());
        }
        for entry in NearestFirst::new(leaf, entries & !point_entries, &self.bounds, &self.reach).lanes() {
            let (lanes, _) = points.boxes.within_limits(&leaf.boxes.get(entry), shortlist.cutoffs(), frame);
            if lanes == 0 {
                continue;
            }
            self.counters.candidates += u64::from(lanes.count_ones());
            let id = leaf.ids[entry];
            let shape = scope.right.shape(id);
            if shape.vertices.len() > LARGE && scope.metric.is_geodesic() {
                return Err(Unsuited);
            }
            let squared =
                meter.distances(PointSet { lanes, ..points }, &shape, ShapeId::Right(id), frame, shortlist.cutoffs());
            shortlist.offer(id, lanes, &squared.ok_or(Unsuited)?, frame);
        }
        Ok(())
    }

    /// The id that a lane's own feature has on the right, in a self-join.
    #[inline]
    fn own_id(&self, lane: usize) -> usize {
        if self.scope.is_self_join { self.scope.position(self.leaf.ids[lane]) } else { usize::MAX }
    }

    /// Writes a lane's shortlist as its neighbours, if it is in a plane and has just k of them, with no tie.
    #[inline]
    fn write_if_settled(&mut self, lane: usize, k: usize) -> bool {
        let Metric::Planar { unit } = self.scope.metric else { return false };
        let own = self.own_id(lane);
        let Matches { rights, distances, .. } = self.matches;
        let start = rights.len();
        let mut farthest = -1.0;
        let mut is_rising = true;
        self.memory.shortlist.each_within_cutoff(
            lane,
            #[inline(always)]
            |right, squared| {
                if right as usize != own {
                    let distance = squared.sqrt() * unit;
                    is_rising &= distance > farthest;
                    farthest = distance;
                    rights.push(right);
                    distances.push(distance);
                }
            },
        );
        if !is_rising || rights.len() - start != k {
            rights.truncate(start);
            distances.truncate(start);
            return false;
        }
        self.matches.end_feature(self.leaf.ids[lane] as usize, start);
        self.counters.refined += k as u64;
        self.written |= 1 << lane;
        self.farthest_written = greater(farthest, self.farthest_written);
        true
    }

    /// Gives a lane's ranking the true distances of the features on its shortlist.
    #[inline]
    fn rank_shortlisted(&mut self, lane: usize) {
        let own = self.own_id(lane);
        let Self { scope, leaf, reach, refiner, counters, .. } = self;
        let RoundMemory { rankings, shortlist, .. } = self.memory;
        let ranking = &mut rankings[lane];
        let mut limit = reach.limit;
        shortlist.each_within_cutoff(lane, |right, squared| {
            if right as usize == own {
                return;
            }
            counters.refined += 1;
            let distance = match scope.metric {
                Metric::Planar { unit } => Some(squared.sqrt() * unit),
                Metric::Geodesic { .. } => {
                    refiner.distance(&scope.left_shape(leaf, lane), &scope.right.shape(right), reach, limit)
                }
            };
            if let Some(distance) = distance {
                limit = ranking.add_listed(distance, right);
            }
        });
        ranking.end_list();
    }
}

/// Some lanes of a node, in the order that is likeliest to lower the cutoffs soon.
struct NearestFirst {
    /// The bits of a distance, with the lane in the lowest four.
    keys: [u64; LANES],
    len: usize,
}

impl NearestFirst {
    #[inline]
    fn new(node: &Node, lanes: Mask, from: &Rect, reach: &Reach) -> Self {
        let centre = from.centre();
        let mut order = Self { keys: [0; LANES], len: 0 };
        for lane in each_lane(lanes) {
            let rect = node.boxes.get(lane);
            let to_box = reach.frame.min_dist(&Rect::at(centre), &rect);
            // Among the boxes that hold the centre, the one that is most nearly centred on it goes first.
            let to_centre = reach.frame.squared(rect.centre().x - centre.x, rect.centre().y - centre.y);
            order.keys[order.len] = (to_box + to_centre / 64.0).to_bits() & !15 | lane as u64;
            order.len += 1;
        }
        order.keys[..order.len].sort_unstable();
        order
    }

    #[inline]
    fn lanes(&self) -> impl DoubleEndedIterator<Item = usize> {
        self.keys[..self.len].iter().map(|&key| key as usize % LANES)
    }
}
