//! Best-first search where no plane will do: far from the neighbours, near a pole, or across the antimeridian.
//! Its only bound is the chord through the Earth, which holds all over the globe.

use super::Round;
use super::queue::{Queued, QueuedNode};
use crate::distance::{LANES, Mask, PointSet, ShapeId, each_lane, longest_chord};
use crate::geometry::greater;
use crate::index::Branch;

/// Past this distance, a chord's bound is so loose that points gain nothing from being searched together.
pub const FAR_METRES: f64 = 4e6;
/// The same, as a squared chord.
const FAR: f64 = FAR_METRES * FAR_METRES;

/// Each lane's [`Round::cutoff`], as a squared chord. It only falls, so what no lane wants now will never be wanted.
type Cutoffs = [f64; LANES];

impl Round<'_> {
    /// Ranks the neighbours of the round's lanes, which are points unless there is only one.
    pub fn search_global(&mut self) {
        let mut cutoffs: Cutoffs = [-1.0; LANES];
        self.update_chords(&mut cutoffs, self.lanes);
        self.memory.meter.globe.clear();

        // Several turns can name the same branch.
        self.memory.branches.sort_unstable_by_key(|branch| branch.node);
        self.memory.branches.dedup_by_key(|branch| branch.node);
        self.memory
            .queue
            .extend(self.memory.branches.iter().map(|&branch| Queued::new(0.0, 0, QueuedNode::Branch(branch))));

        while let Some(Queued { min_dist, entry }) = self.memory.queue.pop() {
            let widest = cutoffs.into_iter().fold(0.0, greater);
            // All that is still queued is at least this far from every lane that ever wanted it.
            if min_dist > widest {
                break;
            }
            let lanes = if self.lanes.is_power_of_two() { self.lanes } else { self.lanes_wanting(&entry, &cutoffs) };
            let lanes = self.lanes_not_losing_ties(lanes, &entry);
            match entry {
                _ if lanes == 0 => {}
                QueuedNode::Branch(branch) if self.scope.rules_out(&branch, self.key) => {}
                QueuedNode::Branch(branch) if branch.height == 0 && min_dist < FAR && self.measure_leaf(&branch) => {
                    self.update_chords(&mut cutoffs, lanes);
                }
                QueuedNode::Branch(branch) => {
                    let node = self.scope.right.node(&branch);
                    let children = node.boxes.used();
                    let chords =
                        node.boxes.min_chords(children, &self.leaf.boxes.bounds(lanes), widest, &self.reach.frame);
                    for number in each_lane(children).filter(|&number| chords[number] <= widest) {
                        let child = QueuedNode::under(&branch, node, number);
                        self.memory.queue.push(Queued::new(chords[number], self.first_id(&child), child));
                    }
                }
                QueuedNode::Feature(id, _) => {
                    let lanes = lanes & !self.scope.excluded_lanes(self.leaf, self.key, id);
                    if lanes != 0 && (!self.scope.right.index.repeats() || self.memory.seen.insert(id)) {
                        self.consider_on_globe(id, lanes, min_dist, &cutoffs);
                        self.update_chords(&mut cutoffs, lanes);
                    }
                }
            }
        }
        self.measure_approaches();
    }

    fn update_chords(&self, cutoffs: &mut Cutoffs, lanes: Mask) {
        for lane in each_lane(lanes) {
            cutoffs[lane] = longest_chord(self.cutoff(lane));
        }
    }

    /// The lanes that could want anything under an entry.
    #[inline]
    fn lanes_wanting(&self, entry: &QueuedNode, cutoffs: &Cutoffs) -> Mask {
        let chords = self.leaf.boxes.min_chords(self.lanes, entry.bounds(), 0.0, &self.reach.frame);
        each_lane(self.lanes).filter(|&lane| chords[lane] <= cutoffs[lane]).map(|lane| 1 << lane).sum()
    }

    /// Ranks a right feature for each of `lanes`. A large one is only bounded for now, if they are points.
    fn consider_on_globe(&mut self, right: u32, lanes: Mask, min_chord: f64, cutoffs: &Cutoffs) {
        self.counters.candidates += u64::from(lanes.count_ones());
        self.features_met += 1;
        let shape = self.scope.right.shape(right);
        let are_points = lanes & !self.leaf.boxes.points() == 0;
        if shape.runs.is_empty() || shape.bounds.is_point() || !are_points || min_chord > FAR || self.is_crowded() {
            for lane in each_lane(lanes) {
                self.measure(lane, right);
            }
            return;
        }
        let points = PointSet { boxes: &self.leaf.boxes, lanes, around: &self.bounds };
        let (inside, upper_bounds) = self.memory.meter.approach(points, &shape, ShapeId::Right(right), cutoffs);
        for lane in each_lane(lanes) {
            let ranking = &mut self.memory.rankings[lane];
            if inside & (1 << lane) != 0 {
                ranking.add(0.0, right);
            } else {
                ranking.add_upper_bound(upper_bounds[lane]);
            }
        }
    }

    /// Ranks a whole right leaf at once, if it holds only points and the round's one feature is large.
    fn measure_leaf(&mut self, branch: &Branch) -> bool {
        let scope = self.scope;
        let lane = self.lanes.trailing_zeros() as usize;
        let node = scope.right.node(branch);
        let entries = node.boxes.used();
        if self.leaf.boxes.get(lane).is_point() || node.boxes.points() != entries || scope.right.index.repeats() {
            return false;
        }
        let shape = scope.left_shape(self.leaf, lane);
        if shape.runs.is_empty() {
            return false;
        }
        let may_pair = |&entry: &usize| scope.excluded_lanes(self.leaf, self.key, node.ids[entry]) & self.lanes == 0;
        let lanes: Mask = each_lane(entries).filter(may_pair).map(|entry| 1 << entry).sum();
        self.features_met += lanes.count_ones() as usize;
        self.counters.candidates += u64::from(lanes.count_ones());
        self.counters.refined += u64::from(lanes.count_ones());
        let ranking = &mut self.memory.rankings[lane];
        let points = PointSet { boxes: &node.boxes, lanes, around: &branch.bounds };
        let id = ShapeId::Left(scope.position(self.leaf.ids[lane]));
        let (within, distances) =
            self.memory.meter.distances_on_globe(points, &shape, id, scope.metric, ranking.limit());
        for entry in each_lane(within) {
            if distances[entry] <= ranking.limit() {
                ranking.add(distances[entry], node.ids[entry]);
            }
        }
        true
    }

    /// Measures the features that were only bounded, where they are still wanted.
    fn measure_approaches(&mut self) {
        let scope = self.scope;
        for lane in each_lane(self.lanes) {
            let ranking = &mut self.memory.rankings[lane];
            let point = (lane, self.leaf.boxes.corner(lane));
            let shape_of = |right| scope.right.shape(right);
            self.memory.meter.globe.measure(
                point,
                ranking.limit(),
                scope.metric.touch(),
                shape_of,
                |right, distance| {
                    self.counters.refined += 1;
                    if distance <= ranking.limit() {
                        ranking.add(distance, right);
                    }
                },
            );
        }
    }
}
