//! The paper's baseline, TPS, for K = 1: one event for each left point, found by a time-parameterised
//! search of the right points' TPR-tree, and a scan of all events on each update of a right point.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use lssgis::internals::{Certificate, TprTree};

use super::{Motion, Row, UNTIL};

/// The tree is packed afresh as often as it pays, and a search first looks this far ahead.
const REPACK: f64 = 200.0;
const FIRST_LOOK: f64 = 50.0;

/// The next change of a left point's nearest.
#[derive(Clone, Copy)]
struct Event {
    own: Motion,
    nearest: u32,
    nearest_motion: Motion,
    due: f64,
    /// The right point that becomes the nearest at `due`.
    challenger: u32,
}

/// The state of the join.
struct Tps {
    rights: Vec<Motion>,
    tree: TprTree<2>,
    /// By left point.
    events: Vec<Event>,
    queue: BinaryHeap<Reverse<(u64, usize)>>,
}

impl Event {
    /// Keeps whichever takes over first.
    fn consider(&mut self, right: u32, motion: &Motion, now: f64) -> bool {
        let certificate = Certificate::nearer(&self.own, motion, &self.nearest_motion, || right < self.nearest);
        let due = if certificate.holds(now) { now } else { certificate.next_change(now) };
        let is_sooner = due < self.due;
        if is_sooner {
            self.due = due;
            self.challenger = right;
        }
        is_sooner
    }

    /// A challenger must come this near within `span`, as the distance to the nearest is greatest at an end.
    fn reach(&self, span: [f64; 2]) -> f64 {
        span.map(|time| self.own.squared_distance(&self.nearest_motion, time)).into_iter().fold(0.0, f64::max).sqrt()
    }
}

impl Tps {
    /// `nearest` is `None` when it has to be searched for.
    fn plan(&mut self, left: usize, own: Motion, nearest: Option<u32>, now: f64) {
        let nearest = nearest.or_else(|| Some(self.tree.nearest(own.at(now), now, 1).first()?.1)).unwrap_or(0);
        let mut event =
            Event { own, nearest, nearest_motion: self.rights[nearest as usize], due: UNTIL, challenger: nearest };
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
                self.plan(left, event.own, Some(event.challenger), event.due);
            }
        }
    }

    fn update_right(&mut self, right: u32, motion: Motion) {
        self.rights[right as usize] = motion;
        self.tree.remove(right);
        self.tree.insert(right, &motion, 0.0);
        for left in 0..self.events.len() {
            let event = &mut self.events[left];
            let now = motion.since;
            if event.nearest == right || event.challenger == right {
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
    let tree = pack(&rights, 0.0);
    let mut tps = Tps { tree, rights, events: Vec::new(), queue: BinaryHeap::new() };
    let mut packed = 0.0;
    for &Row { is_left, id, motion } in rows[..points].iter().chain(&rows[2 * points..]) {
        tps.advance(motion.since);
        if motion.since > packed + REPACK {
            tps.tree = pack(&tps.rights, motion.since);
            packed = motion.since;
        }
        if is_left { tps.plan(id as usize, motion, None, motion.since) } else { tps.update_right(id, motion) }
    }
    tps.advance(UNTIL);
    tps.events.iter().map(|event| event.nearest).collect()
}
