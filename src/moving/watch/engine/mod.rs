//! The continuous fuzzy set algorithm.
//!
//! Each left point has a circle that holds its result, a fuzzy set of the right points that come
//! within it before the interval ends, and one event in the queue: the next time that its result can
//! change or its circle underflows. Updates find the sets they touch through two TPR-trees.

mod circles;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use serde::Serialize;
use smallvec::SmallVec;

use super::fuzzy::{Precedes, QueryPoint, Rule};
use super::motion::Motion;
use super::tpr::TprTree;
use crate::storage::prefetch_all;

/// The join to maintain, and tuning that changes only its speed.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub rule: Rule,
    /// The length of a fuzzy-set interval. `None` takes it from the data.
    pub interval: Option<f64>,
    /// A new circle holds this many times K points. `None` takes it from K.
    pub circle_factor: Option<f64>,
    /// Times closer than this are one instant.
    pub resolution: f64,
}

/// Which times count as one instant.
#[derive(Clone, Copy)]
pub struct Instants {
    pub resolution: f64,
    /// Of the run. Rounding grows with the time since.
    pub start: f64,
}

impl Instants {
    /// The last moment that counts as the same instant as `time`.
    #[inline]
    pub fn end_of(self, time: f64) -> f64 {
        time + self.resolution + 2.0 * f64::EPSILON * time.abs() + 1e-13 * (time - self.start)
    }

    /// A moment soon after `time` that is surely not the same instant.
    pub fn well_after(self, time: f64) -> f64 {
        time + 4.0 * (self.end_of(time) - time) + 1e-9
    }
}

/// The work done so far.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct WatchCounters {
    pub updates: u64,
    /// Events taken from the queue.
    pub events: u64,
    /// Circles redrawn because they held too few points.
    pub underflows: u64,
    /// Pairs that entered or left the result.
    pub changes: u64,
    pub intervals: u64,
    /// The length of the latest interval.
    pub interval: f64,
}

/// A pair that enters or leaves the result.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Change {
    pub enters: bool,
    pub left: u32,
    pub right: u32,
}

/// A right point.
#[derive(Default)]
struct DataPoint<const D: usize> {
    motion: Option<Motion<D>>,
    /// The left points whose fuzzy sets have it, and perhaps some that had.
    member_of: SmallVec<[u32; 14]>,
}

/// Maintains the join. Points are known by small numbers, which the caller gives out.
pub struct Engine<const D: usize> {
    settings: Settings,
    is_one_set: bool,
    pub counters: WatchCounters,
    lefts: Vec<QueryPoint<D>>,
    rights: Vec<DataPoint<D>>,
    /// The left points' finite circles.
    circles: TprTree<D>,
    /// The right points.
    points: TprTree<D>,
    /// The left points whose circles are infinite, and perhaps some whose were.
    unbounded: Vec<u32>,
    /// Each event's [`ordered`] time and left point. An entry is stale if the point's `due` differs.
    queue: BinaryHeap<Reverse<(i64, u32)>>,
    /// The left points to look at when this instant ends.
    to_review: Vec<u32>,
    start: f64,
    /// The open instant.
    now: f64,
    interval_end: f64,
    /// Work left before starting a new interval is the cheaper course.
    work_budget: i64,
    /// Intervals stretch while nothing happens.
    stretch: f64,
    /// The count of updates and changes when this interval began.
    activity: u64,
}

/// A time as an integer that orders as it does; the same flip turns it back.
pub fn ordered(bits: i64) -> i64 {
    bits ^ ((bits >> 63) as u64 >> 1) as i64
}

fn slot<T: Default>(items: &mut Vec<T>, number: u32) -> &mut T {
    items.resize_with(items.len().max(number as usize + 1), T::default);
    &mut items[number as usize]
}

impl<const D: usize> Engine<D> {
    /// Takes a left and a right point with one number as the same point, which never pairs with itself.
    pub fn of_one_set(self) -> Self {
        Self { is_one_set: true, ..self }
    }

    /// The first instant, `start`, is open.
    pub fn new(settings: Settings, start: f64) -> Self {
        Self {
            settings,
            is_one_set: false,
            counters: WatchCounters::default(),
            lefts: Vec::new(),
            rights: Vec::new(),
            circles: TprTree::default(),
            points: TprTree::default(),
            unbounded: Vec::new(),
            queue: BinaryHeap::new(),
            to_review: Vec::new(),
            start,
            now: start,
            interval_end: start,
            work_budget: 0,
            stretch: 1.0,
            activity: 0,
        }
    }

    pub fn now(&self) -> f64 {
        self.now
    }

    /// The last moment that counts as the same instant as `time`.
    fn end_of(&self, time: f64) -> f64 {
        Instants { resolution: self.settings.resolution, start: self.start }.end_of(time)
    }

    fn is_renewing(&self) -> bool {
        self.work_budget <= 0 || self.end_of(self.now) >= self.interval_end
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

    /// Starts to load the left points that will soon have their turn: first each point, and later its fuzzy set.
    #[inline]
    fn prefetch_lefts(&self, coming: &[u32]) {
        if let Some(&left) = coming.get(4) {
            prefetch_all(&self.lefts[left as usize..][..1]);
        }
        if let Some(&left) = coming.get(2) {
            prefetch_all(&self.lefts[left as usize].members);
        }
    }

    /// Starts to load a few left points and their fuzzy sets, so that the waits for memory overlap.
    #[inline]
    fn prefetch_each(&self, lefts: &[u32]) {
        for &left in lefts.iter().take(16) {
            let query = &self.lefts[left as usize];
            prefetch_all(std::slice::from_ref(query));
            prefetch_all(&query.members[..query.members.len().min(16)]);
        }
    }

    fn mark_for_review(&mut self, left: u32) {
        let query = &mut self.lefts[left as usize];
        if !query.awaits_review {
            query.awaits_review = true;
            self.to_review.push(left);
        }
    }

    fn schedule(&mut self, left: u32, due: f64) {
        let previous = std::mem::replace(&mut self.lefts[left as usize].due, due);
        // Later events need no entry, as the next interval reviews every left point.
        if previous != due && due < self.interval_end {
            self.queue.push(Reverse((ordered(due.to_bits() as i64), left)));
        }
    }

    /// Inserts, updates or, with no motion, deletes.
    pub fn set_left(&mut self, left: u32, motion: Option<Motion<D>>) {
        self.counters.updates += 1;
        let query = slot(&mut self.lefts, left);
        query.motion = motion;
        query.needs_circle = true;
        self.work_budget -= 1;
        self.mark_for_review(left);
    }

    /// Inserts, updates or, with no motion, deletes.
    pub fn set_right(&mut self, right: u32, motion: Option<Motion<D>>, precedes: Precedes) {
        self.counters.updates += 1;
        let mut member_of =
            std::mem::replace(slot(&mut self.rights, right), DataPoint { motion, member_of: SmallVec::new() })
                .member_of;
        self.prefetch_each(&member_of);
        for left in member_of.drain(..) {
            // Losing a member that is not in the result cannot change the result.
            if self.lefts[left as usize].remove(right) {
                self.mark_for_review(left);
            }
        }
        self.points.remove(right);
        self.work_budget -= 1;
        // A renewal rebuilds the trees and every fuzzy set when this instant closes.
        let Some(motion) = motion.filter(|_| !self.is_renewing()) else { return };
        self.points.insert(right, &motion, 0.0);

        let rule = self.settings.rule;
        let span = [self.now, self.interval_end];
        let time = self.end_of(self.now);
        self.unbounded.sort_unstable();
        self.unbounded.dedup();
        member_of.extend(self.unbounded.iter().copied().filter(|&left| self.lefts[left as usize].radius.is_infinite()));
        self.circles.search(&motion, 0.0, span, &mut |left| member_of.push(left));
        self.prefetch_each(&member_of);
        member_of.retain(|&mut left| {
            if self.is_one_set && left == right {
                return false;
            }
            let query = &mut self.lefts[left as usize];
            let Some(own) = query.motion.filter(|own| own.comes_within(&motion, query.radius, span)) else {
                return false;
            };
            query.add(&own, right, motion, rule);
            let enters = if query.awaits_review { time } else { query.newest_enters(&own, rule, time, precedes) };
            if enters <= time {
                self.mark_for_review(left);
            } else if enters < query.due {
                self.schedule(left, enters);
            }
            true
        });
        self.work_budget -= member_of.len() as i64;
        self.rights[right as usize].member_of = member_of;
    }

    /// Ends the instant, and adds its net changes.
    pub fn close(&mut self, precedes: Precedes, changes: &mut Vec<Change>) {
        let time = self.end_of(self.now);
        let earlier = changes.len();
        while self.next_event() <= time
            && let Some(Reverse((_, left))) = self.queue.pop()
        {
            self.lefts[left as usize].due = f64::INFINITY;
            self.counters.events += 1;
            self.mark_for_review(left);
        }
        if self.is_renewing() {
            self.renew();
        }
        if let Some(&Reverse((_, next))) = self.queue.peek() {
            self.prefetch_each(&[next]);
        }
        let mut to_review = std::mem::take(&mut self.to_review);
        for (step, &left) in to_review.iter().enumerate() {
            self.prefetch_lefts(&to_review[step..]);
            let due = self.review(left, time, precedes);
            self.schedule(left, due);
            let query = &mut self.lefts[left as usize];
            query.awaits_review = false;
            query.report(self.settings.rule, time, |right, enters| changes.push(Change { enters, left, right }));
        }
        to_review.clear();
        self.to_review = to_review;
        self.counters.changes += (changes.len() - earlier) as u64;
    }

    /// Brings a left point up to date, and returns when to look at it next.
    fn review(&mut self, left: u32, time: f64, precedes: Precedes) -> f64 {
        let mut is_fresh = self.lefts[left as usize].needs_circle;
        loop {
            if is_fresh {
                self.redraw(left);
            }
            let query = &mut self.lefts[left as usize];
            let (Some(own), Rule::Nearest(k)) = (query.motion, self.settings.rule) else {
                return query.next_crossing(time);
            };
            let swap = query.rank(&own, k, [time, self.interval_end], precedes);
            match query.underflow(&own, k, time) {
                Some(underflow) => return swap.min(underflow),
                None if is_fresh => return swap.min(self.guaranteed_until()),
                None => {
                    self.counters.underflows += 1;
                    is_fresh = true;
                }
            }
        }
    }
}
