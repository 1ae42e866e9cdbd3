//! The paper's baseline, TPS, for K = 1: one event for each left point, found by a time-parameterised
//! search of the right points' TPR-tree, and a scan of all events on each update of a right point.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use lssgis::internals::{Contest, TprTree};

use super::{Motion, Row, UNTIL};

/// The tree is packed afresh as often as it pays, and a search first looks this far ahead.
const REPACK: f64 = 200.0;
const FIRST_LOOK: f64 = 50.0;

#[derive(Clone, Copy)]
struct Event {
    own: Motion,
    nearest: u32,
    nearest_motion: Motion,
    due: f64,
    rival: u32,
}

struct Tps {
    rights: Vec<Motion>,
    tree: TprTree<2>,
    events: Vec<Event>,
    queue: BinaryHeap<Reverse<(u64, usize)>>,
}

impl Event {
    /// Keeps whichever takes over first.
    fn consider(&mut self, right: u32, motion: &Motion, now: f64) -> bool {
        let contest = Contest::nearer(&self.own, motion, &self.nearest_motion, || right < self.nearest);
        let due = if contest.leads(now) { now } else { contest.turn_after(now) };
        (due < self.due).then(|| (self.due, self.rival) = (due, right)).is_some()
    }

    fn reach(&self, span: [f64; 2]) -> f64 {
        span.map(|time| self.own.squared_distance(&self.nearest_motion, time)).into_iter().fold(0.0, f64::max).sqrt()
    }
}

impl Tps {
    /// `nearest` is `None` when it has to be searched for.
    fn plan(&mut self, left: usize, own: Motion, nearest: Option<u32>, now: f64) {
        let nearest = nearest.or_else(|| self.tree.nearest(own.at(now), now).next()).unwrap_or(0);
        let mut event =
            Event { own, nearest, nearest_motion: self.rights[nearest as usize], due: UNTIL, rival: nearest };
        let mut span = [now, now + FIRST_LOOK];
        while span[0] < event.due {
            self.tree.search(&own, event.reach(span), span, &mut |right| {
                _ = event.consider(right, &self.rights[right as usize], now)
            });
            span = [span[1], event.due.min(2.0 * span[1] - now)];
        }
        if left == self.events.len() {
            self.events.push(event)
        } else {
            self.events[left] = event
        }
        self.queue.push(Reverse((event.due.to_bits(), left)));
    }

    fn advance(&mut self, time: f64) {
        while let Some(&Reverse((due, left))) = self.queue.peek().filter(|next| f64::from_bits(next.0.0) < time) {
            self.queue.pop();
            let event = self.events[left];
            if event.due.to_bits() == due {
                self.plan(left, event.own, Some(event.rival), event.due);
            }
        }
    }

    fn update_right(&mut self, right: u32, motion: Motion) {
        self.rights[right as usize] = motion;
        self.tree.remove(right);
        self.tree.insert(right, &motion, 0.0);
        for left in 0..self.events.len() {
            let (event, now) = (&mut self.events[left], motion.since);
            if event.nearest == right || event.rival == right {
                let own = event.own;
                self.plan(left, own, None, now);
            } else if event.consider(right, &motion, now) {
                self.queue.push(Reverse((event.due.to_bits(), left)));
            }
        }
    }
}

/// Each left point's nearest at the end.
pub fn run(rows: &[Row], points: usize) -> Vec<u32> {
    let pack = |rights: &[Motion], now: f64| {
        TprTree::pack((0..).zip(rights).map(|(right, motion)| (right, motion, 0.0)), [now, now + REPACK])
    };
    let rights: Vec<Motion> = rows[points..2 * points].iter().map(|row| row.motion).collect();
    let (mut tps, mut packed) =
        (Tps { tree: pack(&rights, 0.0), rights, events: Vec::new(), queue: BinaryHeap::new() }, 0.0);
    for &Row { is_left, id, motion } in rows[..points].iter().chain(&rows[2 * points..]) {
        tps.advance(motion.since);
        if motion.since > packed + REPACK {
            (tps.tree, packed) = (pack(&tps.rights, motion.since), motion.since);
        }
        if is_left { tps.plan(id as usize, motion, None, motion.since) } else { tps.update_right(id, motion) }
    }
    tps.advance(UNTIL);
    tps.events.iter().map(|event| event.nearest).collect()
}
