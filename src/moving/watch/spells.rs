//! A pair's spells in the result, and the stitching of those that were found one window of time after another.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use super::Reporter;
use super::engine::{Instants, WatchCounters};
use super::leg::Surface;
use super::motion::Motion;
use super::output::Emit;
use super::run::Plan;
use crate::distance::Vector;
use crate::error::Result;
use crate::moving::tracks::IdTable;

/// Later than any time in a track.
const FOR_EVER: f64 = 1e100;

/// Where a pair has been closest.
#[derive(Clone, Copy, Debug)]
pub struct Closest {
    /// Of the straight distance.
    pub squared: f64,
    /// The left point's.
    pub place: Vector,
}

impl Closest {
    pub const NONE: Self = Self { squared: f64::INFINITY, place: [0.0; 3] };

    #[inline]
    pub fn during(left: &Motion<3>, right: &Motion<3>, span: [f64; 2]) -> Self {
        let time = left.closest_time(right, span);
        Self { squared: left.squared_distance(right, time), place: left.at(time) }
    }

    /// Of two that are level, `self`.
    #[inline]
    pub fn or_closer(self, other: Self) -> Self {
        if other.squared < self.squared { other } else { self }
    }
}

/// A stretch of time in which a pair is in the result, or a part of one.
#[derive(Clone, Copy, Debug)]
pub struct Spell {
    /// The numbers of the left point and of the right.
    pub pair: [u32; 2],
    pub start: f64,
    pub end: f64,
    pub closest: Closest,
}

impl Spell {
    /// On the globe it is rounded to a millimetre, as it is no better than that.
    pub fn least_distance(&self, surface: Surface) -> f64 {
        let distance = surface.arc(self.closest.squared.sqrt());
        if surface == Surface::Globe { (distance * 1e3).round() / 1e3 } else { distance }
    }

    /// Takes in a part that starts no earlier, if it is of the same pair and leaves no gap. Says whether it did.
    #[inline]
    pub fn absorb(&mut self, next: &Self, instants: Instants) -> bool {
        let goes_on = self.pair == next.pair && next.start <= instants.end_of(self.end);
        if goes_on {
            self.end = self.end.max(next.end);
            self.closest = self.closest.or_closer(next.closest);
        }
        goes_on
    }
}

/// Adds a part to the last spell if it can, and otherwise as a spell of its own.
#[inline]
pub fn add_part(spells: &mut Vec<Spell>, part: Spell, instants: Instants) {
    if !spells.last_mut().is_some_and(|last| last.start <= part.start && last.absorb(&part, instants)) {
        spells.push(part);
    }
}

/// Puts parts in order of pair and time, and makes one spell of those that leave no gap.
pub fn unite(parts: &mut Vec<Spell>, instants: Instants) {
    parts.sort_by(|a, b| a.pair.cmp(&b.pair).then(a.start.total_cmp(&b.start)));
    parts.dedup_by(|next, kept| kept.absorb(next, instants));
}

/// The ids of the left set and of the right, which may be the same table.
#[derive(Clone, Copy)]
pub struct PairIds<'a>(pub [&'a IdTable; 2]);

impl<'a> PairIds<'a> {
    pub fn texts(self, [left, right]: [u32; 2]) -> [&'a str; 2] {
        [self.0[0].text(left), self.0[1].text(right)]
    }

    pub fn order(self, a: [u32; 2], b: [u32; 2]) -> Ordering {
        self.0[0].order(a[0], b[0]).then_with(|| self.0[1].order(a[1], b[1]))
    }
}

/// A spell that reaches the end of the windows so far.
struct OpenSpell {
    spell: Spell,
    /// Whether its `enter` has been written.
    has_entered: bool,
}

/// The start or the end of a spell.
struct Turn {
    time: f64,
    enters: bool,
    spell: Spell,
}

/// Turns the spells of consecutive windows into rows.
pub struct Stitcher<'a> {
    plan: &'a Plan,
    instants: Instants,
    open: FxHashMap<[u32; 2], OpenSpell>,
    turns: Vec<Turn>,
    /// The time of the latest row.
    written: f64,
    pub counters: WatchCounters,
}

impl<'a> Stitcher<'a> {
    pub fn new(plan: &'a Plan, instants: Instants) -> Self {
        let counters = WatchCounters::default();
        Self { plan, instants, open: FxHashMap::default(), turns: Vec::new(), written: f64::NEG_INFINITY, counters }
    }

    /// `spells` have been through [`unite`].
    pub fn add_window(
        &mut self,
        spells: &[Spell],
        [start, end]: [f64; 2],
        ids: PairIds,
        out: &mut dyn Reporter,
    ) -> Result<()> {
        self.counters.intervals += 1;
        self.counters.interval = end - start;
        self.counters.events += spells.len() as u64;
        let mut earlier = std::mem::take(&mut self.open);
        for part in spells {
            let mut open = OpenSpell { spell: *part, has_entered: false };
            if part.start <= self.instants.end_of(start)
                && let Some(mut before) = earlier.remove(&part.pair)
            {
                if before.spell.absorb(part, self.instants) { open = before } else { self.carry_or_end(before, end) }
            }
            self.carry_or_end(open, end);
        }
        for before in earlier.into_values() {
            self.carry_or_end(before, end);
        }
        self.write_turns(ids, out)
    }

    /// A spell that lasts no time changes nothing, so its `enter` waits until it has lasted.
    fn carry_or_end(&mut self, mut open: OpenSpell, window_end: f64) {
        let spell = open.spell;
        if !open.has_entered && spell.end > self.instants.end_of(spell.start) {
            open.has_entered = true;
            self.turns.push(Turn { time: spell.start, enters: true, spell });
        }
        if self.instants.end_of(spell.end) >= window_end {
            self.open.insert(spell.pair, open);
        } else if open.has_entered {
            self.turns.push(Turn { time: spell.end, enters: false, spell });
        }
    }

    /// The last window of a run, which goes on a little past its last instant. What is over by `last_leave` leaves.
    pub fn finish(
        &mut self,
        spells: &[Spell],
        [start, until]: [f64; 2],
        last_leave: f64,
        ids: PairIds,
        out: &mut dyn Reporter,
    ) -> Result<()> {
        let lasting =
            |spell: &Spell| Spell { end: if spell.end > last_leave { FOR_EVER } else { spell.end }, ..*spell };
        let within_run = spells.iter().filter(|spell| spell.start <= self.instants.end_of(until));
        let spells: Vec<Spell> =
            within_run.map(|spell| Spell { start: spell.start.min(until), ..lasting(spell) }).collect();
        self.add_window(&spells, [start, FOR_EVER], ids, out)?;
        self.counters.interval = until - start;
        if self.plan.emit == Emit::Episodes {
            let ending = |open: OpenSpell| Turn { time: until, enters: false, spell: open.spell };
            self.turns.extend(std::mem::take(&mut self.open).into_values().map(ending));
            self.write_turns(ids, out)?;
        }
        Ok(())
    }

    fn write_turns(&mut self, ids: PairIds, out: &mut dyn Reporter) -> Result<()> {
        self.counters.changes += self.turns.len() as u64;
        if self.plan.emit == Emit::Episodes {
            self.turns.retain(|turn| !turn.enters);
        }
        self.turns.sort_unstable_by(|a, b| a.time.total_cmp(&b.time));
        let mut rest = &mut self.turns[..];
        while let Some(first) = rest.first() {
            let time = first.time.max(self.written);
            let end = self.instants.end_of(time);
            let len = rest.iter().take_while(|turn| turn.time <= end).count();
            let (instant, later) = rest.split_at_mut(len);
            instant
                .sort_unstable_by(|a, b| a.enters.cmp(&b.enters).then_with(|| ids.order(a.spell.pair, b.spell.pair)));
            for Turn { enters, spell, .. } in instant {
                match self.plan.emit {
                    Emit::Events => out.event(time, *enters, ids.texts(spell.pair))?,
                    Emit::Episodes => self.plan.report(&Spell { end: time, ..*spell }, ids, out)?,
                }
            }
            self.written = time;
            rest = later;
        }
        self.turns.clear();
        Ok(())
    }
}
