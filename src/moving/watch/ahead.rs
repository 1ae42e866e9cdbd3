//! The pairs within a distance, in a window of time for which every point's path is known.
//!
//! It is the paper's method with the updates foreseen. A point's fuzzy set is the points whose paths come near its
//! own within the window, so no update can change it. Each pair in it is then followed piece by piece, and its
//! certificate gives the exact times.

use std::ops::Range;

use super::certificate::Certificate;
use super::engine::Instants;
use super::leg::Lifter;
use super::motion::{Motion, SLACK};
use super::spells::{Closest, Spell, add_part};
use super::windows::{Cursor, Timeline};
use crate::distance::Vector;
use crate::geometry::Rect;
use crate::index::BatchTree;

/// A window is halved if its fuzzy sets are larger than this on average, and would shrink with it.
const MOST_MEMBERS: usize = 8;
const MOST_HALVINGS: u32 = 12;

/// What is looked for.
#[derive(Clone, Copy)]
pub struct Search<'a> {
    pub timeline: Timeline<'a>,
    /// In a straight line.
    pub distance: f64,
    pub is_one_set: bool,
    pub instants: Instants,
}

/// A straight stretch of a path, cut to the window.
struct Piece {
    motion: Motion<3>,
    start: f64,
    end: f64,
}

/// One point's way through the window.
struct Path {
    set: usize,
    point: u32,
    pieces: Range<usize>,
    /// Of a box around it, with half the distance to spare on each side.
    low: Vector,
    high: Vector,
}

impl Path {
    #[inline]
    fn meets(&self, other: &Self) -> bool {
        (0..3).all(|axis| self.low[axis] <= other.high[axis] && other.low[axis] <= self.high[axis])
    }
}

/// One thread's working memory.
#[derive(Default)]
pub struct LookAhead {
    pieces: Vec<Piece>,
    paths: Vec<Path>,
    boxes: Vec<Rect>,
    tree: BatchTree,
    /// Pairs of paths, the left one first.
    members: Vec<[u32; 2]>,
}

impl LookAhead {
    /// Adds the parts of spells that lie in `span`.
    pub fn find(&mut self, search: &Search, cursors: &[Cursor], span: [f64; 2], halvings: u32, out: &mut Vec<Spell>) {
        self.trace_paths(search, cursors, span);
        let [start, end] = span;
        let middle = start.midpoint(end);
        let may_halve = halvings < MOST_HALVINGS && start < middle && middle < end && self.are_paths_long(search);
        let most = if may_halve { MOST_MEMBERS * self.paths.len() } else { usize::MAX };
        if !self.gather(search, most) {
            self.find(search, cursors, [start, middle], halvings + 1, out);
            self.find(search, cursors, [middle, end], halvings + 1, out);
            return;
        }
        for pair in &self.members {
            self.follow(search, pair.map(|path| &self.paths[path as usize]), out);
        }
    }

    fn trace_paths(&mut self, search: &Search, cursors: &[Cursor], span: [f64; 2]) {
        self.pieces.clear();
        self.paths.clear();
        let mut lifter = Lifter::default();
        for &cursor in cursors {
            let first = self.pieces.len();
            search.timeline.each_leg(cursor, span, |leg| {
                for piece in leg.pieces(span) {
                    let start = leg.start_of(piece).max(span[0]);
                    let end = leg.start_of(piece + 1).min(leg.end).min(span[1]);
                    self.pieces.extend(leg.motion(piece, &mut lifter).map(|motion| Piece { motion, start, end }));
                }
            });
            let mut low = [f64::INFINITY; 3];
            let mut high = [f64::NEG_INFINITY; 3];
            for Piece { motion, start, end } in &self.pieces[first..] {
                let spare = search.distance / 2.0 + SLACK * (search.distance + motion.magnitude(*end));
                for place in [motion.at(*start), motion.at(*end)] {
                    for axis in 0..3 {
                        // No number here is NaN, so a comparison will do, and it is quicker than `min`.
                        let [below, above] = [place[axis] - spare, place[axis] + spare];
                        low[axis] = if below < low[axis] { below } else { low[axis] };
                        high[axis] = if above > high[axis] { above } else { high[axis] };
                    }
                }
            }
            if self.pieces.len() > first {
                let run = search.timeline.run(cursor);
                self.paths.push(Path { set: run.set, point: run.point, pieces: first..self.pieces.len(), low, high });
            }
        }
    }

    /// Whether many boxes are large because their points travel, and not because of the distance.
    fn are_paths_long(&self, search: &Search) -> bool {
        let is_long =
            |path: &&Path| (0..3).any(|axis| path.high[axis] - path.low[axis] > 3.0 * search.distance.max(1e-9));
        3 * self.paths.iter().filter(is_long).count() > self.paths.len()
    }

    /// The two axes along which the paths are spread the most.
    fn widest_axes(&self) -> [usize; 2] {
        let spread = |axis: usize| {
            let mut sides: Vec<f64> =
                self.paths.iter().step_by(self.paths.len() / 64 + 1).map(|path| path.low[axis]).collect();
            sides.sort_unstable_by(f64::total_cmp);
            sides.get(sides.len() * 3 / 4).map_or(0.0, |upper| upper - sides[sides.len() / 4])
        };
        let spreads = [0, 1, 2].map(spread);
        let flattest = (0..3).rev().min_by(|&a, &b| spreads[a].total_cmp(&spreads[b])).unwrap_or(2);
        [(flattest + 1) % 3, (flattest + 2) % 3]
    }

    /// Fills `members`, unless there are more than `most`.
    fn gather(&mut self, search: &Search, most: usize) -> bool {
        let [x, y] = self.widest_axes();
        let flat = |path: &Path| Rect::new(path.low[x], path.low[y], path.high[x], path.high[y]);
        let right_set = usize::from(!search.is_one_set);
        self.boxes.clear();
        self.boxes.extend(self.paths.iter().map(|path| if path.set == right_set { flat(path) } else { Rect::EMPTY }));
        self.tree.rebuild(&self.boxes);
        self.members.clear();
        let ids = &search.timeline.samples.ids[0];
        for (left, own) in (0..).zip(&self.paths).filter(|(_, path)| path.set == 0) {
            self.tree.each_meeting(&flat(own), |right| {
                let other = &self.paths[right as usize];
                if !search.is_one_set {
                    self.members.extend(own.meets(other).then_some([left, right]));
                } else if own.point < other.point && own.meets(other) {
                    let ranks_first = ids.order(own.point, other.point).is_lt();
                    self.members.push(if ranks_first { [left, right] } else { [right, left] });
                }
            });
            if self.members.len() > most {
                return false;
            }
        }
        true
    }

    #[inline]
    fn follow(&self, search: &Search, [left, right]: [&Path; 2], out: &mut Vec<Spell>) {
        let mut lefts = &self.pieces[left.pieces.clone()];
        let mut rights = &self.pieces[right.pieces.clone()];
        while let ([own, later_lefts @ ..], [other, later_rights @ ..]) = (lefts, rights) {
            let shared = [own.start.max(other.start), own.end.min(other.end)];
            if shared[0] < shared[1]
                && own.motion.comes_within(&other.motion, search.distance, shared)
                && let Some([start, end]) =
                    Certificate::within(&own.motion, &other.motion, search.distance).while_it_holds(shared)
            {
                let closest = Closest::during(&own.motion, &other.motion, [start, end]);
                add_part(out, Spell { pair: [left.point, right.point], start, end, closest }, search.instants);
            }
            if own.end <= other.end { lefts = later_lefts } else { rights = later_rights }
        }
    }
}
