//! The continuous fuzzy set algorithm.
//!
//! Each left point has a circle that holds its result, a fuzzy set of the right points that come
//! within it before the interval ends, and one event in the queue: the next time that its result can
//! change or its circle underflows. Updates find the sets they touch through two TPR-trees.

mod circles;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use serde::Serialize;

use super::fuzzy::{Precedes, Rule, Watcher};
use super::motion::Motion;
use super::tpr::TprTree;

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub rule: Rule,
    pub interval: Option<f64>,
    pub circle_factor: Option<f64>,
    /// Times closer than this are one instant.
    pub resolution: f64,
}

#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Counters {
    pub updates: u64,
    pub events: u64,
    pub underflows: u64,
    pub changes: u64,
    pub intervals: u64,
    /// The length of the latest.
    pub interval: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Change {
    pub enters: bool,
    pub left: u32,
    pub right: u32,
}

#[derive(Default)]
struct Right<const D: usize> {
    motion: Option<Motion<D>>,
    /// The left points whose fuzzy sets have it, and perhaps some that had.
    holders: Vec<u32>,
}

/// Points are known by small numbers, which the caller gives out.
pub struct Engine<const D: usize> {
    settings: Settings,
    pub counters: Counters,
    lefts: Vec<Watcher<D>>,
    rights: Vec<Right<D>>,
    circles: TprTree<D>,
    points: TprTree<D>,
    /// The left points whose circles are infinite, and perhaps some whose were.
    unbounded: Vec<u32>,
    queue: BinaryHeap<Reverse<(i64, u32)>>,
    /// The left points to look at when this instant ends.
    listed: Vec<u32>,
    start: f64,
    now: f64,
    interval_end: f64,
    /// Work left before starting a new interval is the cheaper course.
    allowance: i64,
    /// Intervals stretch while nothing happens.
    stretch: f64,
    activity: u64,
}

/// A time as an integer that orders as it does; the same flip turns it back.
fn ordered(bits: i64) -> i64 {
    bits ^ ((bits >> 63) as u64 >> 1) as i64
}

fn slot<T: Default>(items: &mut Vec<T>, number: u32) -> &mut T {
    items.resize_with(items.len().max(number as usize + 1), T::default);
    &mut items[number as usize]
}

impl<const D: usize> Engine<D> {
    /// The first instant, `start`, is open.
    pub fn new(settings: Settings, start: f64) -> Self {
        Self {
            settings,
            counters: Counters::default(),
            lefts: Vec::new(),
            rights: Vec::new(),
            circles: TprTree::default(),
            points: TprTree::default(),
            unbounded: Vec::new(),
            queue: BinaryHeap::new(),
            listed: Vec::new(),
            start,
            now: start,
            interval_end: start,
            allowance: 0,
            stretch: 1.0,
            activity: 0,
        }
    }

    pub fn now(&self) -> f64 {
        self.now
    }

    /// The last moment that counts as the same instant as `time`.
    fn end_of(&self, time: f64) -> f64 {
        time + self.settings.resolution + 2.0 * f64::EPSILON * time.abs() + 1e-13 * (time - self.start)
    }

    fn is_renewing(&self) -> bool {
        self.allowance <= 0 || self.end_of(self.now) >= self.interval_end
    }

    /// The next instant at which anything happens without an update.
    fn next_event(&mut self) -> f64 {
        while let Some(&Reverse((time, left))) = self.queue.peek() {
            let time = f64::from_bits(ordered(time) as u64);
            if self.lefts[left as usize].due == time {
                return time;
            }
            self.queue.pop();
        }
        self.interval_end
    }

    /// After one instant is closed, opens the next: that of an event, or else `limit`.
    pub fn open_next(&mut self, limit: f64) {
        let next = self.next_event();
        self.now = if self.end_of(next) < limit { next } else { limit };
    }

    fn list(&mut self, left: u32) {
        self.listed.extend((!std::mem::replace(&mut self.lefts[left as usize].is_listed, true)).then_some(left));
    }

    fn schedule(&mut self, left: u32, due: f64) {
        if std::mem::replace(&mut self.lefts[left as usize].due, due) != due && due < self.interval_end {
            self.queue.push(Reverse((ordered(due.to_bits() as i64), left)));
        }
    }

    /// Inserts, updates or, with no motion, deletes.
    pub fn set_left(&mut self, left: u32, motion: Option<Motion<D>>) {
        self.counters.updates += 1;
        let watcher = slot(&mut self.lefts, left);
        (watcher.motion, watcher.needs_circle) = (motion, true);
        self.allowance -= 1;
        self.list(left);
    }

    pub fn set_right(&mut self, right: u32, motion: Option<Motion<D>>, precedes: Precedes) {
        self.counters.updates += 1;
        let mut holders =
            std::mem::replace(slot(&mut self.rights, right), Right { motion, holders: Vec::new() }).holders;
        for left in holders.drain(..) {
            self.lefts[left as usize].remove(right).then(|| self.list(left));
        }
        self.points.remove(right);
        self.allowance -= 1;
        let Some(motion) = motion.filter(|_| !self.is_renewing()) else { return };
        self.points.insert(right, &motion, 0.0);

        let (rule, span, time) = (self.settings.rule, [self.now, self.interval_end], self.end_of(self.now));
        self.unbounded.sort_unstable();
        self.unbounded.dedup();
        holders.extend(self.unbounded.iter().filter(|&&left| self.lefts[left as usize].radius.is_infinite()));
        self.circles.search(&motion, 0.0, span, &mut |left| holders.push(left));
        holders.retain(|&left| {
            let watcher = &mut self.lefts[left as usize];
            let Some(own) = watcher.motion.filter(|own| own.comes_within(&motion, watcher.radius, span)) else {
                return false;
            };
            watcher.add(&own, right, motion, rule);
            let enters = if watcher.is_listed { time } else { watcher.newest_enters(&own, rule, time, precedes) };
            if enters <= time {
                self.list(left);
            } else if enters < watcher.due {
                self.schedule(left, enters);
            }
            true
        });
        self.allowance -= holders.len() as i64;
        self.rights[right as usize].holders = holders;
    }

    /// Ends the instant, and adds its net changes.
    pub fn close(&mut self, precedes: Precedes, changes: &mut Vec<Change>) {
        let (time, earlier) = (self.end_of(self.now), changes.len());
        while self.next_event() <= time
            && let Some(Reverse((_, left))) = self.queue.pop()
        {
            self.lefts[left as usize].due = f64::INFINITY;
            self.counters.events += 1;
            self.list(left);
        }
        if self.is_renewing() {
            self.renew();
        }
        let mut listed = std::mem::take(&mut self.listed);
        for left in listed.drain(..) {
            let due = self.review(left, time, precedes);
            self.schedule(left, due);
            let watcher = &mut self.lefts[left as usize];
            watcher.is_listed = false;
            watcher.report(self.settings.rule, time, |right, enters| changes.push(Change { enters, left, right }));
        }
        self.listed = listed;
        self.counters.changes += (changes.len() - earlier) as u64;
    }

    /// Brings a left point up to date, and returns when to look at it next.
    fn review(&mut self, left: u32, time: f64, precedes: Precedes) -> f64 {
        let mut is_fresh = self.lefts[left as usize].needs_circle;
        loop {
            if is_fresh {
                self.redraw(left);
            }
            let watcher = &mut self.lefts[left as usize];
            let (Some(own), Rule::Nearest(k)) = (watcher.motion, self.settings.rule) else {
                return watcher.next_crossing(time);
            };
            let swap = watcher.rank(&own, k, time, precedes);
            match watcher.underflow(&own, k, time) {
                Some(underflow) => return swap.min(underflow),
                None if is_fresh => return swap.min(self.assured_until()),
                None => (is_fresh, self.counters.underflows) = (true, self.counters.underflows + 1),
            }
        }
    }
}
