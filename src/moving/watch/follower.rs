//! Running the engine from one instant to the next, and reporting what changes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Rule;
use super::engine::{Change, Engine, WatchCounters, ordered};
use super::episodes::Episodes;
use super::leg::{Leg, Lifter};
use super::motion::Motion;
use super::output::{Emit, Reporter};
use super::run::Plan;
use super::spells::PairIds;
use crate::error::Result;
use crate::moving::tracks::IdTable;

/// A point on a leg that has more pieces to come, or an end of its own.
struct Underway {
    leg: Leg,
    piece: u64,
    /// When the next piece starts, or the leg ends.
    due: f64,
}

/// Drives an engine by legs.
pub struct Follower<'a, const D: usize> {
    plan: &'a Plan,
    engine: Engine<D>,
    /// Of the left set and of the right. One set has only the first.
    pub ids: [IdTable; 2],
    /// By set and number.
    underway: [Vec<Option<Underway>>; 2],
    /// The [`ordered`] time, set and number of each of those. An entry is stale if the point's `due` differs.
    timers: BinaryHeap<Reverse<(i64, usize, u32)>>,
    episodes: Option<Episodes>,
    changes: Vec<Change>,
    pub out: &'a mut dyn Reporter,
}

fn pair_ids<'i>(ids: &'i [IdTable; 2], plan: &Plan) -> PairIds<'i> {
    PairIds([&ids[0], &ids[usize::from(!plan.is_one_set)]])
}

impl<'a, const D: usize> Follower<'a, D> {
    pub fn new(plan: &'a Plan, start: f64, ids: [IdTable; 2], out: &'a mut dyn Reporter) -> Self {
        let engine = Engine::new(plan.settings, start);
        Self {
            plan,
            engine: if plan.is_one_set { engine.of_one_set() } else { engine },
            ids,
            underway: Default::default(),
            timers: BinaryHeap::new(),
            episodes: (plan.emit == Emit::Episodes).then(Episodes::default),
            changes: Vec::new(),
            out,
        }
    }

    /// Inserts, updates or, with no leg, deletes a point in the open instant. Set 0 is the left.
    pub fn set(&mut self, set: usize, point: u32, leg: Option<Leg>) {
        self.follow(set, point, leg, 0);
    }

    fn follow(&mut self, set: usize, point: u32, leg: Option<Leg>, piece: u64) {
        self.set_motion(set, point, leg.as_ref().and_then(|leg| leg.motion(piece, &mut Lifter::default())));
        let underway = leg.map(|leg| Underway { due: leg.start_of(piece + 1).min(leg.end), leg, piece });
        // The next sample takes over from a leg that ends. In a live feed, nothing may.
        let needs_timer =
            |underway: &Underway| underway.due < underway.leg.end || (self.plan.is_live && underway.due.is_finite());
        let underway = underway.filter(needs_timer);
        let slots = &mut self.underway[set];
        if let Some(Underway { due, .. }) = underway {
            self.timers.push(Reverse((ordered(due.to_bits() as i64), set, point)));
            slots.resize_with(slots.len().max(point as usize + 1), || None);
        }
        if let Some(slot) = slots.get_mut(point as usize) {
            *slot = underway;
        }
    }

    fn set_motion(&mut self, set: usize, point: u32, motion: Option<Motion<3>>) {
        let sets = if self.plan.is_one_set { 0..=1 } else { set..=set };
        let rights = pair_ids(&self.ids, self.plan).0[1];
        for set in sets {
            if let Some(episodes) = &mut self.episodes {
                episodes.turn(set, point, motion, self.engine.now());
            }
            let motion = motion.map(|motion| motion.on_axes());
            if set == 0 {
                self.engine.set_left(point, motion);
            } else {
                self.engine.set_right(point, motion, &|a, b| rights.order(a, b).is_lt());
            }
        }
    }

    /// Reports all that happens before `time`, and opens that instant.
    pub fn advance(&mut self, time: f64) -> Result<()> {
        while let Some(&Reverse((due, set, point))) = self.timers.peek() {
            let due = f64::from_bits(ordered(due) as u64);
            if due > time {
                break;
            }
            self.timers.pop();
            let slot = &mut self.underway[set][point as usize];
            let Some(Underway { leg, piece, .. }) = slot.take_if(|underway| underway.due == due) else { continue };
            self.advance_engine(due)?;
            if due < leg.end {
                self.follow(set, point, Some(leg), piece + 1);
            } else {
                self.set(set, point, None);
                self.ids[set].remove(point);
            }
        }
        self.advance_engine(time)
    }

    fn advance_engine(&mut self, time: f64) -> Result<()> {
        while self.engine.now() < time {
            self.close(|_| true)?;
            self.engine.open_next(time);
        }
        Ok(())
    }

    /// Ends the open instant, and reports those of its changes that are wanted.
    fn close(&mut self, is_wanted: impl Fn(&Change) -> bool) -> Result<()> {
        let ids = pair_ids(&self.ids, self.plan);
        let [_, rights] = ids.0;
        self.engine.close(&|a, b| rights.order(a, b).is_lt(), &mut self.changes);
        if self.plan.is_one_set && matches!(self.plan.settings.rule, Rule::Within(_)) {
            self.changes.retain(|change| rights.order(change.left, change.right).is_lt());
        }
        self.changes.sort_unstable_by(|a, b| {
            a.enters.cmp(&b.enters).then_with(|| ids.order([a.left, a.right], [b.left, b.right]))
        });
        let now = self.engine.now();
        for Change { enters, left, right } in self.changes.drain(..).filter(is_wanted) {
            match &mut self.episodes {
                None => self.out.event(now, enters, ids.texts([left, right]))?,
                Some(episodes) if enters => episodes.enter([left, right], now),
                Some(episodes) => {
                    if let Some(spell) = episodes.leave([left, right], now) {
                        self.plan.report(&spell, ids, self.out)?;
                    }
                }
            }
        }
        self.ids.iter_mut().for_each(IdTable::forget_absent);
        Ok(())
    }

    /// Ends the run with the open instant, of whose changes only some may be wanted.
    pub fn finish(mut self, is_wanted: impl Fn(&Change) -> bool) -> Result<WatchCounters> {
        self.close(is_wanted)?;
        let ids = pair_ids(&self.ids, self.plan);
        let mut spells = self.episodes.map_or(Vec::new(), |episodes| episodes.leave_all(self.engine.now()));
        spells.sort_unstable_by(|a, b| ids.order(a.pair, b.pair));
        for spell in &spells {
            self.plan.report(spell, ids, self.out)?;
        }
        Ok(self.engine.counters)
    }
}
